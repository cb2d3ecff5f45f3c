//! A stand-in for rbkind, so that `cargo test` can run a plugin's hooks natively.

use std::collections::BTreeMap;

use crate::{
    Class, ClassFact, Constant, Contribution, Host, Method, MethodLookup, Plugin, Result, Type,
    Value, Verdict,
};

/// A [`Host`] that knows only what the test tells it.
///
/// ```
/// use rbkind_sdk::{Host, TestHost};
///
/// let host = TestHost::default().with_config("unit", "m").with_file("units/si.txt", "m\ns\n");
/// assert_eq!(host.config().get("unit").unwrap().as_str(), Some("m"));
/// assert_eq!(host.files("units/*.txt").unwrap(), ["units/si.txt"]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct TestHost {
    config: Vec<(String, Value)>,
    files: BTreeMap<String, Vec<u8>>,
    facts: BTreeMap<String, Vec<u8>>,
    verdicts: Vec<(Type, Type, Verdict)>,
    reductions: Vec<(Type, Type)>,
    classes: Vec<Class>,
    class_facts: Vec<ClassFact>,
    methods: Vec<(Type, String, Method)>,
}

impl TestHost {
    /// Adds a key to the config.
    pub fn with_config(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.config.push((key.to_owned(), value.into()));
        self
    }

    /// Adds a readable file.
    pub fn with_file(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.files.insert(path.to_owned(), contents.into());
        self
    }

    /// Fixes an answer of [`Host::subtype`]. Otherwise a type is a subtype of itself, of `top` and
    /// of a union that holds it, and all else is `Maybe`.
    pub fn with_verdict(mut self, sub: Type, sup: Type, verdict: Verdict) -> Self {
        self.verdicts.push((sub, sup, verdict));
        self
    }

    /// Fixes an answer of [`Host::reduce`]. Otherwise a type reduces to itself.
    pub fn with_reduction(mut self, ty: Type, reduced: Type) -> Self {
        self.reductions.push((ty, reduced));
        self
    }

    /// Adds a class, which [`Host::resolve`] finds by its full name.
    pub fn with_class(mut self, class: Class) -> Self {
        self.classes.push(class);
        self
    }

    /// Records a fact on a class. Its descendants among the added classes have it too.
    pub fn with_class_fact(mut self, class: &str, key: &str, value: &str) -> Self {
        let [class, key, value] = [class, key, value].map(str::to_owned);
        self.class_facts.push(ClassFact { class, key, value });
        self
    }

    /// Fixes an answer of [`Host::method`]. Otherwise it is unknown.
    pub fn with_method(mut self, receiver: Type, name: &str, method: Method) -> Self {
        self.methods.push((receiver, name.to_owned(), method));
        self
    }

    /// Runs the plugin's prepare hook, and keeps its facts for the callbacks that follow.
    pub fn prepare<P: Plugin>(&mut self) -> Result<Contribution> {
        let contribution = P::prepare(self)?;
        self.facts.extend(contribution.facts.iter().cloned());
        Ok(contribution)
    }
}

impl Host for TestHost {
    fn config(&self) -> Value {
        Value::Table(self.config.clone())
    }

    fn fact(&self, key: &str) -> Option<Vec<u8>> {
        self.facts.get(key).cloned()
    }

    fn subtype(&self, sub: &Type, sup: &Type) -> Verdict {
        let is_plain = *sup == Type::Top || sub.arms().iter().all(|arm| sup.arms().contains(arm));
        match self.verdicts.iter().find(|it| it.0 == *sub && it.1 == *sup) {
            Some(&(.., verdict)) => verdict,
            None if is_plain && !sub.is_dynamic() => Verdict::Yes,
            None => Verdict::Maybe,
        }
    }

    fn reduce(&self, ty: &Type) -> Type {
        self.reductions.iter().find(|it| it.0 == *ty).map_or(ty, |it| &it.1).clone()
    }

    fn display(&self, ty: &Type) -> String {
        format!("{ty:?}")
    }

    fn read(&self, path: &str) -> Result<Vec<u8>> {
        let contents = self.files.get(path).cloned();
        contents.ok_or_else(|| format!("cannot read {path}: no such file").into())
    }

    /// Of a glob it compares only what precedes the first `*` and follows the last.
    fn files(&self, pattern: &str) -> Result<Vec<String>> {
        let matches = |path: &str| match (pattern.split_once('*'), pattern.rsplit_once('*')) {
            (Some((prefix, _)), Some((_, suffix))) => {
                path.starts_with(prefix) && path.ends_with(suffix)
            }
            _ => std::path::Path::new(path).starts_with(pattern),
        };
        Ok(self.files.keys().filter(|path| matches(path)).cloned().collect())
    }

    fn log(&self, line: &str) {
        eprintln!("{line}");
    }

    fn resolve(&self, path: &str, _: Option<&str>) -> Option<Constant> {
        Some(Constant::Class(self.class(path.trim_start_matches("::"))?.name))
    }

    fn class(&self, name: &str) -> Option<Class> {
        self.classes.iter().find(|class| class.name == name).cloned()
    }

    fn class_facts(&self, class: &str, key: &str) -> Vec<ClassFact> {
        let ancestors = self.class(class).map(|it| it.ancestors).unwrap_or_default();
        let owners = std::iter::once(class).chain(ancestors.iter().map(String::as_str));
        let of = |owner| self.class_facts.iter().filter(move |it| it.class == owner);
        owners.flat_map(of).filter(|it| it.key == key).cloned().collect()
    }

    fn method(&self, receiver: &Type, name: &str) -> MethodLookup {
        let known = self.methods.iter().find(|it| it.0 == *receiver && it.1 == name);
        known.map_or(MethodLookup::Unknown, |it| MethodLookup::Found(it.2.clone()))
    }
}
