require_relative "config/application"

Rails.application.initialize!
ActiveRecord::Migration.verbose = false
load "db/schema.rb"
load "db/seeds.rb"
run Rails.application
