class Admin::APIKey < ApplicationRecord
end
