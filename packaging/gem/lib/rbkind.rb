# frozen_string_literal: true

# Bundler requires this file. The analyzer is a command, and the probes are in "rbkind/testing".
module Rbkind
end
