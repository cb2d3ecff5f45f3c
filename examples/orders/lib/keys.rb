# frozen_string_literal: true

# sig/keys.rbs tells rbkind how the result's keys follow from the argument's.
module Keys
  def self.symbolize(hash)
    hash.to_h { |key, value| [key.to_sym, value.is_a?(Hash) ? symbolize(value) : value] }
  end
end
