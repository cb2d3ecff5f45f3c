# frozen_string_literal: true

# Calls the methods of Ruby's value classes with sample arguments, and prints each call that works.

$VERBOSE = nil

RECEIVERS = ['+"a1 b"', ":ab", "7", "2.5", "[3, 1, 2]", "{ a: 1 }", "1..3", "/a(.)/", "nil"].freeze
SINGLES = ["1", "1.5", '"a"', ":+", "nil", "true", "[1]", "{ a: 1 }", "(0..1)", "/a/", "String"].freeze
PAIRS = ["1", '"a"', "nil", "[1]", "/a/"].then { |samples| samples.product(samples) }.freeze
ARGUMENTS = [[], *SINGLES.zip, *PAIRS, %w[1 1 1], ['"a"'] * 3].freeze

# These never end, or accept nonsense because they do not look at it.
SKIPPED = %i[cycle step % rationalize scrub scrub! start_with? end_with? split].freeze

MAKERS = Hash.new { |makers, source| makers[source] = eval("-> { #{source} }") }

def works?(receiver, name, arguments, &block)
  result = MAKERS[receiver].call.public_send(name, *arguments.map { MAKERS[_1].call }, &block)
  result.first(1) if result.is_a?(Enumerator)
  true
rescue StandardError
  false
end

RECEIVERS.each do |receiver|
  names = MAKERS[receiver].call.methods - Object.instance_methods - SKIPPED
  names.grep_v(/\w=\z/).sort.product(ARGUMENTS) do |name, arguments|
    call = "(#{receiver}).#{name}(#{arguments.join(", ")})"
    puts call if works?(receiver, name, arguments)
    puts "#{call} { 1 }" if arguments.size < 2 && works?(receiver, name, arguments) { 1 }
  end
end
