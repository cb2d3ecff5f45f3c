require "dry/monads"

class Customer
  attr_reader :name, :card

  def initialize(name, card)
    @name = name
    @card = card
  end
end

class Receipt
  def initialize(customer, cents)
    @customer = customer
    @cents = cents
  end

  def summary = format("%s paid $%.2f", @customer.name, @cents / 100.0)
end

# Stands in for the database.
module Shop
  extend Dry::Monads[:maybe]

  CARDS = { "Ada" => "4242", "Grace" => "0002" }.freeze
  PRICES = { "tea" => 450, "scone" => 325 }.freeze

  def self.customer(name) = Maybe(CARDS[name]).fmap { |card| Customer.new(name, card) }

  def self.price(item) = Maybe(PRICES[item]).fmap { |cents| Integer(cents) }
end
