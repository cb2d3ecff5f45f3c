//! A well-behaved plugin that uses every hook and every import.

use rbkind_sdk::{
    Additions, Call, Contribution, Declaration, Finding, Host, MixinKind, Narrowing, Opinion,
    Origin, Place, Plugin, Result, Type, Value, word_at,
};

struct Sampler;

rbkind_sdk::export!(Sampler);

impl Plugin for Sampler {
    /// Each line of a table is `name: type`.
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        let mut contribution = Contribution::default();
        let config = host.config();
        let mut paths = host.files("tables/*.txt")?;
        paths.extend(config.get("extra").and_then(Value::as_str).map(str::to_owned));
        for path in paths {
            host.log(&format!("reading {path}"));
            match host.read_text(&path) {
                Ok(text) => read_table(&mut contribution, &path, &text),
                Err(error) => {
                    let origin = Origin::Config("extra".into());
                    contribution.error("bad-table", error.to_string(), origin);
                }
            }
        }
        contribution.signature("row.rbs", "class Sampler::Row\nend\n");
        contribution.intercept(Type::class("Sampler::Row"), &["*"]);
        Ok(contribution)
    }

    fn body(host: &dyn Host, _: &str, arguments: &[Type]) -> Result<Type> {
        let [question, subject] = arguments else { return Err("wanted two arguments".into()) };
        let key = subject.as_text().unwrap_or_default();
        Ok(match (question.as_text(), subject) {
            (Some("echo"), _) => subject.clone(),
            (Some("reduce"), _) => host.reduce(subject),
            (Some("display"), _) => Type::String(host.display(subject)),
            (Some("fact"), _) => host.fact_text(key).map_or(Type::Nil, Type::String),
            (Some("config"), _) => Type::String(format!("{:?}", host.config().get(key))),
            (Some("subtype"), Type::Tuple(pair)) => {
                Type::Symbol(format!("{:?}", host.subtype(&pair[0], &pair[1])))
            }
            (Some("panic"), _) => panic!("cannot go on with {key}"),
            _ => return Err("no such question".into()),
        })
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        Ok(match (call.method.as_str(), &call.arguments[..]) {
            ("query", [Type::String(query)]) => match query.find("oops") {
                Some(start) => {
                    let place = Place::InsideArgument(0, start..start + "oops".len());
                    Opinion::default().with_finding(Finding::error("oops", "a slip").at(place))
                }
                None => Opinion::returns(Type::class("Sampler::Row")),
            },
            ("text?", [_]) => Opinion::default().with_narrowing(Narrowing {
                argument: Some(0),
                if_truthy: Some(Type::string()),
                if_falsy: None,
            }),
            ("yield", [value]) => Opinion::returns(value.clone()).with_early_return(Type::Nil),
            ("fields", _) => {
                let names = call.enclosing.facts.iter().map(|it| Type::Symbol(it.value.clone()));
                Opinion::returns(Type::Tuple(names.collect()))
            }
            ("query" | "text?" | "yield", _) => Opinion::default(),
            (column, _) if host.fact(column).is_some() => {
                Opinion::returns(Type::app(format!("sampler::{column}"), []))
            }
            _ => Opinion::undefined(["width", "height"]),
        })
    }

    /// `field :name, String, optional: true`.
    fn declaration(_: &dyn Host, declaration: &Declaration) -> Result<Additions> {
        let mut additions = Additions::default();
        if let [Type::Symbol(name), Type::Singleton(class)] = &declaration.arguments[..] {
            let is_optional = declaration.keyword("optional") == Some(&Type::Bool(true));
            let ty = if is_optional { Type::class(class).or_nil() } else { Type::class(class) };
            additions.method(name, Type::proc([], ty.clone()));
            additions.singleton_method(format!("by_{name}"), Type::proc([ty], Type::InstanceType));
            additions.mixin(MixinKind::Include, "Sampler::HasFields");
            additions.fact("field", name);
        }
        Ok(additions)
    }
}

fn read_table(contribution: &mut Contribution, path: &str, text: &str) {
    for (index, line) in text.lines().enumerate() {
        let origin = Origin::File(path.to_owned(), word_at(text, index + 1, 1));
        match line.split_once(": ").filter(|(name, _)| !name.contains(' ')) {
            Some((name, ty)) => {
                contribution.define(format!("sampler::{name}"), ty, origin);
                contribution.fact(name, ty);
            }
            None => contribution.error("bad-table", "expected `name: type`", origin),
        }
    }
}
