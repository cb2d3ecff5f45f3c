//! A guest that misuses what interface 0.2 adds. A call's first argument, a file's name, or the
//! config's `misdeed` names the misdeed.

use std::hint::black_box;

use rbkind_sdk::{
    Call, Changes, Claim, Class, Contribution, Host, MixinKind, Node, NodeKind, Opinion, Origin,
    Plugin, Result, Statement, Type, Value,
};

struct Greedy;

rbkind_sdk::export!(Greedy);

impl Plugin for Greedy {
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        let mut contribution = Contribution::default();
        match host.config().get("misdeed").and_then(Value::as_str) {
            Some("measure") => {
                let measure = host.display(&measure(&host.read_ruby("db/big.rb")?));
                contribution.error("report", measure, Origin::Manifest);
            }
            Some("read_secret") => drop(host.read_ruby("lib/other.rb")?),
            Some("widen_grant") => {
                host.extend_manifest("[capabilities]\nread = ['**']");
                host.read_ruby("lib/other.rb")?;
            }
            Some(misdeed) => drop(act(host, misdeed)),
            None => {}
        }
        Ok(contribution)
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        let misdeed = call.arguments.first().and_then(Type::as_text).unwrap_or_default();
        Ok(Opinion::returns(act(host, misdeed.trim_start_matches("misdeed "))))
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        let first = statements.first().and_then(|it| it.declaration.arguments.first()?.as_text());
        let (name, here) = (class.name.as_str(), || class.origin.clone());
        let mut changes = Changes::default();
        match first.unwrap_or_default() {
            "flood_classes" => {
                changes.others =
                    (0..10_000).map(|it| (format!("C{it}"), Default::default())).collect()
            }
            "flood_methods" => (0..40_000)
                .for_each(|_| changes.own.method("a", Type::proc([], Type::Nil), Origin::Manifest)),
            "flood_findings" => {
                (0..1000).for_each(|it| changes.warning("report", it.to_string(), here()))
            }
            "no_proc" => changes.own.method("a", Type::Nil, here()),
            "point_elsewhere" => changes.error("report", "look", Origin::File(".env".into(), 0..9)),
            "point_beyond" => changes.error(
                "report",
                "look",
                Origin::File(statements[0].tree.path.to_string(), 7..usize::MAX),
            ),
            "tie_knots" => {
                changes.other("Left", Some("Right")).mixin(MixinKind::Include, "Left");
                changes.other("Right", Some("Left"));
                changes.other("Object", Some(name));
                changes.own.delegate("round", "round", here());
            }
            misdeed => changes.own.method("answer", Type::proc([], act(host, misdeed)), here()),
        }
        Ok(changes)
    }

    fn claim(host: &dyn Host, path: &str) -> Result<Option<Claim>> {
        let mut claim = Claim::new("Object");
        match path.rsplit('/').next().and_then(|it| it.split('.').next()).unwrap_or_default() {
            "flood_variables" => claim.variables = vec![("a".into(), Type::Nil); 50_000],
            "own_variables" => claim.variables_from = vec![(format!("Object ({path})"), vec![])],
            misdeed => claim.variables = vec![("answer".into(), act(host, misdeed))],
        }
        Ok(Some(claim))
    }
}

fn act(host: &dyn Host, misdeed: &str) -> Type {
    let subject = Type::Singleton("Subject".into());
    let flood = |ask: &dyn Fn(String)| (0..u64::MAX).map(|it| ask(format!("N{it}"))).count();
    match misdeed {
        "flood_resolve" => flood(&|name| drop(host.resolve(&name, Some("Subject")))),
        "flood_values" => flood(&|_| drop(host.resolve("Subject::VALUE", None))),
        "flood_class" => flood(&|_| drop(host.class("Subject"))),
        "flood_facts" => flood(&|name| drop(host.class_facts("Subject", &name))),
        "flood_statements" => flood(&|_| drop(host.statements("Subject"))),
        "flood_method" => flood(&|name| drop(host.method(&subject, &name))),
        "flood_results" => flood(&|name| drop(host.result_of(&subject, &name))),
        "flood_types" => flood(&|name| drop(host.parse_type(&name))),
        "flood_trees" => flood(&|_| {
            drop((host.call_tree(), host.call_path(), host.is_chained(), host.bundle_folder()))
        }),
        "flood_ruby" => flood(&|_| drop(host.read_ruby("db/big.rb"))),
        "flood_tables" => flood(&|name| host.extend_manifest(&format!("# {}", name.repeat(1000)))),
        "fill_memory" => flood(&|_| std::mem::forget(black_box(vec![1_u8; 64 << 20]))),
        "fill_memory_at_once" => black_box(vec![1_u8; 1 << 30]).len(),
        "deep_text" => return host.parse_type(&"[".repeat(100_000)).unwrap_or(Type::Bool(false)),
        "ask_itself" => return host.result_of(&subject, "again"),
        "ask_each_other" => {
            return Type::Tuple(["ping", "pong"].map(|it| host.result_of(&subject, it)).into());
        }
        "measure" => return host.call_tree().as_ref().map_or(Type::Nil, measure),
        _ => return Type::Nil,
    };
    Type::Nil
}

/// Its size to the nearest thousand, its depth, and whether it is cut short.
fn measure(tree: &Node) -> Type {
    fn depth(node: &Node) -> i64 {
        node.children.iter().map(|it| depth(it) + 1).max().unwrap_or(0)
    }
    let is_cut = tree.walk().any(|it| it.kind == NodeKind::Omitted);
    let thousands = (tree.walk().count() as i64 + 500) / 1000;
    Type::Tuple(vec![Type::Integer(thousands), Type::Integer(depth(tree)), Type::Bool(is_cut)])
}
