require_relative "lib/steps"

class Till
  include Dry::Monads[:result]

  def ring_up(name, items)
    case Checkout.new.call(name:, items:)
    in Success(receipt) then receipt.summary
    in Failure(:invalid_order) then "the order is not complete"
    in Failure(:unknown_customer) then "#{name} has no account"
    in Failure(:empty_cart) then "#{name} bought nothing"
    in Failure[:unknown_item, item] then "#{item.capitalize} is not for sale"
    in Failure(:card_declined) then "#{name}'s card was declined"
    end
  end
end

till = Till.new
puts till.ring_up("Ada", %w[tea scone])
puts till.ring_up("Ada", %w[tea cake])
puts till.ring_up("Ada", [])
puts till.ring_up("Grace", %w[tea])
puts till.ring_up("Edsger", %w[tea])
puts till.ring_up("", %w[tea])
