class PagesController < ActionController::Base
end
