# Prints each public method that the installed Active Support adds to one of Ruby's own classes and
# that the signatures leave out.

%w[benchmark date erb etc io/nonblock io/wait json openssl pathname rbs securerandom set time].each { |library| require library }

# The halves of alias chains and the underscored names, which only Active Support itself calls.
INTERNAL = /_with(out)?_(coercion|duration)\z|\A_/

def public_methods_by_table(modules)
  modules.flat_map { |mod| [mod, mod.singleton_class] }.to_h { |table| [table, table.instance_methods] }
end

def declarations(nodes, outer = nil)
  nodes.flat_map do |node|
    case node
    when RBS::AST::Declarations::Class, RBS::AST::Declarations::Module
      declarations(node.members, [outer, node.name].compact.join("::"))
    when RBS::AST::Members::MethodDefinition then entries(outer, node.kind, [node.name])
    when RBS::AST::Members::Alias then entries(outer, node.kind, [node.new_name])
    when RBS::AST::Members::AttrAccessor then entries(outer, node.kind, [node.name, :"#{node.name}="])
    when RBS::AST::Members::AttrReader then entries(outer, node.kind, [node.name])
    else []
    end
  end
end

def entries(owner, kind, names)
  mod = Object.const_get(owner)
  tables = { instance: [mod], singleton: [mod.singleton_class] }.fetch(kind, [mod, mod.singleton_class])
  tables.product(names)
end

own = [Object, Kernel, Module, Class, NilClass, TrueClass, FalseClass, String, Symbol, Regexp, Numeric,
       Integer, Float, Rational, Enumerable, Array, Hash, Range, Set, Struct, Time, Date, DateTime, IO, File,
       Pathname, Exception, NameError, LoadError, Method, UnboundMethod, Proc, Thread, Marshal,
       Process]
# A project need not require these, so the signatures must have their own methods too.
whole = [Benchmark, SecureRandom, ERB::Util]
before = public_methods_by_table(own)
whole.each { |mod| before.merge!(mod => [], mod.singleton_class => before[Module]) }

require "active_support"
require "active_support/all"

files = Dir[File.join(__dir__, "../sig/*.rbs")]
declared = files.flat_map { |file| declarations(RBS::Parser.parse_signature(File.read(file)).flatten) }
after = public_methods_by_table(own + whole)
[ActiveSupport::Duration, ActiveSupport::TimeZone].each do |mod|
  after.merge!(public_methods_by_table([mod]))
  before.merge!(mod => Comparable.instance_methods + before[Object], mod.singleton_class => before[Object.singleton_class])
end

added = after.flat_map { |table, names| [table].product((names - before[table]).grep_v(INTERNAL)) }
missing = added.reject { |table, name| declared.any? { |owner, known| known == name && table <= owner } }
abort "Active Support added nothing" if added.empty?
missing.each { |table, name| puts "#{table} #{name}" }
