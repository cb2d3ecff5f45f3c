//! The names of the routes in `config/routes.rb`.

use std::collections::{BTreeMap, BTreeSet};

use rbkind_sdk::{Contribution, Host, Node, NodeKind, Origin, Result, Type};

use crate::inflector::Inflector;

const FACT: &str = "routes";
/// Concerns and drawn files can name themselves.
const MAX_EXPANSIONS: usize = 2_000;
const MAX_EXPANSION_DEPTH: usize = 8;
/// Actions that add nothing to the name of their resource.
const CANONICAL: [&str; 6] = ["index", "create", "new", "show", "update", "destroy"];

pub fn prepare(
    host: &dyn Host,
    root: &str,
    inflector: &Inflector,
    contribution: &mut Contribution,
) -> Result<()> {
    let path = format!("{root}config/routes.rb");
    if host.files(&path)?.is_empty() {
        return Ok(());
    }
    let mut mapper = Mapper {
        host,
        root,
        inflector,
        contribution,
        names: BTreeSet::new(),
        concerns: BTreeMap::new(),
        expansions: 0,
        // An engine's controllers have the engine's routes.
        is_complete: inflector.is_complete()
            && host.files(&format!("{root}*/*/config/routes.rb"))?.is_empty(),
    };
    mapper.file(&path, &Scope::default());
    let Mapper { names, is_complete, .. } = mapper;
    let helpers =
        |name| format!("  def {name}_path: (?) -> ::String\n  def {name}_url: (?) -> ::String\n");
    let helpers: String = names.iter().map(helpers).collect();
    contribution
        .signature("routes.rbs", format!("module ActionDispatch::NamedRoutes\n{helpers}end\n"));
    if is_complete {
        contribution.fact(FACT, Vec::from_iter(names).join("\n"));
    }
    Ok(())
}

/// One a line, if every route could be followed.
pub fn all_names(host: &dyn Host) -> Option<String> {
    host.fact_text(FACT)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Level {
    #[default]
    Outside,
    Resources,
    Resource,
    Nested,
    Collection,
    Member,
    New,
}

#[derive(Clone, Default)]
struct Scope {
    level: Level,
    prefix: String,
    /// What is left of the prefix in a shallow route.
    shallow_prefix: String,
    is_shallow: bool,
    is_singleton: bool,
    member: String,
    collection: String,
    expansion_depth: usize,
}

impl Scope {
    fn at(&self, level: Level) -> Self {
        let is_cut = self.is_shallow && !self.is_singleton;
        let prefix = match level {
            Level::Member if is_cut => self.shallow_prefix.clone(),
            Level::Nested if is_cut => join(&[&self.shallow_prefix, &self.member]),
            Level::Nested => join(&[&self.prefix, &self.member]),
            _ => self.prefix.clone(),
        };
        Self { level, prefix, ..self.clone() }
    }

    /// The scope of a resource or a namespace that is written here.
    fn nested(&self) -> Self {
        match self.level {
            Level::Resources | Level::Resource => self.at(Level::Nested),
            _ => self.clone(),
        }
    }

    fn name(&self, action: &str) -> String {
        let Self { prefix, member, collection, .. } = self;
        match self.level {
            Level::Nested => join(&[prefix, action]),
            Level::Collection => join(&[action, prefix, collection]),
            Level::Member => join(&[action, prefix, member]),
            Level::New => join(&[action, "new", prefix, member]),
            _ => join(&[prefix, member, action]),
        }
    }
}

struct Mapper<'a> {
    host: &'a dyn Host,
    root: &'a str,
    inflector: &'a Inflector,
    contribution: &'a mut Contribution,
    names: BTreeSet<String>,
    concerns: BTreeMap<String, Vec<Node>>,
    expansions: usize,
    is_complete: bool,
}

/// A step gives `None` where it cannot be followed.
impl Mapper<'_> {
    fn file(&mut self, path: &str, scope: &Scope) {
        match self.host.read_ruby(path) {
            Ok(file) => self.all(&file.children, scope),
            Err(error) => {
                // rbkind itself reports a syntax error.
                if error.origin == Origin::Manifest {
                    let message = format!("the routes cannot be read: {error}");
                    self.contribution.error("invalid-routes", message, error.origin);
                }
                self.is_complete = false;
            }
        }
    }

    fn all(&mut self, nodes: &[Node], scope: &Scope) {
        for node in nodes {
            let was_followed = self.statement(node, scope).is_some();
            self.is_complete &= was_followed;
        }
    }

    fn statement(&mut self, node: &Node, scope: &Scope) -> Option<()> {
        let Some(method) = node.method() else {
            match node.kind {
                NodeKind::Other => self.all(&node.children, scope),
                NodeKind::Omitted => return None,
                _ => {}
            }
            return Some(());
        };
        if node.receiver().is_some() {
            self.all(node.statements(), scope);
            // It may hand the mapper to other code.
            return (!node.arguments().iter().any(|it| it.kind == NodeKind::SelfReference))
                .then_some(());
        }
        let first = || node.arguments().first()?.text();
        let inner = match method {
            "get" | "post" | "put" | "patch" | "delete" | "options" | "match" => {
                return self.route(node, scope);
            }
            "resources" | "resource" => {
                return node
                    .arguments()
                    .iter()
                    .try_for_each(|it| self.resource(node, it.text()?, scope));
            }
            "root" => {
                let name = option(node, "as")?.unwrap_or("root");
                return self.add(join(&[&scope.prefix, &scope.collection, name]));
            }
            "mount" => return self.mount(node, scope),
            "direct" => return self.add(first()?.to_owned()),
            "concern" => {
                self.concerns.insert(first()?.to_owned(), node.block()?.statements().to_vec());
                return Some(());
            }
            "concerns" => {
                return node.arguments().iter().try_for_each(|it| self.concerns(it, scope));
            }
            "draw" => {
                let path = format!("{}config/routes/{}.rb", self.root, first()?);
                self.host.files(&path).ok()?.first()?;
                let inner = self.expand(scope)?;
                self.file(&path, &inner);
                return Some(());
            }
            "resolve" | "require" | "default_url_options" => return Some(()),
            "namespace" => scoped(node, first(), scope.nested())?,
            "scope" => scoped(node, Some(""), scope.clone())?,
            "shallow" => Scope { is_shallow: true, ..scope.clone() },
            "constraints" | "defaults" | "controller" | "authenticate" | "authenticated"
            | "unauthenticated" | "devise_scope" => scope.clone(),
            _ => scope.at(level_named(method)?),
        };
        self.all(node.statements(), &inner);
        Some(())
    }

    fn route(&mut self, node: &Node, scope: &Scope) -> Option<()> {
        let scope = match (option(node, "on")?, scope.level) {
            (Some(level), _) => scope.at(level_named(level)?),
            (None, Level::Resource) => scope.at(Level::Member),
            (None, _) => scope.nested(),
        };
        if node.keyword("as").is_some() {
            return option(node, "as")?.map_or(Some(()), |name| self.add(scope.name(name)));
        }
        // In `get "about" => "pages#about"`, the path is a key.
        let keys = node
            .pairs()
            .map(|(key, _)| key)
            .filter(|it| !matches!(it.literal(), Some(Type::Symbol(_))));
        for path in node.arguments().iter().chain(keys) {
            let path = path.text()?;
            let is_on_resource =
                matches!(scope.level, Level::Collection | Level::Member | Level::New);
            if is_on_resource && CANONICAL.contains(&path) {
                self.add(scope.name(""));
            } else if path.chars().all(|it| it.is_ascii_alphanumeric() || "_-/".contains(it)) {
                self.add(scope.name(path));
            } else if scope.member.is_empty() {
                self.add(scope.name(""));
            }
        }
        Some(())
    }

    fn resource(&mut self, node: &Node, name: &str, outer: &Scope) -> Option<()> {
        let name = option(node, "as")?.unwrap_or(name);
        let is_singleton = node.method() == Some("resource");
        let member = if is_singleton { name.to_owned() } else { self.inflector.singularize(name) };
        let collection =
            if member == name && !is_singleton { format!("{name}_index") } else { name.to_owned() };
        let level = if is_singleton { Level::Resource } else { Level::Resources };
        let is_shallow = shallowness(node).unwrap_or(outer.is_shallow);
        let scope = Scope { level, is_shallow, is_singleton, member, collection, ..outer.nested() };

        let listed = |key| node.keyword(key).map_or(Some(None), |it| words(it).map(Some));
        let (only, except) = (listed("only")?, listed("except")?.unwrap_or_default());
        let has = |action: &&str| {
            only.as_ref().is_none_or(|it| it.contains(action)) && !except.contains(action)
        };
        for (actions, level, word) in [
            (&["index", "create"][..], Level::Collection, ""),
            (&["new"], Level::New, ""),
            (&["edit"], Level::Member, "edit"),
            (&["show", "update", "destroy"], Level::Member, ""),
        ] {
            if actions.iter().any(has) {
                self.add(scope.at(level).name(word));
            }
        }
        self.all(node.statements(), &scope);
        node.keyword("concerns").map_or(Some(()), |it| self.concerns(it, &scope))
    }

    fn mount(&mut self, node: &Node, scope: &Scope) -> Option<()> {
        let application = node.arguments().first().or_else(|| Some(node.pairs().next()?.0))?;
        let name = match (option(node, "as")?, application.constant()) {
            (Some(name), _) => name.to_owned(),
            (None, Some(class)) => self.inflector.underscore(class.trim_end_matches("::Engine")),
            (None, None) => return Some(()),
        };
        self.add(scope.name(&name))
    }

    fn concerns(&mut self, names: &Node, scope: &Scope) -> Option<()> {
        for name in words(names)? {
            let (statements, inner) = (self.concerns.get(name)?.clone(), self.expand(scope)?);
            self.all(&statements, &inner);
        }
        Some(())
    }

    fn expand(&mut self, scope: &Scope) -> Option<Scope> {
        self.expansions += 1;
        (self.expansions <= MAX_EXPANSIONS && scope.expansion_depth < MAX_EXPANSION_DEPTH)
            .then(|| Scope { expansion_depth: scope.expansion_depth + 1, ..scope.clone() })
    }

    fn add(&mut self, name: String) -> Option<()> {
        if name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
            && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        {
            self.names.insert(name);
        }
        Some(())
    }
}

/// Inside a `namespace` or a `scope`.
fn scoped(node: &Node, default_name: Option<&str>, outer: Scope) -> Option<Scope> {
    let name = match node.keyword("as") {
        Some(_) => option(node, "as")?.unwrap_or_default(),
        None => default_name?,
    };
    let shallow_name = option(node, "shallow_prefix")?.unwrap_or(name);
    Some(Scope {
        prefix: join(&[&outer.prefix, name]),
        shallow_prefix: join(&[&outer.shallow_prefix, shallow_name]),
        is_shallow: shallowness(node).unwrap_or(outer.is_shallow),
        ..outer
    })
}

fn shallowness(node: &Node) -> Option<bool> {
    Some(node.keyword("shallow")?.literal() == Some(&Type::Bool(true)))
}

fn level_named(name: &str) -> Option<Level> {
    match name {
        "member" => Some(Level::Member),
        "collection" => Some(Level::Collection),
        "new" => Some(Level::New),
        "nested" => Some(Level::Nested),
        _ => None,
    }
}

/// The text of an option, if it has any. `None` if it is computed, or a splat may hold it.
fn option<'a>(node: &'a Node, key: &str) -> Option<Option<&'a str>> {
    let mut keywords = node.children.iter().filter(|it| it.kind == NodeKind::Keywords);
    match node.keyword(key) {
        Some(value) => Some(value.literal()?.as_text()),
        None if keywords.any(|it| it.children.iter().any(|it| it.kind == NodeKind::Splat)) => None,
        None => Some(None),
    }
}

fn words(node: &Node) -> Option<Vec<&str>> {
    match node.kind {
        NodeKind::Array => node.children.iter().map(Node::text).collect(),
        _ => Some(vec![node.text()?]),
    }
}

fn join(parts: &[&str]) -> String {
    let words = parts.iter().flat_map(|it| it.split('/')).filter(|it| !it.is_empty());
    Vec::from_iter(words).join("_").replace('-', "_")
}
