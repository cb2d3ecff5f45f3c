# Prints public_api.md, a case that calls every public method of the installed dry-monads.

require "dry/monads/all"
require "dry/monads/version"
require "json/add/dry/monads/maybe"

M = Dry::Monads
INSTANCES = [
  M::Result::Success, M::Result::Failure, M::Maybe::Some, M::Maybe::None, M::Try::Value, M::Try::Error,
  M::Validated::Valid, M::Validated::Invalid, M::List, M::List::ListBuilder, M::Task, M::Lazy,
  M::Do::Halt, M::UnwrapError
].freeze
MIXINS = [M::Result, M::Maybe, M::Try, M::Validated, M::List, M::Task, M::Lazy].map { _1::Mixin } << M::Do::Mixin
OBJECTS = INSTANCES + [
  M, M::Result, M::Maybe, M::Try, M::Validated, M::Maybe::Hash, M::Result::Fixed, M::Do, M::Do::All, M::Curry,
  M::Task::Mixin, M::ConversionStubs, M::RightBiased::Left
]

def expectation(table, name)
  " # expect: plugin.dry-monads.unwrap-failure" if name == :value! && table < M::RightBiased::Left
end

# Leaves out what Ruby or dry-core defines.
def calls(table)
  own = table.public_instance_methods.select do |name|
    table.instance_method(name).source_location&.first&.match?(%r{/dry/monads[/.]})
  end
  own.sort.map { |name| "  it.#{name}(*arguments, &block) if Given.flag#{expectation(table, name)}\n" }.join
end

def short(mod) = mod.name.delete_prefix("Dry::Monads").delete(":").downcase

puts <<~MARKDOWN
  # The public methods of dry-monads #{M::VERSION}

  Made by `public_api.rb`.

  ```toml rbkind.toml
  [[plugins]]
  name = "dry-monads"
  ```

  ## every public method is declared

  ```rbs sig/given.rbs
  module Given
    def self.flag: () -> bool
    def self.unknown: () -> untyped
  #{INSTANCES.map { "  def self.#{short(_1)}: () -> #{_1}" }.join("\n")}
  end
  ```

  ```ruby lib/calls.rb
MARKDOWN
INSTANCES.each { puts "def on_#{short(_1)}(arguments, block)\n  it = Given.#{short(_1)}\n#{calls(_1)}end" }
OBJECTS.each { puts "def on_the_#{short(_1)}(arguments, block)\n  it = #{_1}\n#{calls(_1.singleton_class)}end" }
MIXINS.each do |mixin|
  name = "With#{short(mixin).capitalize}"
  puts "class #{name}\n  include #{mixin}\nend\ndef on_#{short(mixin)}(arguments, block)\n  it = #{name}.new\n#{calls(mixin)}end"
end
puts "```"
