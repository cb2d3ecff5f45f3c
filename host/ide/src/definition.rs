//! Where a method, a constant or a URI is defined.

use rbkind_classes::{Constant, Environment, FileIndex, ScopeId};
use rbkind_diagnostics::Location;
use rbkind_project::Session;
use rbkind_syntax::{ConstantScope, Node, NodeId, Tree};
use rbkind_types::Name;

/// For the method name or constant at a byte offset in a Ruby file.
pub fn definitions(session: &Session, file: FileIndex, offset: u32) -> Vec<Location> {
    let environment = session.project.environment();
    let tree = &environment.file(file).tree;
    let Some((node, scope)) = innermost(session, file, offset) else { return Vec::new() };
    match tree[node] {
        Node::Constant(within, name) => Vec::from_iter(match within {
            ConstantScope::Lexical => environment.constant_location(scope, name),
            ConstantScope::Root => environment.constant_location(ScopeId::TOP, name),
            ConstantScope::Within(outer) => class_named(environment, tree, outer, scope)
                .and_then(|class| environment.constant_location_in(class, name)),
        }),
        Node::Call(call) if tree[call].name_span.contains(offset) => {
            let inspection = session.analysis().inspect(file);
            let call = inspection.calls().iter().find(|call| call.node == node);
            call.map(|call| call.definitions.clone()).unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

/// For the URI at a byte offset in any text: its definition, else its registration.
pub fn uri_definition(session: &Session, text: &str, offset: usize) -> Option<Location> {
    let (before, after) = text.split_at_checked(offset)?;
    let is_in_uri = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == ':';
    let start = before.trim_end_matches(is_in_uri).len();
    let end = text.len() - after.trim_start_matches(is_in_uri).len();
    let uri = Name::new(text[start..end].trim_matches(':'));
    let constructor = session.project.environment().library().registry().constructor(uri)?;
    let defined = constructor.definitions.last().map(|it| it.provenance);
    Some(defined.or(constructor.registration().map(|it| it.provenance))?.location)
}

fn innermost(session: &Session, file: FileIndex, offset: u32) -> Option<(NodeId, ScopeId)> {
    let environment = session.project.environment();
    let tree = &environment.file(file).tree;
    let (mut node, mut scope) = (tree.root()?, ScopeId::TOP);
    loop {
        let mut inner = None;
        tree.for_each_child(node, |child| {
            if tree.span(child).contains(offset) {
                inner = Some(child);
            }
        });
        let Some(inner) = inner else { return Some((node, scope)) };
        if matches!(tree[node], Node::Namespace(it) if tree[it].body == Some(inner)) {
            scope = environment.body_scope(file, node).unwrap_or(scope);
        }
        node = inner;
    }
}

/// The class or module that a constant, written in `scope`, stands for.
pub(crate) fn class_named(
    environment: &Environment,
    tree: &Tree,
    node: NodeId,
    scope: ScopeId,
) -> Option<Name> {
    let Node::Constant(within, name) = tree[node] else { return None };
    let constant = match within {
        ConstantScope::Lexical => environment.constant(scope, name),
        ConstantScope::Root => environment.constant(ScopeId::TOP, name),
        ConstantScope::Within(outer) => {
            environment.constant_in(class_named(environment, tree, outer, scope)?, name)
        }
    };
    if let Constant::Class(class) = constant { Some(class) } else { None }
}
