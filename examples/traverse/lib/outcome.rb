# frozen_string_literal: true

# A value, or the reason why there is none.
module Outcome
  class Ok
    attr_reader :value

    def initialize(value)
      @value = value
    end

    def fmap = Ok.new(yield value)
    def bind = yield value
  end

  class Error
    attr_reader :reason

    def initialize(reason)
      @reason = reason
    end

    def fmap = self
    def bind = self
  end
end
