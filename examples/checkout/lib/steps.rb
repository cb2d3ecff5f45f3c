require "dry/validation"
require_relative "services"
require_relative "shop"

Dry::Validation.load_extensions(:monads)

class OrderContract < Dry::Validation::Contract
  params do
    required(:name).filled(:string)
    required(:items).array(:string)
  end
end

class Service
  include Dry::Monads[:result, :try, :do]
end

class FindCustomer < Service
  def call(name) = Shop.customer(name).to_result(:unknown_customer)
end

class PriceCart < Service
  def call(items)
    return Failure(:empty_cart) if items.empty?

    total = 0
    items.each do |item|
      total += yield Shop.price(item).to_result([:unknown_item, String(item)])
    end
    Success(total)
  end
end

class ChargeCard < Service
  include Deps["payments.gateway"]

  def call(customer, cents)
    Try[IOError] { gateway.authorize(customer.card, cents) }.to_result.or(Failure(:card_declined))
  end
end

class Checkout < Service
  def call(input)
    order = yield OrderContract.new.call(input).to_monad.or(Failure(:invalid_order))
    customer = yield FindCustomer.new.call(order[:name])
    total = yield PriceCart.new.call(order[:items])
    charged = yield ChargeCard.new.call(customer, total)
    Success(Receipt.new(customer, charged))
  end
end
