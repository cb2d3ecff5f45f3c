# frozen_string_literal: true

# A program whose types pass through each kind of call, for scripts/trace-types to watch.

Line = Struct.new(:sku, :count)

class Price
  attr_reader :amount, :currency

  def initialize(amount, currency: :eur)
    @amount = amount
    @currency = currency
  end

  def times(factor) = Price.new(amount * factor, currency: currency)
  def to_s = format("%.2f %s", amount, currency)
end

class Basket
  include Enumerable

  def self.fill = yield(new)

  def each
    yield Line.new("tea", 2)
    yield Line.new("jam", 1)
  end

  def summary = [heading("Basket"), heading(:total, 2), padded(1.5, width: 8), labels(%w[a b])]
  def first_sku = each { |line| return line.sku }
  def aborted = catch(:done) { checked(-1) }
  def refused = (checked(0) rescue "refused")
  def directly = scaled(2)
  def by_name = send(:scaled, "2")

  private

  def heading(text, level = 1) = "#{"#" * level} #{text}"
  def padded(number, width:, filler: " ") = number.to_s.rjust(width, filler)
  def labels(names) = names.map { |name| label(name) }
  def label(name) = name.to_sym
  def scaled(value) = value * 2

  def checked(count)
    throw :done if count.negative?
    raise ArgumentError if count.zero?

    count.to_f
  end
end

def echo(value) = value
def either(value, fallback = 0) = value || fallback
def twice(value) = [yield(value), yield(value)]

def appended(list, item)
  list << item
  list
end

echo(1)
echo("a")
echo([1.5, :a])
either(nil)
either(nil, "none")
twice(2) { |number| number / 3.0 }
appended([1], "a")
Price.new(2).amount
Price.new(2.5).times(2).to_s
Price.new(1, currency: "gbp").times(0.5).currency
Basket.fill { |basket| basket.map(&:sku) }

basket = Basket.new
basket.summary
basket.first_sku
basket.aborted
basket.refused
basket.directly
basket.by_name
