//! What a hook can ask of rbkind.

use crate::{Result, Type, Value};

/// The answer to a question about types. Report only what is certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is not so.
    No,
    /// It cannot be told, for instance because a side is `Dynamic`.
    Maybe,
    /// It is so.
    Yes,
}

/// All that a plugin can reach. In a unit test, use [`TestHost`](crate::TestHost).
pub trait Host {
    /// The `config` table that the project gives the plugin; empty if there is none.
    fn config(&self) -> Value;

    /// A fact that [`Plugin::prepare`](crate::Plugin::prepare) gave.
    fn fact(&self, key: &str) -> Option<Vec<u8>>;

    /// Whether every `sub` is a `sup`. Always `Maybe` in the prepare hook and the declaration
    /// callback, which run before classes are known.
    fn subtype(&self, sub: &Type, sup: &Type) -> Verdict;

    /// Reduces applications, on the caller's fuel, and opens a folded alias. In the prepare hook
    /// and the declaration callback it gives the type back.
    fn reduce(&self, ty: &Type) -> Type;

    /// The type as rbkind writes it, for a message.
    fn display(&self, ty: &Type) -> String;

    /// A file, by its path from the project root. Only the prepare hook can read, and only what the
    /// manifest asks for and the project allows.
    fn read(&self, path: &str) -> Result<Vec<u8>>;

    /// The readable files that a path, folder or glob names, sorted. Only for the prepare hook.
    fn files(&self, pattern: &str) -> Result<Vec<String>>;

    /// A line that `rbkind plugin test` shows, as does any command under `RBKIND_PLUGIN_LOG=1`.
    fn log(&self, line: &str);

    /// As [`Host::read`], for UTF-8 text. It drops a byte-order mark.
    fn read_text(&self, path: &str) -> Result<String> {
        let mut text = String::from_utf8(self.read(path)?)
            .map_err(|_| format!("cannot read {path}: it is not UTF-8 text"))?;
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Ok(text)
    }

    /// As [`Host::fact`], for one that was given as text.
    fn fact_text(&self, key: &str) -> Option<String> {
        String::from_utf8(self.fact(key)?).ok()
    }
}
