# Runs resolvers in graphql-ruby, and prints Markdown cases that hold rbkind to what happened: it must
# report just the methods that the gem fails on, and a keyword's type must hold the values that came.

require "graphql"

SHARED = <<~RUBY
  class Soil < GraphQL::Schema::Enum
    value "CLAY"
    value "SAND", value: :sand
  end

  class Bed < GraphQL::Schema::InputObject
    argument :row, Integer
    argument :label, String, required: false
  end

  class PotType < GraphQL::Schema::Object
    field :size, Integer
  end
RUBY
eval SHARED

# Each declaration, with the arguments of the queries to try.
DECLARATIONS = {
  "" => [""],
  "argument :pot_id, ID" => ["potId: 1"],
  "argument :potId, ID" => ["potId: 1"],
  "argument 'potId', ID" => ["potId: 1"],
  "argument :pot_id, ID, required: false" => ["potId: 1", ""],
  "argument :pot_id, ID, required: false, default_value: '1'" => ["potId: 1", ""],
  "argument :pot_id, ID, as: :pot" => ["potId: 1"],
  "argument :pot_id, ID, loads: PotType" => ["potId: 1"],
  "argument :pot_ids, [ID], loads: PotType" => ["potIds: [1]"],
  "argument :pot_id, ID; argument :pot, ID, required: false" => ["potId: 1, pot: 2", "potId: 1"],
  "argument :pot_id, ID; extras [:lookahead]" => ["potId: 1"]
}.freeze
PARAMETERS = [
  "", "pot_id:", "pot_id: nil", "potId:", "pot:", "pots:", "pot_id:, pot: nil", "pot:, **rest", "**rest",
  "given", "given = {}", "*given", "given, pot_id:"
].freeze

# Each argument's type and options, with the values to give it, and what to read of its keyword.
INPUTS = [
  ["String", ['"a"']], ["ID", ["1", '"a"']], ["Int", ["1"]], ["Integer, required: false", ["1", "null", nil]],
  ["Float", ["1", "1.5"]], ["Boolean", %w[true false]], ["GraphQL::Types::BigInt", ['"12345678901"']],
  ["Integer, required: false, default_value: 3", ["1", nil]], ["String, required: :nullable", ['"a"', "null"]],
  ["[String]", ['["a"]', '"a"']], ["[Integer, null: true]", ["[1, null]"]], ["[[Float]]", ["[[1]]"]],
  ["Soil", %w[CLAY SAND]], ["Bed", ["{ row: 1 }"], ".row"], ["Bed", ["{ row: 1 }", '{ row: 1, label: "a" }'], "[:label]"],
  ["[Bed]", ["[{ row: 1 }]"], ".map(&:row)"]
].freeze

FIELD_TYPES = %w[String ID Integer Float Boolean [String]].product(["null: false", "null: true"]).freeze
RESULTS = ["nil", "'1'", ":a", "1", "1.5", "true", "['a']", "GraphQL::ExecutionError.new('no')"].freeze

SEEN = []
NAMES = (1..).each

def field_source(name, declaration, definition, type = "String")
  ["class #{name} < GraphQL::Schema::Object", "field(:run, #{type}) { #{declaration} }", definition.sub("NAME", "run"), "end"]
end

def resolver_source(name, declaration, definition, type = "String, null: true")
  ["class #{name} < GraphQL::Schema::Resolver", "type #{type}", declaration, definition.sub("NAME", "resolve"), "end"]
end

def mutation_source(name, declaration, definition)
  ["class #{name} < GraphQL::Schema::RelayClassicMutation", "type PotType", declaration, definition.sub("NAME", "resolve"), "end"]
end

def schema_for(defined)
  root = defined if defined < GraphQL::Schema::Object
  root ||= Class.new(GraphQL::Schema::Object) do
    graphql_name "Root"
    field :run, resolver: defined
  end
  # Only a type that a field leads to can be loaded.
  root.field :any_pot, PotType
  Class.new(GraphQL::Schema) do
    query root
    def self.object_from_id(*) = { size: 1 }
    def self.resolve_type(*) = PotType
  end
end

# Whether the gem fails on the class that `source` defines, for any of these arguments.
def fails?(name, source, arguments)
  eval source.join("\n"), TOPLEVEL_BINDING
  defined = Object.const_get(name)
  schema = schema_for(defined)
  arguments.any? do |given|
    query = given.empty? ? "{ run }" : "{ run(#{given}) }"
    query = "{ run(input: { #{given} }) { __typename } }" if defined < GraphQL::Schema::Mutation
    abort "#{query} is invalid for #{source}" unless schema.validate(query).empty?
    message = schema.execute(query).to_h.dig("errors", 0, "message")
    abort "#{query} gives #{message} for #{source}" unless message in nil | "no" | /Cannot return null/
    message&.start_with?("Cannot")
  rescue ArgumentError, NoMethodError, GraphQL::Schema::Field::FieldImplementationFailed,
         GraphQL::Execution::Interpreter::ListResultFailedError
    true
  end
end

def marked(source, rule) = source.map { |line| line.start_with?("def ") ? "#{line} # expect: #{rule}" : line }

def keyword_classes(builder)
  DECLARATIONS.to_a.product(PARAMETERS).flat_map do |(declaration, arguments), parameters|
    name = "Case#{NAMES.next}"
    source = send(builder, name, declaration, "def NAME(#{parameters}) = 'done'")
    fails?(name, source, arguments) ? marked(source, "plugin.graphql.resolver-mismatch") : source
  end
end

def input_classes(builder)
  INPUTS.flat_map do |type, values, reader|
    name = "Case#{NAMES.next}"
    source = ->(body) { send(builder, name, "argument :value, #{type}", "def NAME(value:#{" nil" if type.end_with?("required: false")})\n#{body}\nend") }
    SEEN.clear
    abort "#{type} fails" if fails?(name, source["SEEN << value#{reader}"], values.map { |it| it ? "value: #{it}" : "" })
    # No argument is a Range, so the last check fails for a keyword that is untyped.
    checks = [*SEEN.map { |it| [it.inspect, true] }, ["(1..2)", false]]
    source[checks.map { |it, holds| "assert_type('#{holds}', Oracle.holds(value#{reader}, #{it}))" }.join("\n")]
  end
end

def result_classes(builder)
  FIELD_TYPES.product(RESULTS).flat_map do |type, result|
    name = "Case#{NAMES.next}"
    source = send(builder, name, "", "def NAME = #{result}", type.join(", "))
    fails?(name, source, [""]) ? marked(source, "def.return-type-mismatch") : source
  end
end

def file(path, text) = puts("```text #{path}", text, "```", "")

file "rbkind.toml", "[[plugins]]\nname = \"graphql\""
file "lib/shared.rb", SHARED
file "sig/oracle.rbs", File.read(File.join(__dir__, "oracle.rbs"))
%i[field_source resolver_source mutation_source].each do |builder|
  file "lib/#{builder}/keywords.rb", keyword_classes(builder)
  file "lib/#{builder}/inputs.rb", input_classes(builder)
  file "lib/#{builder}/results.rb", result_classes(builder) unless builder == :mutation_source
end
puts "## with the gem out of sight", "", "## with the gem's source", ""
file "Gemfile", 'gem "graphql"'
