# frozen_string_literal: true

# Run `rbkind annotate main.rb` to see one method give a Maybe and an Outcome.
%w[maybe outcome monads parse].each { |name| require_relative "lib/#{name}" }

days = Monads.traverse(%w[mon fri]) { |text| Parse.weekday(text) }
puts "Days: #{days.fmap { |numbers| numbers.join(' and ') }.value_or('unknown')}"

[%w[1.5 2], %w[1.5 free]].each do |texts|
  prices = Monads.traverse(texts) { |text| Parse.price(text) }
  case prices
  in Outcome::Ok then puts "Total: #{prices.value.sum}"
  in Outcome::Error then puts "Refused: #{prices.reason}"
  end
end

lists = Monads.map_pair(->(item) { [item] }, [1, "a"])
p lists
