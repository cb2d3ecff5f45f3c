//! The one guess at an instance variable that needs no caller: `initialize`'s default for it.

use rbkind_classes::{Site, Writer};
use rbkind_syntax::{Node, ParamKind};
use rbkind_types::{Name, Type};

use crate::call::dispatch_class;
use crate::value::Value;
use crate::walk::Walker;

impl Walker<'_> {
    /// `Finder`, for the `@finder` of `def initialize(finder: Finder.new) = @finder = finder`.
    pub(super) fn default_collaborator(&self, owner: Type, name: Name) -> Option<Value> {
        let (class, side) =
            dispatch_class(owner).filter(|_| self.task.analysis.follows_guesses())?;
        let [Writer::Method(body)] = self.task.variable(class, side, name).writers[..] else {
            return None;
        };
        let (tree, def) = (&self.env.file(body.file).tree, self.env.def(body));
        if def.name != Name::INITIALIZE {
            return None;
        }
        let given = tree.nodes_in(body.def).find_map(|(_, node)| match node {
            Node::Assign { target, value } if tree[target] == Node::InstanceVariable(name) => {
                Some(tree[value])
            }
            _ => None,
        });
        let param =
            def.params.iter().find(|it| it.local.map(Node::Local) == given && given.is_some())?;
        let ParamKind::Keyword(Some(node)) = param.kind else { return None };
        let is_made = |node| tree.call(node).filter(|it| it.name() == Some(Name::NEW))?.receiver;
        let Node::Constant(..) = tree[is_made(node).unwrap_or(node)] else { return None };
        let scope = self.env.def_context(body.file, body.def).scope;
        let default = self.task.value_at(Site { file: body.file, node, scope });
        Some(default.or_untyped().loosened().unverified())
    }
}
