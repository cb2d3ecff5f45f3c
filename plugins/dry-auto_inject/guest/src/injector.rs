//! `include Deps["billing.charge", repo: "repos.user"]` and its kin.

use rbkind_sdk::{
    Callable, Class, ClassChanges, Constant, Host, MixinKind, Node, Statement, Type, Value,
};

use crate::container::Container;
use crate::folders;

const INJECTED: &str = "Dry::Injected";
/// A name that resolves to nothing, so the class is taken to have a mixin that cannot be seen.
const UNSEEN: &str = "Dry::(unseen)";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Library {
    AutoInject,
    Infusible,
    /// One that the config names, which may add anything else.
    Other,
}

struct Injector {
    library: Library,
    container: Option<String>,
    /// Whether a key that is not registered names a class by its folder.
    has_components: bool,
}

/// Each injector of the config with its container. `None` if the config is of another form.
pub fn configured(host: &dyn Host) -> Option<Vec<(String, String)>> {
    let is_constant = |it: &str| {
        it.starts_with(char::is_uppercase)
            && it.chars().all(|c| c.is_alphanumeric() || "_:".contains(c))
    };
    let Value::Table(config) = host.config() else { return None };
    let mut injectors = Vec::new();
    for (key, value) in config {
        let ("injectors", Value::Table(entries)) = (key.as_str(), value) else { return None };
        for (injector, container) in entries {
            let container = container.as_str()?.to_owned();
            injectors.push(
                Some((injector, container))
                    .filter(|it| is_constant(&it.0) && is_constant(&it.1))?,
            );
        }
    }
    Some(injectors)
}

pub fn inject(host: &dyn Host, class: &Class, statement: &Statement, changes: &mut ClassChanges) {
    let declaration = &statement.declaration;
    let Some(kind) = declaration.mixed_in else { return };
    let constant = declaration.receiver.as_deref().unwrap_or_default();
    if constant == "Initable" {
        return add_parameters(host, statement, changes);
    }
    match Injector::named(host, constant).filter(|_| kind != MixinKind::Extend) {
        Some(injector) => injector.add_readers(host, class, statement, changes),
        None => changes.mixin(kind, UNSEEN),
    }
}

impl Injector {
    fn named(host: &dyn Host, constant: &str) -> Option<Self> {
        let mut described = configured(host).into_iter().flatten();
        if let Some((_, container)) = described.find(|(name, _)| name == constant) {
            return Some(Self::of(host, Library::Other, &container));
        }
        let Some(Constant::Value(_, value)) = host.resolve(constant, None) else {
            // Hanami defines it when a slice boots.
            let is_hanamis = constant.rsplit("::").next() == Some("Deps");
            let hanamis =
                Self { library: Library::AutoInject, container: None, has_components: true };
            return is_hanamis.then_some(hanamis);
        };
        let made = *value.chain().first()?;
        let (maker, argument) = (made.receiver()?.constant()?, made.arguments().first());
        match (maker, made.method()?) {
            ("Dry", "AutoInject") => {
                Some(Self::of(host, Library::AutoInject, argument?.constant()?))
            }
            ("Infusible", "[]" | "with") => {
                Some(Self::of(host, Library::Infusible, argument?.constant()?))
            }
            (container, "injector") => Some(Self::of(host, Library::AutoInject, container)),
            _ => None,
        }
    }

    fn of(host: &dyn Host, library: Library, container: &str) -> Self {
        let has_components =
            host.class(container).is_some_and(|it| it.descends_from("Dry::System::Container"));
        Self { library, container: Some(container.to_owned()), has_components }
    }

    fn add_readers(
        &self,
        host: &dyn Host,
        class: &Class,
        statement: &Statement,
        changes: &mut ClassChanges,
    ) {
        let Statement { declaration, tree } = statement;
        let registrations =
            self.container.as_ref().map(|it| host.statements(it)).unwrap_or_default();
        let container = Container::of(&registrations);
        let by_key =
            declaration.arguments.iter().enumerate().map(|(index, key)| {
                (key.as_text().map(reader_name), key, tree.arguments().get(index))
            });
        let aliased =
            declaration.keywords.iter().map(|(name, key)| (Some(&**name), key, tree.keyword(name)));
        let mut is_open = self.library == Library::Other;
        for (name, key, node) in by_key.chain(aliased) {
            let Some(name) = name else {
                is_open = true;
                continue;
            };
            let collaborator = match key.as_text() {
                Some(key) if container.has(key) => container.resolve(host, key),
                key => key
                    .and_then(|it| self.component(host, class, it))
                    .map_or_else(Type::untyped, Type::dynamic),
            };
            changes.method(name, Type::proc([], collaborator), node.unwrap_or(tree).origin());
        }
        if is_open {
            changes.mixin(MixinKind::Include, UNSEEN);
        }
        changes.mixin(MixinKind::Include, INJECTED);
        if self.library == Library::Infusible {
            changes.method(
                "infused_keys",
                Type::proc([], Type::array(Type::symbol())),
                tree.origin(),
            );
        } else if !class.is_module {
            // It supplies the collaborators that `initialize` requires.
            let new =
                Callable { parameters: Vec::new(), unchecked: true, result: Type::InstanceType };
            changes.singleton_method("new", Type::Proc(Box::new(new)), tree.origin());
        }
    }

    /// It is in the namespace of the class or of the container, or in another slice.
    fn component(&self, host: &dyn Host, class: &Class, key: &str) -> Option<Type> {
        let outer = |name| str::rsplit_once(name, "::").map(|(outer, _)| outer);
        let mut namespaces = Vec::from_iter(class.name.split("::").next());
        namespaces.extend(self.container.as_deref().and_then(outer));
        namespaces.push("");
        self.has_components.then(|| folders::component(host, &namespaces, key))?
    }
}

/// The last word of a key.
fn reader_name(key: &str) -> &str {
    key.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(key)
}

/// `Initable[%i[req name], [:key, :size, 1], client: proc { Client.new }]`.
fn add_parameters(host: &dyn Host, statement: &Statement, changes: &mut ClassChanges) {
    let Statement { declaration, tree } = statement;
    let mut add = |name: &str, default: Option<&Node>| {
        let guess = default.map_or_else(Type::untyped, |it| Container::default().guess(host, it));
        changes.method(name, Type::proc([], guess), default.unwrap_or(tree).origin());
    };
    let mut is_open = false;
    for (index, parameter) in declaration.arguments.iter().enumerate() {
        match parameter {
            Type::Tuple(parts) if let Some(name) = parts.get(1).and_then(Type::as_text) => {
                add(name, tree.arguments().get(index).and_then(|it| it.children.get(2)));
            }
            _ => is_open = true,
        }
    }
    declaration.keywords.iter().for_each(|(name, _)| add(name, tree.keyword(name)));
    changes.is_open |= is_open;
    changes.mixin(MixinKind::Include, INJECTED);
}
