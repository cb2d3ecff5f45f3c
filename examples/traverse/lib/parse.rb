# frozen_string_literal: true

module Parse
  def self.weekday(text)
    index = %w[mon tue wed thu fri sat sun].index(text)
    index ? Maybe.some(index + 1) : Maybe.none
  end

  def self.price(text)
    text.match?(/\A\d+(\.\d+)?\z/) ? Outcome::Ok.new(text.to_f) : Outcome::Error.new(:not_a_price)
  end
end
