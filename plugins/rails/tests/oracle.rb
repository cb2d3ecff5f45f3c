# Boots a copy of `application/` on the installed Rails, and prints where rbkind disagrees with it.
#
#   ruby oracle.rb PATH_TO_RBKIND

require "fileutils"
require "json"
require "logger"
require "rbs"
require "tmpdir"

RBKIND = File.expand_path(ARGV.fetch(0))
# What the plugin declares for every release, by the release that added it.
ADDED_IN = {
  "7.0" => /\A(borrower|book|owner|person)_(previously_)?changed\?\z/,
  "7.1" => /\Areset_|id_value|\Apassword_(challenge|salt)/,
  "8.0" => /\Apassword_reset_token/
}.freeze
QUERIES = [
  "Person.find(1)", "Person.find([1, 2])", "Person.find_by(name: 'x')", "Person.find_by_name!('Ada')",
  "Person.first", "Person.last(2)", "Person.count", "Person.group(:role).count", "Person.ids",
  "Person.named.staff.first!", "Person.where.not(age: nil).to_a", "Person.pluck(:name, :age, :role)",
  "Person.pick(:created_at)", "Person.maximum(:age)", "Person.exists?(1)", "Person.all.map(&:name)",
  "Person.all.select { |it| it.age }", "Person.find(1).loans.build", "Person.find(1).books.size",
  "Loan.pluck(:due_on, :fee, :days, :returned)", "Loan.find_each.to_a", "Loan.new.errors.full_messages"
].freeze

# The language server, which says what rbkind takes an object to have.
class Editor
  #: () -> void
  def initialize
    @server = IO.popen([RBKIND, "lsp"], "r+b")
    @uri = "file://#{Dir.pwd}/app/probe.rb"
    request("initialize", { capabilities: {}, rootUri: "file://#{Dir.pwd}" })
    post(method: "initialized", params: {})
  end

  #: (String receiver) -> Array[String]
  def completions(receiver)
    result = ask("completion", "#{receiver}.", receiver.size + 1)
    (result.is_a?(Hash) ? result["items"] : result).map { |it| it["label"] }
  end

  #: (String call) -> String
  def defining_line(call)
    place = [ask("definition", call, call.size - 1)].flatten.first
    File.readlines(place["uri"].delete_prefix("file://"))[place.dig("range", "start", "line")].strip
  end

  private

  #: (String feature, String text, Integer character) -> untyped
  def ask(feature, text, character)
    post(method: "textDocument/didOpen", params: { textDocument: { uri: @uri, languageId: "ruby", version: 1, text: text } })
    request("textDocument/#{feature}", { textDocument: { uri: @uri }, position: { line: 0, character: character } })
  end

  #: (String method, Hash[Symbol, untyped] params) -> untyped
  def request(method, params)
    post(id: 1, method: method, params: params)
    loop do
      message = JSON.parse(@server.read(@server.gets("\r\n\r\n")[/\d+/].to_i))
      return message.fetch("result") if message["id"] == 1 && !message["method"]
    end
  end

  #: (**untyped) -> void
  def post(**message)
    body = JSON.generate(jsonrpc: "2.0", **message)
    @server.write("Content-Length: #{body.bytesize}\r\n\r\n#{body}")
  end
end

#: (untyped value, untyped type) -> bool
def belongs?(value, type)
  case type
  when RBS::Types::Union then type.types.any? { |it| belongs?(value, it) }
  when RBS::Types::Optional then value.nil? || belongs?(value, type.type)
  when RBS::Types::Tuple then value.is_a?(Array) && value.size == type.types.size && value.zip(type.types).all? { |pair| belongs?(*pair) }
  when RBS::Types::Literal then value == type.literal
  when RBS::Types::Bases::Nil then value.nil?
  when RBS::Types::Bases::Bool then [true, false].include?(value)
  when RBS::Types::ClassInstance
    return true if type.name.to_s == "Dynamic"

    value.is_a?(Object.const_get(type.name.to_s)) && (!type.args.one? || value.all? { |it| belongs?(it, type.args.first) })
  else false
  end
end

#: (untyped model) -> Array[String]
def generated_methods(model)
  model.define_attribute_methods
  (model.instance_methods - ApplicationRecord.instance_methods).map(&:to_s).grep_v(/\A(_|autosave_|validate_associated_|(before|after)_(add|remove)_for_)/)
end

#: (String name) -> bool
def too_new?(name) = ADDED_IN.any? { |release, names| Rails.gem_version < Gem::Version.new(release) && names.match?(name) }

#: (Array[String] lines) -> Array[Hash[String, untyped]]
def check(lines)
  File.write("app/probe.rb", lines.join("\n"))
  JSON.parse(IO.popen([RBKIND, "check", "--format", "json"], &:read)).fetch("diagnostics")
end

#: (Array[untyped] models) -> void
def compare_names(models)
  File.write("app/probe.rb", "")
  editor = Editor.new
  common = editor.completions("ApplicationRecord.new") + editor.completions("ApplicationRecord")
  models.each do |model|
    claimed = editor.completions("#{model}.new")
    (claimed - common).each { |name| puts "#{model}##{name} does not exist" unless model.new.respond_to?(name) || too_new?(name) }
    (editor.completions(model.name) - common).each { |name| puts "#{model}.#{name} does not exist" unless model.respond_to?(name) }
    (generated_methods(model) - claimed).each { |name| puts "#{model}##{name} is unknown" }
  end
  claimed = editor.completions("PagesController.new").grep(/_(path|url)\z/)
  real = Rails.application.routes.named_routes.helper_names.grep_v(/\Arails_/)
  claimed.each { |name| puts "#{name} does not exist" unless PagesController.new.respond_to?(name, true) }
  (real - claimed).each { |name| puts "#{name} is unknown" }
  line = editor.defining_line("Loan.find(1).due_on")
  puts "due_on is not defined at #{line}" unless line.start_with?('t.date "due_on"')
end

#: (Array[untyped] models) -> void
def compare_values(models)
  reads = models.flat_map do |model|
    readers = generated_methods(model).grep_v(/[=!]\z|\A(build|create|regenerate|authenticate|clear|reset)/)
    model.ids.product(readers).map { |id, reader| "#{model}.find(#{id.inspect}).#{reader}" }
  end
  calls = reads + QUERIES
  findings = check(calls.map { |it| "dump_type(#{it})" })
  types, mistakes = findings.partition { |it| it["severity"] == "info" }
  mistakes.each { |it| puts "#{it["path"]}:#{it["line"]}: #{it["message"]}" }
  puts "only #{types.size} of #{calls.size} calls have a type" if types.size != calls.size
  types.each do |finding|
    call, type = calls[finding["line"] - 1], finding["message"].delete_prefix("dump_type: ")
    value = eval(call)
    puts "#{call} is #{value.inspect}, and no #{type}" unless belongs?(value, RBS::Parser.parse_type(type))
  end
  puts "most calls are untyped" if types.count { |it| it["message"].include?("Dynamic") } > types.size / 2
end

Dir.mktmpdir do |folder|
  FileUtils.cp_r("#{__dir__}/application/.", folder)
  Dir.chdir(File.realpath(folder)) do
    ENV["DATABASE_URL"] = "sqlite3::memory:"
    require "./config/application"
    Rails.application.initialize!
    ActiveRecord::Migration.verbose = false
    %w[schema seeds].each { |name| load "db/#{name}.rb" }
    models = [Person, Librarian, Loan, Book, Cactus, Admin::APIKey]
    compare_names(models)
    compare_values(models)
  end
end
