# frozen_string_literal: true

# Calls the methods of the installed Active Support with sample arguments. Prints each call that
# works, followed by a call that only its result's class has, so that a wrong result shows too.

require "active_support"
require "active_support/all"

$VERBOSE = nil
Time.zone = "Tokyo"

RECEIVERS = [
  '+"a1 b"', '+"2020-01-02"', ":ab", "7", "2.5", "2r", "[3, 1, 2]", "[{ a: 1 }]", "{ a: 1 }", "1..3", "Set[1]",
  "/a/", "nil", "true", "Object.new", 'StandardError.new("a")', 'Pathname.new("a")', 'URI("http://a")', "Time.at(0)",
  "Time.zone.at(0)", "Date.new(2020, 1, 2)", "DateTime.new(2020, 1, 2)", "2.days", "Time.zone", '"a".html_safe',
  "{ a: 1 }.with_indifferent_access", "Time", "Date", "DateTime", "Array", "Hash", "SecureRandom",
  "ActiveSupport::Duration", "ActiveSupport::TimeZone"
].freeze
SINGLES = [
  "1", "1.5", '"a"', '"UTC"', ":a", ":db", ":monday", "nil", "true", "[1]", "{ a: 1 }", "(0..1)", "/a/", "1.day", "1.hour",
  "Time.at(0)", "Date.new(2020, 1, 1)", "DateTime.new(2020, 1, 1)", "days: 1", "only: :a"
].freeze
PAIRS = ["1", '"a"', ":delimited", "{}"].then { |samples| samples.product(samples) }.freeze
ARGUMENTS = [[], *SINGLES.zip, *PAIRS, %w[1 1 1]].freeze

# These change the program, define or load something, or take a method's name.
SKIPPED = /[\w\]]=\z|_with(out)?_|\A(_|marshal_|to_bn|(try|with|with_options|class_eval|concern|method_missing|clear|step|=~|!~)!?\z)|
           warnings|suppress|depend|load|\A(en|dis)able/x

# These hand back what they are given, or take nonsense because they do not look at it.
NONSENSE = /\.(formatted_offset\(.*,|days_in_month\(\(|g?sub!?\(|scrub|(in|since|\+)\(Time|in_time_zone\(nil|
              (days|weeks)_(ago|since)\(1\.[dh]|(select|reject|transform_\w+!?)\([^)]|(iso8601|xmlschema)\("|to_s\(nil)/x

# The first class that fits says what to call on a result.
PROBES = {
  ActiveSupport::Duration => "ago", DateTime => "new_offset", Date => "cwday", Time => "tv_sec", String => "upcase",
  Symbol => "to_proc", Integer => "even?", Float => "nan?", Array => "rotate", Hash => "keys", Range => "exclude_end?",
  Enumerator => "rewind", Set => "subset?(Set[])", ActiveSupport::TimeZone => "tzinfo"
}.freeze

MAKERS = Hash.new { |makers, source| makers[source] = eval("-> { #{source} }") }

#: (untyped, Symbol) -> bool
def from_active_support?(value, name)
  method = value.method(name)
  return false if value.is_a?(Module) && value.singleton_class != method.owner

  method.source_location&.first.to_s.include?("active_support")
end

#: (untyped) -> Array[Symbol]
def names_of(value)
  forwarded = value.is_a?(ActiveSupport::Duration) ? value.value.methods - Object.instance_methods : []
  (value.methods.select { |name| from_active_support?(value, name) } | forwarded).grep_v(SKIPPED).sort
end

#: (untyped, Symbol) -> Array[Array[String]]
def keywords_of(value, name)
  keywords = value.method(name).parameters.select { |kind, _| kind == :key }
  keywords.flat_map { |_, key| [["#{key}: nil"], ["#{key}: 1"], ["1", "#{key}: nil"]] }
end

#: (String) -> void
def try_call(call)
  return if NONSENSE.match?(call)

  result = MAKERS[call].call
  _, probe = PROBES.find { |type, _| type === result }
  # These are rightly said to give nil for other values.
  operator = call.include?(".presence") ? "&." : "."
  puts probe ? "(#{call})#{operator}#{probe}" : call
rescue StandardError, ScriptError
  nil
end

RECEIVERS.each do |receiver|
  value = MAKERS[receiver].call
  names_of(value).each do |name|
    takes_none = value.method(name).arity.zero?
    (takes_none ? [[]] : ARGUMENTS + keywords_of(value, name)).each do |arguments|
      call = "(#{receiver}).#{name}(#{arguments.join(", ")})"
      try_call(call)
      try_call("#{call} { 1 }") if arguments.empty? || arguments == ["1"]
    end
  end
end
