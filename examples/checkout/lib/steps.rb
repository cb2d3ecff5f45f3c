require_relative "shop"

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
  def call(customer, cents)
    Try[IOError] { authorize(customer.card, cents) }.to_result.or(Failure(:card_declined))
  end

  private

  def authorize(card, cents)
    raise IOError, "declined" if card.end_with?("0002")

    Integer(cents)
  end
end

class Checkout < Service
  def call(name, items)
    customer = yield FindCustomer.new.call(name)
    total = yield PriceCart.new.call(items)
    charged = yield ChargeCard.new.call(customer, total)
    Success(Receipt.new(customer, charged))
  end
end
