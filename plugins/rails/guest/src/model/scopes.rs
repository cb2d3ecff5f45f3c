//! `scope`, and the names that a query in a class body selects.

use rbkind_sdk::{Node, NodeKind, Origin, Parameter, Type};

use super::{Model, relation};
use crate::signatures::{any_arguments, reader, with_parameters};

/// A scope that ends in one of these gives whatever that does.
const TERMINALS: &str = "average collect count detect exists? find find_by find_by! first \
    flat_map group_by ids index_by last map maximum minimum pick pluck reject reverse size sort \
    sort_by sum take to_a to_h uniq + - | &";

impl Model<'_> {
    pub(super) fn scope(&mut self, name: &str, call: &Node, origin: &Origin) {
        let body = call.arguments().get(1).and_then(|it| match it.method() {
            Some("lambda") => it.block(),
            _ => Some(it).filter(|it| it.kind == NodeKind::Lambda),
        });
        let result = if body.is_some_and(|it| !self.gives_own_relation(it)) {
            Type::untyped()
        } else if self.reshapes_rows(call) {
            self.reshaping_scopes.push(name.to_owned());
            relation(Type::dynamic(Type::class(&self.class.name)))
        } else {
            relation(Type::InstanceType)
        };
        let signature = match body.and_then(parameters) {
            Some(parameters) => with_parameters(parameters, result),
            None => any_arguments(result),
        };
        self.changes.own.singleton_method(name, signature, origin.clone());
    }

    fn gives_own_relation(&self, body: &Node) -> bool {
        let chain = body.statements().last().map(Node::chain).unwrap_or_default();
        let start = chain.first().and_then(|it| it.receiver()?.constant());
        let is_terminal = |call: &&Node| {
            let has_block = call
                .children
                .last()
                .is_some_and(|it| matches!(it.kind, NodeKind::Block | NodeKind::BlockPass));
            TERMINALS.split(' ').any(|it| Some(it) == call.method())
                || call.method() == Some("select") && has_block
        };
        start.is_none_or(|it| self.class.descends_from(it)) && !chain.iter().any(is_terminal)
    }

    /// Whether the rows of a query may have other columns than the table, or be groups.
    pub(super) fn reshapes_rows(&self, query: &Node) -> bool {
        query.walk().any(|node| match node.method() {
            Some("group" | "from") => true,
            Some("select" | "reselect") => {
                node.arguments().iter().any(|it| !matches!(it.literal(), Some(Type::Symbol(_))))
            }
            Some(method) => self.reshaping_scopes.iter().any(|it| it == method),
            None => false,
        })
    }

    /// A record that `select("… AS total")` loaded has a `total`.
    pub(super) fn add_selected_names(&mut self, call: &Node) {
        for node in call.walk() {
            let (NodeKind::Literal(Type::String(sql)) | NodeKind::Interpolated(sql)) = &node.kind
            else {
                continue;
            };
            let words = sql.split(|it: char| !it.is_alphanumeric() && it != '_');
            let words = Vec::from_iter(words.filter(|it| !it.is_empty()));
            for pair in words.windows(2).filter(|it| it[0].eq_ignore_ascii_case("as")) {
                let is_taken = self.type_of_attribute(pair[1]).is_some()
                    || self
                        .host
                        .method(&Type::class(&self.class.name), pair[1])
                        .found()
                        .is_some_and(|it| it.is_def)
                    || self.changes.own.methods.iter().any(|it| it.name == pair[1]);
                if !is_taken {
                    self.method(pair[1], reader(Type::untyped()), &node.origin());
                }
            }
        }
    }
}

/// `None` if it may use `it` or numbered parameters.
fn parameters(lambda: &Node) -> Option<Vec<(Parameter, Type)>> {
    let is_implicit = |node: &Node| match &node.kind {
        NodeKind::Variable(name) | NodeKind::Call { method: name, .. } => {
            name == "it" || name == "_1"
        }
        _ => false,
    };
    let parameter = |node: &Node| match &node.kind {
        NodeKind::Parameter(Parameter::RequiredBlock | Parameter::OptionalBlock, _) => None,
        NodeKind::Parameter(kind, _) => Some((kind.clone(), Type::untyped())),
        _ => None,
    };
    (!lambda.walk().any(is_implicit))
        .then(|| lambda.parameters().iter().filter_map(parameter).collect())
}
