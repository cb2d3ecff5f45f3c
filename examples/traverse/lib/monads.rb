# frozen_string_literal: true

module Monads
  # Runs the block on each item, and collects the values. The first failure is the result.
  def self.traverse(items, &step)
    first, *rest = items
    return step.call(first).fmap { |value| [value] } if rest.empty?

    step.call(first).bind do |value|
      traverse(rest, &step).fmap { |values| [value] + values }
    end
  end

  def self.map_pair(function, pair) = [function.call(pair[0]), function.call(pair[1])]
end
