# frozen_string_literal: true

# scripts/package builds this, after it puts the binary in libexec/.
Gem::Specification.new do |spec|
  spec.name = "rbkind"
  spec.version = ENV.fetch("RBKIND_VERSION")
  spec.summary = "A Ruby type analyzer that finds real bugs in unannotated code"
  spec.authors = ["The rbkind authors"]
  spec.license = "MIT"
  spec.required_ruby_version = ">= 3.0"

  # A macOS binary runs on later versions of the system too.
  local = Gem::Platform.local
  spec.platform = local.os == "darwin" ? "#{local.cpu}-darwin" : local

  spec.files = Dir["{exe,lib,libexec}/**/*", "README.md", "LICENSE"].select { File.file?(_1) }
  spec.bindir = "exe"
  spec.executables = ["rbkind"]
end
