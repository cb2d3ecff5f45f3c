use rbkind_sdk::{Call, Finding, Host, MethodLookup, NodeKind, Opinion, Place, Type};

use crate::classes::{column_type, list_of, shape_of};

pub fn opinion(host: &dyn Host, call: &Call) -> Opinion {
    match (call.method.as_str(), &call.receiver, &call.arguments[..]) {
        ("all", Type::Singleton(model), _) => Opinion::returns(list_of(model)),
        ("plain" | "nosy", Type::Singleton(_), _) => {
            let seen =
                [call.enclosing.class.clone(), call.enclosing.method.clone(), host.call_path()];
            let seen = seen.into_iter().map(|it| it.map_or(Type::Nil, Type::String));
            Opinion::returns(Type::Tuple(seen.chain([Type::Bool(host.is_chained())]).collect()))
        }
        ("missing", Type::Singleton(_), [Type::String(written)]) => {
            Opinion::returns(host.parse_type(written).unwrap_or_default())
        }
        ("schema", Type::Singleton(_), _) => {
            host.call_tree().map(|tree| Opinion::returns(shape_of(&tree))).unwrap_or_default()
        }
        ("query", Type::Singleton(_), _) => {
            let tree = host.call_tree();
            match tree.as_ref().and_then(|it| it.arguments().first()).map(|it| &it.kind) {
                Some(NodeKind::Interpolated(text) | NodeKind::Literal(Type::String(text))) => {
                    check_query(text, Finding::error("bad-query", "no such column"))
                }
                _ => Opinion::default(),
            }
        }
        ("<string>", _, [Type::String(text)]) => {
            check_query(text, Finding::warning("bad-query", "no such column"))
        }
        ("<statement>", _, [dropped]) if dropped.as_instance_of("Tables::List").is_some() => {
            Opinion::default().with_finding(Finding::warning("unused-list", "this list is dropped"))
        }
        (name, Type::Instance(row, models), _) if row == "Tables::Row" => {
            let [Type::Instance(model, _)] = &models[..] else { return Opinion::default() };
            column_type(host, model, name).map(Opinion::returns).unwrap_or_default()
        }
        (name, Type::Instance(list, models), _) if list == "Tables::List" => {
            let [Type::Instance(model, _)] = &models[..] else { return Opinion::default() };
            let model = Type::Singleton(model.clone());
            match host.method(&model, name) {
                MethodLookup::Found(_) => Opinion::returns(host.result_of(&model, name)),
                MethodLookup::Missing => Opinion::undefined(["first"]),
                MethodLookup::Unknown => Opinion::default(),
            }
        }
        _ => Opinion::default(),
    }
}

fn check_query(text: &str, finding: Finding) -> Opinion {
    let Some(start) = text.find("oops") else { return Opinion::default() };
    Opinion::default()
        .with_finding(finding.at(Place::InsideArgument(0, start..start + "oops".len())))
}
