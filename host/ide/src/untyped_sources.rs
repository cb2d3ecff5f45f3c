//! The methods and variables whose signatures would type the most calls.

use std::collections::BTreeMap;

use rbkind_classes::{Environment, FileIndex};
use rbkind_diagnostics::{FileId, Location};
use rbkind_infer::{Inspection, UntypedOrigin, dispatch_class};
use rbkind_project::{Crash, Session};
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Name, Side, Type};
use rustc_hash::FxHashMap;

use crate::each_file::in_each_part;

pub struct UntypedSource {
    /// `Order#total`, `Order.find` or `@lines in Order`.
    pub name: String,
    /// A method's definition, or the first use of a variable.
    pub location: Location,
    /// The calls whose receiver is untyped because of it.
    pub calls: usize,
}

/// The largest first. Tests are left out, since their doubles and helpers are no place for types.
pub fn untyped_sources(session: &Session) -> (Vec<UntypedSource>, Vec<Crash>) {
    let (files, crashes) = in_each_part(session, |session, file| {
        let environment = session.project.environment();
        let source = environment.file(file);
        if source.id.is_test() {
            return Vec::new();
        }
        let inspection = session.analysis().inspect(file);
        let receivers = inspection.calls().iter().map(|it| (it.node, it.receiver)).collect();
        Tracer { environment, file, id: source.id, tree: &source.tree, receivers }.all(&inspection)
    });
    let mut totals = BTreeMap::<String, (Location, usize)>::new();
    for (name, location) in files.into_iter().flatten() {
        let total = totals.entry(name).or_insert((location, 0));
        *total = (total.0.min(location), total.1 + 1);
    }
    let source = |(name, (location, calls))| UntypedSource { name, location, calls };
    let mut sources = Vec::from_iter(totals.into_iter().map(source));
    sources.sort_by_key(|it| std::cmp::Reverse(it.calls));
    (sources, crashes)
}

struct Tracer<'a> {
    environment: &'a Environment,
    file: FileIndex,
    id: FileId,
    tree: &'a Tree,
    receivers: FxHashMap<NodeId, Type>,
}

impl Tracer<'_> {
    /// One for each call that a signature could type.
    fn all(&self, inspection: &Inspection) -> Vec<(String, Location)> {
        let calls = inspection.calls().iter().filter(|call| call.has_explicit_receiver);
        let sources = calls.filter_map(|call| match call.untyped_origin? {
            UntypedOrigin::Result(call) => self.called_method(call),
            UntypedOrigin::Parameter(read) => self.method_of_parameter(read),
            UntypedOrigin::InstanceVariable(read) => self.variable(read),
            _ => None,
        });
        sources.collect()
    }

    fn called_method(&self, call: NodeId) -> Option<(String, Location)> {
        let (class, side) = dispatch_class(*self.receivers.get(&call)?)?;
        self.without_signature(class, side, self.tree.call(call)?.name()?)
    }

    fn method_of_parameter(&self, read: NodeId) -> Option<(String, Location)> {
        let Node::Local(local) = self.tree[read] else { return None };
        let def = self.tree.def_around(read)?;
        self.tree[def].params.iter().find(|param| param.local == Some(local))?;
        let (class, side) = self.environment.def_context(self.file, def).owner?;
        self.without_signature(class, side, self.tree[def].name)
    }

    fn without_signature(&self, class: Name, side: Side, name: Name) -> Option<(String, Location)> {
        let method = self.environment.method(class, side, name).found()?;
        let location = self.environment.method_location(method)?;
        let separator = if method.side == Side::Singleton { '.' } else { '#' };
        let label = || format!("{}{separator}{}", method.owner, method.name);
        method.signature.is_none().then(|| (label(), location))
    }

    fn variable(&self, read: NodeId) -> Option<(String, Location)> {
        let Node::InstanceVariable(name) = self.tree[read] else { return None };
        let def = self.tree.def_around(read)?;
        let (class, _) = self.environment.def_context(self.file, def).owner?;
        Some((format!("{name} in {class}"), self.id.at(self.tree.span(read))))
    }
}
