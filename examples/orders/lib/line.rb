# frozen_string_literal: true

# One product in an order.
class Line
  def initialize(sku, quantity, unit_cents)
    @sku = sku.to_s
    @quantity = Integer(quantity)
    @unit_cents = Integer(unit_cents)
  end

  def cents = @quantity * @unit_cents

  def label = "#{@quantity} x #{@sku}"
end
