# frozen_string_literal: true

# Run `rbkind annotate main.rb` to see the type of each result.
require_relative "lib/lisp"

area = Lisp.eval([:*, 3, [:+, 2, 5]])
mean = Lisp.eval([:/, [:+, 1, 2], 2.0])
label = Lisp.eval([:if, [:<, 1, 2], "less", "more"])
pair = Lisp.eval([:list, [:-, 9, 1], "bits"])

puts "#{area} is #{area.even? ? 'even' : 'odd'}"
puts mean.round(1), label.upcase
puts "#{pair[0].succ} #{pair[1].capitalize}"
