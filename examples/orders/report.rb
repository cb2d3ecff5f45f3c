# frozen_string_literal: true

require_relative "lib/order"

order = Order.new("#{__dir__}/order.json")
customer = order.customer
labels = order.lines.map(&:label)
total = order.total
shipping = order.shipping

puts "#{order.reference} for #{customer[:name]}, #{customer[:city]}"
puts labels
puts format("Total: %.2f, %s shipping", total, shipping)
