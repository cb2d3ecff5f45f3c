# Runs queries through graphql-ruby and graphql-client, and prints Markdown cases that hold rbkind to
# what happened: it must refuse just the calls that they refuse, and its types must hold their values.

require "graphql"
require "graphql/client"
require_relative "queries"

RUNS = 6

# Makes up a value for each field, seeded, with some of every nullable one null.
module Resolver
  RANDOM = Random.new(7)
  SCALARS = { "ID" => 7, "String" => "text", "Int" => 3, "Float" => 2, "Boolean" => false, "Stamp" => "noon" }.freeze

  def self.call(_type, field, _object, _arguments, _context) = value(field.type)
  def self.resolve_type(_type, object, _context) = object
  def self.coerce_input(_type, value, _context) = value
  def self.coerce_result(_type, value, _context) = value

  def self.value(type)
    return present(type.of_type) if type.non_null?

    present(type) unless RANDOM.rand(3).zero?
  end

  def self.present(type)
    return Array.new(RANDOM.rand(3)) { value(type.of_type) } if type.list?
    return type.values.keys.sample(random: RANDOM) if type.kind.enum?
    return SCALARS.fetch(type.graphql_name) if type.kind.scalar?

    SCHEMA.possible_types(type).sample(random: RANDOM)
  end
end

SCHEMA = GraphQL::Schema.from_definition(File.join(__dir__, "schema.graphql"), default_resolve: Resolver)
CLIENT = GraphQL::Client.new(schema: SCHEMA, execute: SCHEMA)
CLIENT.allow_dynamic_queries = true

def call(method, first, keywords) = "#{method}(#{[first, *keywords.map { |key, it| "#{key}: #{it.inspect}" }].join(", ")})"

def refused(code, errors)
  rule = errors.to_s.include?("provided invalid value") ? "invalid-variables" : "invalid-query"
  ["#{code} # expect: plugin.graphql.#{rule}"]
end

def holds(expression, value) = "assert_type('true', Oracle.holds(#{expression}, #{value.inspect}))"

def executed(query, keywords = {})
  code = call("AppSchema.execute", query.inspect, keywords)
  results = Array.new(RUNS) { SCHEMA.execute(query, **keywords).to_h }
  return refused(code, results.first["errors"]) if results.first["errors"]

  ["data = #{code}['data']", *results.uniq.map { |result| holds("data", result["data"]) }]
end

def queried(query, keywords = {})
  parse = "Client.parse(#{query.inspect})"
  code = call("Client.query", parse, keywords)
  definition = CLIENT.parse(query)
  responses = Array.new(RUNS) { CLIENT.query(definition, **keywords) }
  return refused(code, responses.first.to_h["errors"]) if responses.first.to_h["errors"]

  ["data = #{code}.data", *responses.uniq(&:to_h).flat_map { |response| read("data", response.data, 0) }]
rescue GraphQL::ParseError, GraphQL::Client::ValidationError => error
  refused(parse, error)
end

# Code that follows `value` through every reader that it has, and tries one that it lacks.
def read(expression, value, depth)
  case value
  when Array then value.each_with_index.flat_map { |item, index| read("(#{expression} || raise).fetch(#{index})", item, depth) }
  when GraphQL::Client::Schema::ObjectClass
    object = "object#{depth}"
    test = value.respond_to?(:__typename) ? " && #{object}.__typename == #{value.__typename.inspect}" : ""
    ["#{object} = #{expression}", "if #{object}#{test}", *readers(object, value, depth), "end"]
  else [holds(expression, value)]
  end
end

def readers(object, value, depth)
  present = value.class::FIELDS.keys.map { |key| key.to_s.underscore }
  absent = value.class.type.fields.keys.map(&:underscore).reject { |name| value.respond_to?(name) }
  [
    holds("#{object}.to_h", value.to_h),
    *absent.first(1).map { |name| "#{object}.#{name} # expect: call.undefined-method" },
    *present.flat_map do |name|
      [holds("#{object}.#{name}?", value.public_send("#{name}?")), *read("#{object}.#{name}", value.public_send(name), depth + 1)]
    end
  ]
end

def file(path, text) = puts("```text #{path}", text, "```", "")

def print_case(title, format, dump, methods)
  puts "## #{title}", ""
  file "schema.#{format}", dump
  file "rbkind.toml", <<~TOML
    [[plugins]]
    name = "graphql"
    config = { schema = "schema.#{format}", scalars = { Stamp = "String" } }
  TOML
  file "lib/calls.rb", methods.each_with_index.map { |lines, index| ["def call_#{index}", *lines, "end"] }
end

file "sig/oracle.rbs", File.read(File.join(__dir__, "oracle.rbs"))
file "lib/setup.rb", <<~RUBY
  class AppSchema < GraphQL::Schema; end
  Client = GraphQL::Client.new(schema: AppSchema, execute: AppSchema)
  me = AppSchema.execute("{ me { name } }")["data"]["me"]
  assert_type("false", Oracle.holds(me, { "name" => nil }))
  assert_type("false", Oracle.holds(me, { "name" => "a", "id" => "1" }))
  assert_type("false", Oracle.holds(me, {}))
RUBY
executions = (BOTH + EXECUTE_ONLY).map { |query| executed(*query) }
print_case "execute, with SDL", "graphql", SCHEMA.to_definition, executions
print_case "execute, with JSON", "json", SCHEMA.to_json, executions
print_case "graphql-client", "json", SCHEMA.to_json, (BOTH + CLIENT_ONLY).map { |query| queried(*query) }
