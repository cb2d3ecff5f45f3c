//! A guest that does whichever misdeed its first argument, or its config's `misdeed`, names. It uses
//! the raw interface, because the SDK cannot build most of what it returns.

#![cfg(target_arch = "wasm32")]
#![expect(clippy::too_many_arguments, reason = "in the generated bindings")]

use std::hint::black_box;
use std::sync::atomic::{AtomicI64, Ordering};

use rbkind::plugin::hooks::{
    AddedMethod, Diagnostic, Finding, Origin, Outcome, Place, Severity, SignatureFile, Span,
};
use rbkind::plugin::host::{self, ValueNode};
use rbkind::plugin::types::{Field, Named, Node, Shape};

wit_bindgen::generate!({ path: "../../../../wit/0.1", world: "plugin" });

const ESCAPES: &str = "\u{1b}[2J\u{9b}31m\u{202e}\r\nforged.rb:1:1: error";

static CALLS: AtomicI64 = AtomicI64::new(0);

struct Unruly;

export!(Unruly);

impl Guest for Unruly {
    fn prepare() -> Result<Contribution, String> {
        let misdeed = setting("misdeed");
        act(&misdeed, 0)?;
        let path = setting("path");
        let report = |message: String| Diagnostic {
            rule: "report".into(),
            severity: Severity::Error,
            message,
            origin: Origin::File((path.clone(), Span { start: 1, end: u32::MAX })),
        };
        let diagnostics = match misdeed.as_str() {
            "read" => vec![report(read(&path))],
            "list" => vec![report(host::list_files(&path).map_or_else(|it| it, |it| it.join(" ")))],
            "point" => vec![report("look here".into())],
            "flood_diagnostics" => vec![report("again".into()); 10_000],
            "read_for_ever" => loop {
                host::read_file(&path)?;
            },
            _ => vec![],
        };
        let signatures = (misdeed == "escapes_in_rbs")
            .then(|| SignatureFile { name: "a.rbs".into(), rbs: ESCAPES.into() });
        Ok(Contribution {
            registrations: vec![],
            definitions: vec![],
            call_filters: vec![],
            open_receivers: vec![],
            signatures: signatures.into_iter().collect(),
            facts: vec![],
            diagnostics,
        })
    }

    fn body_callback(_: String, arguments: Vec<FlatType>) -> Result<FlatType, String> {
        let (misdeed, number) = order(&arguments);
        act(misdeed, number)
    }

    fn return_callback(call: Call) -> Result<Opinion, String> {
        let (misdeed, number) = order(&call.arguments);
        let finding = |rule: &str, message: &str, place| Finding {
            rule: rule.into(),
            severity: Severity::Error,
            message: message.into(),
            place,
        };
        let findings = match misdeed {
            "flood_diagnostics" => vec![finding("report", "again", Place::Call); 10_000],
            "escapes_in_message" => vec![finding("report", ESCAPES, Place::Call)],
            "escapes_in_rule" => vec![finding(ESCAPES, "text", Place::Call)],
            "no_such_argument" => vec![finding("report", "text", Place::Argument(99))],
            _ => vec![],
        };
        let outcome = Outcome::Returns(act(misdeed, number)?);
        Ok(Opinion { outcome, early_return: None, narrowings: vec![], findings })
    }

    fn declaration_callback(declaration: Declaration) -> Result<Additions, String> {
        let (misdeed, number) = order(&declaration.arguments);
        let signature = act(misdeed, number)?;
        let methods = vec![AddedMethod { name: "added".into(), is_singleton: false, signature }];
        Ok(Additions { mixins: vec![], methods, facts: vec![] })
    }
}

fn act(misdeed: &str, number: i64) -> Result<FlatType, String> {
    let class = |name: &str| Node::Instance(Named { name: name.into(), arguments: vec![] });
    let stack = |first: Node, height: u32, width: usize| {
        let above = (0..height).map(|below| Node::Tuple(vec![below; width]));
        [first].into_iter().chain(above).collect()
    };
    Ok(match misdeed {
        "spin" => loop {
            black_box(());
        },
        "dawdle" => vec![Node::Integer((0..number.max(1_000_000)).map(black_box).sum())],
        "recurse" => vec![Node::Integer(recurse(1))],
        "recurse_with_frames" => vec![Node::Integer(recurse_with_frames(1))],
        "grow" => loop {
            grow_by(16);
        },
        "hoard" => {
            grow_by(64);
            vec![Node::Integer(number)]
        }
        "trap" => std::arch::wasm32::unreachable(),
        "flood_calls" => loop {
            host::fact("key");
        },
        "flood_logs" => loop {
            host::log(ESCAPES);
        },
        "flood_names" => loop {
            host::reduce(&[class(&format!("C{}", CALLS.fetch_add(1, Ordering::Relaxed)))]);
        },
        "reduce_itself" => host::reduce(&[
            Node::Symbol(misdeed.into()),
            Node::Integer(number + 1),
            Node::App(Named { name: "unruly::act".into(), arguments: vec![0, 1] }),
        ]),
        "count" => vec![Node::Integer(CALLS.fetch_add(1, Ordering::Relaxed))],
        "read_in_callback" => vec![Node::String(read("granted/a.txt"))],
        "empty_type" => vec![],
        "cyclic_type" => vec![Node::Tuple(vec![0])],
        "dangling_type" => vec![Node::Nil, Node::Union(vec![0, u32::MAX])],
        "dangling_question" => host::reduce(&[Node::Dynamic(7)]),
        "doubling_type" => stack(Node::Nil, 64, 2),
        "deep_type" => stack(Node::Nil, 1000, 1),
        "long_type" => stack(Node::String("x".repeat(1 << 20)), 1, 1000),
        "huge_output" => vec![Node::String("x".repeat(32 << 20))],
        "twin_keys" => {
            let field = Field { key: 0, value: 0, required: true };
            vec![Node::Nil, Node::Shape(Shape { fields: vec![field; 2], open: false })]
        }
        "escapes_in_name" => vec![class(ESCAPES)],
        "escapes_in_error" => return Err(ESCAPES.into()),
        "escapes_in_panic" => {
            host::abort(ESCAPES);
            vec![Node::Nil]
        }
        _ => vec![Node::Nil],
    })
}

/// Writes to the memory too, or the system would not have to provide it.
fn grow_by(mebibytes: usize) {
    let mut block = Vec::<u8>::with_capacity(mebibytes << 20);
    block.spare_capacity_mut().iter_mut().step_by(4096).for_each(|byte| _ = byte.write(1));
    std::mem::forget(black_box(block));
}

/// Uses only the machine's stack.
#[inline(never)]
fn recurse(depth: i64) -> i64 {
    if depth == 0 { 0 } else { recurse(depth + 1).rotate_left(1) ^ recurse(depth + 2) }
}

/// Uses the stack in linear memory too.
#[inline(never)]
fn recurse_with_frames(depth: i64) -> i64 {
    let frame = black_box([depth; 256]);
    if depth == 0 { 0 } else { recurse_with_frames(depth + 1) ^ black_box(frame)[0] }
}

fn read(path: &str) -> String {
    host::read_file(path).map_or_else(|it| it, |bytes| String::from_utf8_lossy(&bytes).into())
}

fn order(arguments: &[FlatType]) -> (&str, i64) {
    let mut roots = arguments.iter().filter_map(|ty| ty.last());
    let misdeed = if let Some(Node::Symbol(name)) = roots.next() { name.as_str() } else { "" };
    (misdeed, if let Some(Node::Integer(number)) = roots.next() { *number } else { 0 })
}

fn setting(key: &str) -> String {
    let config = host::config();
    let Some(ValueNode::Table(entries)) = config.last() else { return String::new() };
    match entries.iter().find(|(name, _)| name == key).map(|&(_, at)| &config[at as usize]) {
        Some(ValueNode::Text(text)) => text.clone(),
        _ => String::new(),
    }
}
