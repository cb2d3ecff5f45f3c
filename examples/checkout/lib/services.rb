require "dry/auto_inject"
require "dry/core"

class CardGateway
  def authorize(card, cents)
    raise IOError, "declined" if card.end_with?("0002")

    Integer(cents)
  end
end

class Services
  extend Dry::Core::Container::Mixin

  register("payments.gateway") { CardGateway.new }
end

Deps = Dry::AutoInject(Services)
