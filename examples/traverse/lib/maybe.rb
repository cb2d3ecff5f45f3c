# frozen_string_literal: true

# A value that may be absent.
class Maybe
  def self.some(value) = new([value])
  def self.none = new([])

  def initialize(values)
    @values = values
  end

  def fmap(&block) = Maybe.new(@values.map(&block))
  def bind(&block) = @values.map(&block).fetch(0) { Maybe.none }
  def value_or(default) = @values.fetch(0, default)
end
