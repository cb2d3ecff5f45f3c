//! The ways in which a hook can fail.

use rbkind_diagnostics::{Rule, Severity};
use wasmtime::Trap;

use crate::callback::MAX_RESULT_QUERIES;
use crate::text::printable;

pub static PLUGIN_FAILED: Rule = Rule {
    id: "plugin.failed",
    severity: Severity::Error,
    documentation: "A plugin's code panicked, trapped or exceeded a limit.\n\n\
        It is reported once for each hook. What the hook would have typed falls back to its bound \
        or its RBS type, and the rest of the project is checked as usual. Tell the plugin's \
        author, or raise the limit that the message names in the plugin's `limits` table.",
    example: r#"```toml rbkind.toml
[[plugins]] # expect: plugin.failed
name = "shapes"
limits = { fuel = 10 }
```

```rbs sig/user.rbs
class User
  %a{rigor:v1:return: App[shapes::partial, Record[name: String]]}
  def changes: () -> untyped
end
```

```ruby lib/a.rb
User.new.changes
```"#,
};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("reported an error: {0}")]
    Reported(String),
    #[error("panicked: {0}")]
    Panicked(String),
    #[error("trapped: {0}")]
    Trapped(String),
    #[error("gave {0}")]
    Invalid(String),
    #[error("ran out of fuel (see `limits.fuel`)")]
    Fuel,
    #[error("ran out of memory (see `limits.memory_mib`)")]
    Memory,
    /// Writing a byte costs a unit of fuel, so a guest that fills its memory meets that limit first.
    #[error(
        "ran out of memory, or of the fuel to fill it (see `limits.memory_mib` and `limits.fuel`)"
    )]
    FuelForMemory,
    #[error("grew a table beyond its limit")]
    Table,
    #[error("overflowed its stack")]
    Stack,
    #[error("read too much (see `limits.read_mib`)")]
    Input,
    #[error("gave too much output (see `limits.output_mib`)")]
    Output,
    #[error("ran out of time (see `limits.seconds`)")]
    Time,
    #[error("nested its reductions more than {0} deep")]
    Nesting(usize),
    #[error("asked for the results of over {MAX_RESULT_QUERIES} methods")]
    Results,
    #[error("could not start: its component {0}")]
    Unloadable(String),
    #[error("used up the fuel and memory that one run allows it (see `limits.fuel`)")]
    RunBudget,
}

impl Failure {
    pub(crate) fn invalid(what: impl AsRef<str>) -> Self {
        Self::Invalid(printable(what.as_ref()))
    }

    /// Whether a call may have worked up to a limit before it failed.
    pub(crate) fn is_costly(&self) -> bool {
        matches!(self, Self::Fuel | Self::Memory | Self::FuelForMemory | Self::Output)
    }

    /// Whether it says more about the machine or the caller than about the call's arguments.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self, Self::Time | Self::Nesting(_) | Self::Unloadable(_))
    }
}

impl From<wasmtime::Error> for Failure {
    fn from(error: wasmtime::Error) -> Self {
        if let Some(failure) = error.downcast_ref::<Self>() {
            return failure.clone();
        }
        match error.downcast_ref::<Trap>() {
            Some(Trap::OutOfFuel) => Self::Fuel,
            Some(Trap::Interrupt) => Self::Time,
            Some(Trap::StackOverflow) => Self::Stack,
            // Compiled guests keep most of their stack in linear memory, and run off its start.
            Some(Trap::MemoryOutOfBounds) => {
                Self::Trapped("an access outside its memory, most likely a stack overflow".into())
            }
            _ => match error.root_cause().to_string() {
                // wasmtime keeps the type of this error to itself.
                cause if cause.contains("fuel allocated for hostcalls") => Self::Output,
                cause => Self::Trapped(printable(cause.trim_start_matches("wasm trap: "))),
            },
        }
    }
}
