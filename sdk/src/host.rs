//! What a hook can ask of rbkind.

use crate::{
    Class, ClassFact, Constant, MethodLookup, Node, Origin, Result, RubyError, Statement, Type,
    Value,
};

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
///
/// The prepare hook and the declaration callback run before classes are known, and get no answer
/// about them. That is also what a method's default gives.
#[expect(unused_variables, reason = "the names document the methods")]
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

    /// The tree of the call at hand, if its filter has `"tree"` in `looks_at`.
    fn call_tree(&self) -> Option<Node> {
        None
    }

    /// The file of the call at hand, if its filter has `"path"` in `looks_at`.
    fn call_path(&self) -> Option<String> {
        None
    }

    /// Whether the call's result is at once the receiver of a method that nil lacks, with no `&.`,
    /// if its filter has `"chaining"` in `looks_at`.
    fn is_chained(&self) -> bool {
        false
    }

    /// The folder of the Gemfile that is being checked, such as `api/`. It is empty for the
    /// project's root. Only for the prepare hook.
    fn bundle_folder(&self) -> String {
        String::new()
    }

    /// What the constant `path` means in the body of the class `scope`, or else at the top level.
    fn resolve(&self, path: &str, scope: Option<&str>) -> Option<Constant> {
        None
    }

    /// A class or module, by its full name.
    fn class(&self, name: &str) -> Option<Class> {
        None
    }

    /// What this plugin recorded under `key` on the class, then on its ancestors.
    fn class_facts(&self, class: &str, key: &str) -> Vec<ClassFact> {
        Vec::new()
    }

    /// The calls that this plugin's `[[class_callbacks]]` collected in the class itself.
    fn statements(&self, class: &str) -> Vec<Statement> {
        Vec::new()
    }

    /// The method of an instance type or a class object, of any visibility.
    fn method(&self, receiver: &Type, name: &str) -> MethodLookup {
        MethodLookup::Unknown
    }

    /// What a call of the method gives, inferred from its body if need be. Only the return callback
    /// gets an answer, eight times at most, and each makes it start again.
    fn result_of(&self, receiver: &Type, name: &str) -> Type {
        Type::untyped()
    }

    /// A type in the grammar of manifests. Names are full names, and are not looked up.
    fn parse_type(&self, text: &str) -> Result<Type> {
        Err(format!("this host cannot parse `{text}`").into())
    }

    /// A Ruby file that the prepare hook may read. Its root's children are its statements.
    fn read_ruby(&self, path: &str) -> std::result::Result<Node, RubyError> {
        Err(RubyError { message: format!("cannot read {path}"), origin: Origin::Manifest })
    }

    /// Adds TOML tables, such as `[[class_callbacks]]`, to the manifest's declarations and filters.
    /// Only for the prepare hook.
    fn extend_manifest(&self, tables: &str) {}

    /// The nearest of [`Host::class_facts`].
    fn class_fact(&self, class: &str, key: &str) -> Option<String> {
        self.class_facts(class, key).into_iter().next().map(|fact| fact.value)
    }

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
