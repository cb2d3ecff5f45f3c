require "rails"
require "active_record/railtie"
require "action_controller/railtie"

module Library
  class Application < Rails::Application
    config.eager_load = false
  end
end
