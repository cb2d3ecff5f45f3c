# frozen_string_literal: true

require "json"
require_relative "keys"
require_relative "line"

# An order, read from the shop's JSON export. It has no signature: rbkind infers its types.
class Order
  def initialize(path)
    @data = JSON.parse(File.read(path))
  end

  def reference = "##{@data['id']}"

  def customer
    details = @data["customer"]
    Keys.symbolize({ "name" => String(details["name"]), "city" => String(details["city"]) })
  end

  def lines
    rows = @data["lines"]
    raise ArgumentError, "#{reference} has no lines" unless rows.is_a?(Array)

    rows.map { |row| Line.new(row["sku"], row["quantity"], row["cents"]) }
  end

  def total = Float(lines.sum(&:cents)) / 100

  def shipping = total > 50 ? :free : :standard
end
