use rbkind_sdk::{
    Callable, Changes, Class, Constant, Field, Host, MethodLookup, Node, NodeKind, Parameter,
    Statement, Type,
};

pub fn changes(host: &dyn Host, class: &Class, statements: &[Statement]) -> Changes {
    let mut changes = Changes::default();
    let table = format!("{}s", class.name.rsplit("::").next().unwrap_or_default().to_lowercase());
    for (name, ty, origin) in crate::columns_of(host, &table).unwrap_or_default() {
        changes.own.fact(format!("column {name}"), ty.to_fact());
        changes.own.method(name, Type::proc([], ty), origin);
    }
    if let Some(inherited) = host.class_facts(&class.name, "column id").first() {
        let owner = Type::String(inherited.class.clone());
        changes.own.singleton_method("table_owner", Type::proc([], owner), class.origin.clone());
    }
    for statement in statements {
        apply(host, class, statement, &mut changes);
    }
    let arguments: Vec<_> = statements.iter().filter_map(keyword_of).collect();
    if !arguments.is_empty() {
        let resolve = Callable { parameters: arguments, unchecked: false, result: Type::untyped() };
        changes.own.signature("resolve", Type::Proc(Box::new(resolve)), class.origin.clone());
    }
    changes
}

fn apply(
    host: &dyn Host,
    class: &Class,
    Statement { declaration, tree }: &Statement,
    changes: &mut Changes,
) {
    let name = declaration.arguments.first().and_then(Type::as_text).unwrap_or_default();
    let place = tree.arguments().first().unwrap_or(tree).origin();
    match declaration.method.as_str() {
        "has_many" => {
            let target = name[..1].to_uppercase() + name[1..].trim_end_matches('s');
            match host.resolve(&target, Some(&class.name)) {
                Some(Constant::Class(target)) => {
                    changes.own.method(name, Type::proc([], list_of(&target)), place);
                }
                _ => changes.error("no-such-table", format!("there is no {target}"), place),
            }
        }
        "scope" => {
            let lambda = tree.arguments().get(1).map_or(&[][..], Node::parameters);
            let parameters = lambda.iter().filter_map(|it| match &it.kind {
                NodeKind::Parameter(kind, _) => Some((kind.clone(), Type::untyped())),
                _ => None,
            });
            let scope = Callable {
                parameters: parameters.collect(),
                unchecked: false,
                result: list_of(&class.name),
            };
            changes.own.singleton_method(name, Type::Proc(Box::new(scope)), place);
        }
        "params" => {
            let form = format!("{}::Form", class.name);
            changes.other(&form, Some("Object")).method(
                "to_h",
                Type::proc([], shape_of(tree)),
                tree.origin(),
            );
            changes.own.method("params", Type::proc([], Type::class(form)), tree.origin());
        }
        "before" if host.method(&Type::class(&class.name), name) == MethodLookup::Missing => {
            changes.error("no-such-method", format!("there is no `{name}`"), place);
        }
        "before" if class.is_open => {
            changes.warning("open", format!("{} is open", class.name), place)
        }
        "forward" => changes.own.delegate(
            name,
            declaration.arguments[1].as_text().unwrap_or_default(),
            place,
        ),
        "magic" => changes.own.is_open = true,
        "[]" => {
            let injected = registered(host, tree, name).unwrap_or_else(Type::untyped);
            changes.own.method(
                name.rsplit('.').next().unwrap_or(name),
                Type::proc([], injected),
                place,
            );
        }
        _ => {}
    }
}

pub fn column_type(host: &dyn Host, model: &str, name: &str) -> Option<Type> {
    Type::from_fact(&host.class_fact(model, &format!("column {name}"))?)
}

pub fn list_of(class: &str) -> Type {
    Type::instance("Tables::List", [Type::class(class)])
}

/// `required(:age).filled(Integer)` and `optional(:name)` in a block.
pub fn shape_of(call: &Node) -> Type {
    Type::shape(call.statements().iter().filter_map(|statement| {
        let chain = statement.chain();
        let key = chain.first()?.arguments().first()?.literal()?.clone();
        let class = chain.get(1).and_then(|it| it.arguments().first()?.constant());
        let required = chain[0].method() == Some("required");
        Some(Field { key, value: class.map_or_else(Type::untyped, Type::class), required })
    }))
}

/// `argument :id, Integer`.
fn keyword_of(statement: &Statement) -> Option<(Parameter, Type)> {
    match (statement.declaration.method.as_str(), &statement.declaration.arguments[..]) {
        ("argument", [Type::Symbol(name), Type::Singleton(class)]) => {
            Some((Parameter::RequiredKeyword(name.clone()), Type::class(class)))
        }
        _ => None,
    }
}

/// `Deps[key]`, where `Deps = inject(Container)`, which has `register(key) { Class.new }`.
fn registered(host: &dyn Host, call: &Node, key: &str) -> Option<Type> {
    let Constant::Value(_, value) = host.resolve(call.receiver()?.constant()?, None)? else {
        return None;
    };
    let registrations = host.statements(value.arguments().first()?.constant()?);
    let found =
        registrations.iter().find(|it| it.declaration.arguments == [Type::String(key.into())])?;
    Some(Type::class(found.tree.statements().last()?.receiver()?.constant()?))
}
