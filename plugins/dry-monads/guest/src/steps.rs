//! The rules about a step whose Result is never unwrapped.

use rbkind_sdk::{Call, Finding, Host, Node, NodeKind, Opinion, Type};

use crate::mixins::WRAPPED;
use crate::monad::{Monad, Variant, unfolded};
use crate::notation::includes;
use crate::operation;
use crate::parameter_use::{Slot, Use, parameter_use};

pub fn dropped(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let result = unfolded(host, call.arguments.first()?);
    Monad::of(host, result.guess()).filter(|it| it.has(Variant::Failure))?;
    let keyword = unwrapping_keyword(host, call)?;
    let statement = host.call_tree().filter(|it| !handles_failure(it) && !reports_failure(it))?;
    if fails_anyway(host, call.enclosing.class.as_ref()?, &statement) {
        return None;
    }
    let message = match statement.method()? {
        "Failure" => {
            "this Failure is dropped, and the method carries on; is `return` missing?".into()
        }
        step => format!(
            "`{step}` can fail, but its Result is dropped; put `{keyword}` before it, or assign it to a `_name`"
        ),
    };
    Some(Opinion::default().with_finding(Finding::warning("unused-result", message)))
}

/// Whether the chain has a link that looks at the failure, or only shows the value.
fn handles_failure(statement: &Node) -> bool {
    const HANDLERS: [&str; 7] = ["alt_map", "either", "or", "or_fmap", "tap", "then", "value_or"];
    const PROBES: [&str; 4] = ["assert_type", "dump_type", "p", "pp"];
    let mut methods = statement.chain().into_iter().filter_map(Node::method);
    methods.any(|it| HANDLERS.contains(&it) || PROBES.contains(&it))
}

/// A step that records a failure is done as well as it can be, and must not hide that failure.
fn reports_failure(statement: &Node) -> bool {
    let links = statement.chain();
    let class = links.first().and_then(|it| it.receiver()?.constant()?.rsplit("::").next());
    let names =
        links.iter().filter_map(|it| it.method()).chain(class).filter(|&it| it != "Failure");
    names.map(str::to_ascii_lowercase).any(|it| it.contains("error") || it.contains("failure"))
        || statement.walk().any(|it| it.method() == Some("failure"))
}

/// Whether the statements beside it end in a Failure, whatever this one did.
fn fails_anyway(host: &dyn Host, class: &str, statement: &Node) -> bool {
    let is_failure = |node: &Node| node.method() == Some("Failure");
    let ends_in_failure = |node: &Node| match &node.children[..] {
        [returned] if node.kind == NodeKind::Other => is_failure(returned),
        _ => is_failure(node) || node.method() == Some("raise"),
    };
    let is_it = |node: &&Node| node.span == statement.span && node.path == statement.path;
    let definitions = host.statements(class);
    let mut bodies = definitions.iter().flat_map(|it| it.tree.walk());
    bodies.any(|body| {
        body.children.iter().skip_while(|it| !is_it(it)).skip(1).last().is_some_and(ends_in_failure)
    })
}

/// The receiver is a Result that is given to a method.
pub fn passed(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let [receiver, Type::Symbol(method), slot] = &call.arguments[..] else { return None };
    let keyword = unwrapping_keyword(host, call)?;
    let slot = match slot {
        Type::Integer(position) => Slot::Position(usize::try_from(*position).ok()?),
        keyword => Slot::Keyword(keyword.as_text()?),
    };
    let problem = match method.as_str() {
        "Success" => "this is a Result already, and `Success` nests it".to_owned(),
        _ if parameter_use(host, receiver.guess(), method, slot) == Use::AsPayload => {
            format!("this is a Result, but `{method}` uses it as the value inside")
        }
        _ => return None,
    };
    let message = format!("{problem}; is `{keyword}` missing where it is made?");
    Some(Opinion::default().with_finding(Finding::warning("missing-yield", message)))
}

/// What unwraps a Result in the enclosing method, if anything does.
fn unwrapping_keyword(host: &dyn Host, call: &Call) -> Option<&'static str> {
    let (class, method) = (call.enclosing.class.as_ref()?, call.enclosing.method.as_ref()?);
    let this = match call.enclosing.is_singleton {
        true => Type::Singleton(class.clone()),
        false => Type::class(class),
    };
    let is_listed = || {
        host.class_facts(class, WRAPPED).iter().any(|it| it.class == *class && it.value == *method)
    };
    if includes(host, &this, "Dry::Monads::Do::All") || !call.enclosing.is_singleton && is_listed()
    {
        Some("yield")
    } else {
        (!call.enclosing.is_singleton && operation::wraps(host, class, method)).then_some("step")
    }
}
