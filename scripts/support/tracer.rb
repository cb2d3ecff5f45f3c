# frozen_string_literal: true

# Loaded into the program that scripts/trace-types runs. It requires nothing, so that it cannot
# disturb the program's choice of gems.
class RbkindTracer
  # Each claim is held against this many values, and each collection by this many elements.
  MAX_OBSERVATIONS = 200
  MAX_ELEMENTS = 20

  CLASS_OF = Kernel.instance_method(:class)
  IS_A = Kernel.instance_method(:is_a?)

  # A `throw` unwinds methods as a `raise` does, but TracePoint has no event for it.
  module Throwing
    private

    #: (*untyped) -> bot
    def throw(*arguments)
      RbkindTracer.instance.note_unwinding
      super
    end
  end

  #: () -> RbkindTracer
  def self.instance = @instance ||= new(ENV.fetch("TRACE_FOLDER"))

  #: (String) -> void
  def initialize(folder)
    @folder = folder
    @claims = Marshal.load(File.binread(File.join(folder, "claims")))
    @files = Hash.new { |known, path| known[path] = @claims[File.expand_path(path)] }
    @observations = Hash.new(0).compare_by_identity
    @seen = { contradictions: {}, methods: {}, parameters: {}, calls: {} }
    @unwindings = 0
  end

  #: () -> void
  def start
    Object.prepend(Throwing)
    trace = TracePoint.new(:call, :return, :raise) do |point|
      next note_unwinding if point.event == :raise
      next unless (file = @files[point.path])

      point.event == :call ? enter(point, file) : leave(point)
    end
    at_exit do
      trace.disable
      File.binwrite(File.join(@folder, "report-#{Process.pid}"), Marshal.dump(@seen.transform_values(&:keys)))
    end
    trace.enable
  end

  #: () -> void
  def note_unwinding = @unwindings += 1

  private

  #: () -> Array[untyped]
  def frames = Thread.current[:rbkind_frames] ||= []

  #: (TracePoint, Hash[Symbol, untyped]) -> void
  def enter(point, file)
    method = file[:methods][[point.lineno, point.method_id]]
    place = method && "#{File.expand_path(point.path)}:#{point.lineno}: #{point.method_id}"
    frames << [point.method_id, method, place, @unwindings]
    method&.fetch(:parameters)&.each do |name, claim|
      next unless wanted?(claim)

      @seen[:methods][place] = true
      hold(claim, point.binding.local_variable_get(name), :parameters, "#{place}(#{name})")
    end
  end

  #: (TracePoint) -> void
  def leave(point)
    # Not every call has a return event of its own file, so frames above this method's are stale.
    return unless (depth = frames.rindex { |name, *| name == point.method_id })

    _, method, place, unwindings = frames.slice!(depth..).first
    value = point.return_value
    # A method that is left by `raise`, `throw`, or a jump out of its block seems to return nil.
    return if nil.equal?(value) && (unwindings != @unwindings || point.binding.eval("defined?(yield)"))

    hold(method[:result], value, :methods, place) if method && wanted?(method[:result])
    site = caller_locations(3, 1).first
    return if site.nil? || site.base_label == point.method_id.name

    claim = @files[site.path]&.dig(:calls, [site.lineno, point.callee_id])
    hold(claim, value, :calls, "#{File.expand_path(site.path)}:#{site.lineno}: call of #{point.callee_id}") if wanted?(claim)
  end

  #: (Array[untyped]?) -> bool
  def wanted?(claim) = !claim.nil? && (@observations[claim] += 1) <= MAX_OBSERVATIONS

  #: (Array[untyped], untyped, Symbol, String) -> void
  def hold((text, pattern), value, kind, place)
    @seen[kind][place] = true
    return if matches?(pattern, value)

    @seen[:contradictions]["#{place}: verified as #{text}, but is #{describe(value)}"] = true
  end

  #: (untyped) -> String
  def describe(value)
    return CLASS_OF.bind_call(value).to_s unless Array === value

    "Array of #{value.first(MAX_ELEMENTS).map { |item| CLASS_OF.bind_call(item) }.uniq.join(" | ")}"
  end

  #: (Array[untyped], untyped) -> bool
  def matches?((kind, *parts), value)
    case kind
    when "instance" then instance?(value, *parts)
    when "singleton" then Module === value && (named = constant(parts[0])).then { !named || value <= named }
    when "union" then parts.any? { |part| matches?(part, value) }
    when "tuple" then Array === value && value.size == parts.size && parts.zip(value).all? { |pair| matches?(*pair) }
    when "record" then Hash === value && parts[0].all? { |key, part| matches?(part, value.fetch(key, nil)) }
    when "literal" then parts[0].eql?(value)
    else true
    end
  end

  #: (untyped, String, *Array[untyped]) -> bool
  def instance?(value, name, *arguments)
    return true unless (named = constant(name))
    return false unless IS_A.bind_call(value, named)

    case [name, *arguments]
    in ["Array" | "Set", element] then value.first(MAX_ELEMENTS).all? { |item| matches?(element, item) }
    in ["Hash", key, item] then value.first(MAX_ELEMENTS).all? { |pair| matches?(["tuple", key, item], pair) }
    else true
    end
  end

  # Nil for a class that only a signature has, or that is private or not loaded yet.
  #: (String) -> Module?
  def constant(name)
    name.split("::").reduce(Object) do |scope, part|
      return nil if !scope.const_defined?(part, false) || scope.autoload?(part)

      scope.const_get(part, false)
    end
  rescue NameError
    nil
  end
end

RbkindTracer.instance.start
