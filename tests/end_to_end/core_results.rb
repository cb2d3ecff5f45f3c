# frozen_string_literal: true

# Runs calls on Ruby's value classes, and prints each result or block argument that lies outside
# the type that rbkind infers for it. The last line counts the typed expressions.

require "json"
require "set"
require "strscan"

$VERBOSE = nil

# Reads a type as rbkind shows it, into a test of values.
class TypeReader
  ANYTHING = ->(_) { true }
  LITERAL = /nil\b|true\b|false\b|-?\d[\d.e-]*|:?"(?:\\.|[^"])*"|:(?:\w+[?!=]?|\[\]=?|[^\s,\]]+)/
  RANGES = { "positive-int" => 1.., "non-negative-int" => 0.., "negative-int" => ..-1,
             "non-positive-int" => ..0 }.freeze

  #: (String) -> void
  def initialize(text) = @text = StringScanner.new(text)

  #: () -> ^(untyped) -> bool
  def union
    arms = [atom]
    arms << atom while @text.skip(" | ")
    ->(value) { arms.any? { _1.call(value) } }
  end

  private

  #: () -> ^(untyped) -> bool
  def atom
    if @text.skip("Dynamic[") then list("]") && ANYTHING
    elsif @text.skip("[") then tuple(list("]"))
    elsif @text.skip(/\{ ?/) then shape
    elsif @text.scan(LITERAL) then eval(@text.matched).method(:eql?)
    elsif @text.scan(/int<(\S+), (\S+?)>/) then integers(Range.new(*@text.captures.map { Integer(_1, exception: false) }))
    elsif @text.scan(/singleton\((.+?)\)/) then Object.const_get(@text[1]).method(:>=)
    elsif @text.skip(/\(?\^.*|.* & .*/) then ANYTHING
    else named(@text.scan(/[\w:-]+/), @text.skip("[") ? list("]") : [])
    end
  end

  #: (String) -> Array[^(untyped) -> bool]
  def list(closer)
    items = []
    (items << union) && @text.skip(", ") until @text.skip(closer) || @text.eos?
    items
  end

  #: (Range[Integer?]) -> ^(untyped) -> bool
  def integers(range) = ->(value) { value.is_a?(Integer) && range.cover?(value) }

  #: (Array[^(untyped) -> bool]) -> ^(untyped) -> bool
  def tuple(items)
    ->(value) { value.is_a?(Array) && value.size == items.size && items.zip(value).all? { _1.call(_2) } }
  end

  #: () -> ^(untyped) -> bool
  def shape
    fields = []
    until @text.skip(/ ?\}/) || @text.eos?
      @text.scan(/(\?)?(?:(\w+): |(.+?) => )/)
      fields << [@text[1], @text[2]&.to_sym || eval(@text[3]), union]
      @text.skip(", ")
    end
    lambda do |value|
      value.is_a?(Hash) && (value.keys - fields.map { _1[1] }).empty? &&
        fields.all? { |optional, key, test| value.key?(key) ? test.call(value[key]) : optional }
    end
  end

  #: (String, Array[^(untyped) -> bool]) -> ^(untyped) -> bool
  def named(name, arguments)
    return integers(RANGES[name]) if RANGES.key?(name)
    return ->(_) { false } if name == "bot"
    return ANYTHING unless name.match?(/\A[A-Z]/)

    klass = Object.const_get(name)
    ->(value) { value.is_a?(klass) && (arguments.empty? || holds?(value, *arguments)) }
  end

  #: (untyped, ^(untyped) -> bool, ?(^(untyped) -> bool)?) -> bool
  def holds?(value, first, second = nil)
    case value
    when Hash then value.all? { |key, item| first.call(key) && second.call(item) }
    when Range then [value.begin, value.end].compact.all?(&first)
    else value.first(3).all?(&first)
    end
  end
end

RECEIVERS = [
  '+"a1 b"', ":ab", "7", 'Integer("7")', "2.5", "Rational(1, 2)", "[3, 1, 2]", '"a bb".split', "{ a: 1 }",
  '"a b".split.tally', '"a b".split.map(&:chars)', '["a", nil].shuffle.sort_by(&:to_s)', "1..3", '"a".."c"',
  "/a(.)/", '"ab".match(/a(.)(c)?/)', '"a bb".split.to_set', '"a bb".split.map', '"a bb".split.each_with_index',
  '"a bb".split.lazy', "1.step(9, 2)"
].freeze
SINGLES = ["0", "1", "-9", "1.5", '"a"', ":+", "nil", "[1]", "{ a: 1 }", "(0..1)", "/a/", "String"].freeze
PAIRS = ["1", "2.5", '"a"', "nil"].then { |samples| samples.product(samples) }.freeze
BLOCKS = ["", " { |x| dump_type(x); 1 }", " { |x, y| dump_type(y); [:k, 2.5] }"].freeze
FUNCTIONS = [
  "rand", "rand(0)", "rand(3)", "rand(1.5)", "rand(1..2)", "rand(1.0..2.0)", "rand(nil)", "(1..).size",
  "(1..).count", "(0.5..2).step(0.5)", 'Integer("x", exception: false)', 'Float("x", exception: false)',
  'Rational("x", exception: false)', 'Complex("x", exception: false)', "Array(1..2)", "Array(nil)",
  "Array.new(2)", 'Array.new(2, "a")', "Set[1]", "Set.new([1])", "Set.new([1], &:to_s)", "Hash[[[1, 2]]]",
  "2 ** Integer('-1')", "(-8) ** 0.5", "(-8.0) ** 0.5", "Math.sqrt(4)", "Time.now - Time.now", "Time.now - 1"
].freeze

# These never end, move an external cursor, or accept nonsense because they do not look at it.
SKIPPED = %i[cycle next next_values peek peek_values feed rationalize scrub scrub! crypt].freeze
# Going through these changes their receiver.
CHANGING = /!\(\)\z/
ENDLESS = /\A\((\d|Integer|Rational).*\.step(\((nil|nil, .*|.*, 0|.*, nil)?\))|step\(0\)|%\(0\)/

# RBS marks these with `%a{implicitly-returns-nil}`. Taking an Array apart is `[]` too.
IMPLICITLY_NIL = /\)\.(\[\]|at|delete_at|dig|first|last|max|min|sample|slice!?)\(|dump_type\(y\)/

# `$expected` has the type of the result as `:first`, and that of a block's argument as `:last`.
#: (untyped, ?Symbol) -> untyped
def dump_type(value, place = :last)
  value.first(3) if value.is_a?(Enumerator)
  type = $expected[place]
  return value if type.nil? || TypeReader.new(type).union.call(value)

  is_excused = value.nil? && $call.match?(IMPLICITLY_NIL)
  $contradictions << "#{$call}: #{place == :first ? "gives" : "yields"} #{value.inspect}, not #{type}" unless is_excused
  value
end

#: (String, Hash[Symbol, String]) -> bool
def runs?(call, expected)
  $call = call
  $expected = expected
  dump_type(eval(call), :first)
  true
rescue StandardError
  raise unless expected.empty?

  false
end

calls = RECEIVERS.flat_map do |receiver|
  names = (eval(receiver).methods - Object.instance_methods - SKIPPED).grep_v(/[\w\]]=\z/).sort
  names.product([[], *SINGLES.zip, *PAIRS], BLOCKS).filter_map do |name, arguments, block|
    "(#{receiver}).#{name}(#{arguments.join(", ")})#{block}" if block.empty? || arguments.size < 2 || name == :step
  end
end
calls = (FUNCTIONS + calls.grep_v(ENDLESS).grep_v(CHANGING)).select { runs?(_1, {}) }
File.write("calls.rb", calls.map { "def probe = dump_type(#{_1})\n" }.join)

report = JSON.parse(IO.popen([ARGV.fetch(0), "check", "--format", "json", "calls.rb"], &:read))
dumps = report["diagnostics"].select { _1["rule"] == "dump.type" }.group_by { _1["line"] }
$contradictions = Set.new
typed = dumps.count do |line, found|
  types = found.sort_by { _1["column"] }.map { _1["message"] }
  runs?(calls[line - 1], { first: types[0], last: types[1] }) && !types[0].start_with?("Dynamic")
end
puts $contradictions.to_a, typed
