# frozen_string_literal: true

module Rbkind
  # The analyzer's probes. At run time each one only returns its value.
  module Testing
    module_function

    def dump_type(value) = value

    def assert_type(_type, value) = value
  end
end

# The probes may be called bare, anywhere.
Object.include(Rbkind::Testing)
