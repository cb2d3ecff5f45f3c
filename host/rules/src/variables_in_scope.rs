//! The variables that an author has at hand at some point of a file.

use rbkind_classes::Roles;
use rbkind_diagnostics::Span;
use rbkind_syntax::{DefId, Node, Tree};
use rbkind_types::Name;

use crate::context::Context;
use crate::spelling::{MAX_REPEATS, slip_among};

/// The local or instance variable that a bare `name` at `span` is a slip for.
pub(crate) fn variable_meant(cx: Context<'_>, name: Name, span: Span) -> Option<Name> {
    // A gem may well supply the reader of a variable that the project sets.
    let variable = || without_sigil(cx, name).filter(|_| cx.env.every_gem_is_in_sight());
    let is_a_gems = !cx.env.every_gem_is_in_sight() && cx.env.name_usage(name).uses > MAX_REPEATS;
    slip_among(name, locals_at(cx.tree, span)).filter(|_| !is_a_gems).or_else(variable)
}

/// The instance variable of this file that `name` lacks only the `@` of.
pub(crate) fn without_sigil(cx: Context<'_>, name: Name) -> Option<Name> {
    let variable = Name::new(&format!("@{name}"));
    let is_assigned = cx.env.vocabulary().usage(variable).is(Roles::ASSIGNED);
    (is_assigned && assigned_variables(cx).any(|it| it == variable)).then_some(variable)
}

/// The instance variables that the file assigns, or that are assigned for it if it is a template.
pub(crate) fn assigned_variables(cx: Context<'_>) -> impl Iterator<Item = Name> {
    let files = [cx.file].into_iter().chain(cx.env.variable_sources(cx.file));
    files.map(move |file| cx.env.file(file)).flat_map(|file| {
        let writes = file.declarations.variable_writes.iter();
        writes.filter_map(move |write| match file.tree[write.item.variable] {
            Node::InstanceVariable(name) => Some(name),
            _ => None,
        })
    })
}

/// The locals of the method around `span`, or of the whole file outside any.
pub(crate) fn locals_at(tree: &Tree, span: Span) -> Vec<Name> {
    let Some(def) = def_around(tree, span) else { return tree.local_names().to_vec() };
    let inner = tree.nodes_in(def).flat_map(|(id, node)| {
        let params = tree.closure(id).into_iter().flat_map(|block| &block.params);
        let own = if let Node::Local(local) = node { Some(local) } else { None };
        params.filter_map(|it| it.local).chain(own)
    });
    tree[def].params.iter().filter_map(|it| it.local).chain(inner).map(|it| tree[it]).collect()
}

pub(crate) fn def_around(tree: &Tree, span: Span) -> Option<DefId> {
    tree.defs().find(|&(_, node)| tree.span(node).covers(span)).map(|(def, _)| def)
}
