//! Trees, classes and claims, from the interface's records and into them.

use std::rc::Rc;

use super::flat::{flatten, unflatten};
use super::hooks::{MAX_FINDINGS, bytes, each};
use super::syntax::{SyntaxKind, Tree};
use super::{program, wit_classes as wit};
use crate::{
    Changes, Claim, Class, Constant, Method, MethodBody, MethodLookup, Node, NodeKind, Statement,
    Type,
};

impl From<Tree> for Node {
    fn from(tree: Tree) -> Self {
        let path: Rc<str> = tree.path.into();
        let mut finished: Vec<Self> = Vec::new();
        for node in tree.nodes {
            let children = finished.split_off(finished.len() - node.children as usize);
            let (kind, span) = (node.kind.into(), bytes(node.span));
            finished.push(Self { kind, children, path: path.clone(), span });
        }
        finished.pop().expect("a tree has a root")
    }
}

impl From<SyntaxKind> for NodeKind {
    fn from(kind: SyntaxKind) -> Self {
        match kind {
            SyntaxKind::Literal(value) => Self::Literal(unflatten(&value)),
            SyntaxKind::Interpolated(text) => Self::Interpolated(text),
            SyntaxKind::Constant((written, resolved)) => Self::Constant { written, resolved },
            SyntaxKind::Variable(name) => Self::Variable(name),
            SyntaxKind::SelfReference => Self::SelfReference,
            SyntaxKind::Array => Self::Array,
            SyntaxKind::Hash => Self::Hash,
            SyntaxKind::Keywords => Self::Keywords,
            SyntaxKind::Pair => Self::Pair,
            SyntaxKind::Splat => Self::Splat,
            SyntaxKind::Call((method, has_receiver)) => Self::Call { method, has_receiver },
            SyntaxKind::Block => Self::Block,
            SyntaxKind::Lambda => Self::Lambda,
            SyntaxKind::BlockPass => Self::BlockPass,
            SyntaxKind::Parameter((kind, name)) => Self::Parameter(kind.into(), name),
            SyntaxKind::Assignment => Self::Assignment,
            SyntaxKind::Definition(name) => Self::Definition(name),
            SyntaxKind::Namespace(path) => Self::Namespace(path),
            SyntaxKind::Other => Self::Other,
            SyntaxKind::Omitted => Self::Omitted,
        }
    }
}

impl From<wit::Class> for Class {
    fn from(class: wit::Class) -> Self {
        let wit::Class { name, is_module, is_open, superclass, ancestors, origin } = class;
        Self { name, is_module, is_open, superclass, ancestors, origin: origin.into() }
    }
}

impl From<wit::Statement> for Statement {
    fn from(statement: wit::Statement) -> Self {
        Self { declaration: statement.declaration.into(), tree: statement.tree.into() }
    }
}

impl From<program::Constant> for Constant {
    fn from(constant: program::Constant) -> Self {
        match constant {
            program::Constant::Class(name) => Self::Class(name),
            program::Constant::Value((name, tree)) => Self::Value(name, tree.into()),
        }
    }
}

impl From<program::MethodLookup> for MethodLookup {
    fn from(lookup: program::MethodLookup) -> Self {
        let method = match lookup {
            program::MethodLookup::Found(method) => method,
            program::MethodLookup::Missing => return Self::Missing,
            program::MethodLookup::Unknown => return Self::Unknown,
        };
        let overloads = method.overloads.iter().filter_map(|it| match unflatten(it) {
            Type::Proc(callable) => Some(*callable),
            _ => None,
        });
        Self::Found(Method {
            owner: method.owner,
            overloads: overloads.collect(),
            is_def: method.is_def,
            is_public: method.is_public,
            origin: method.origin.into(),
        })
    }
}

pub(super) fn changes_of(class: String, mut changes: Changes) -> wit::Changes {
    changes.diagnostics.truncate(MAX_FINDINGS);
    changes.others.push((class, changes.own));
    let classes = each(changes.others, |(class, changes)| wit::ClassChanges {
        class,
        superclass: changes.superclass,
        mixins: each(changes.mixins, |(kind, module)| (kind.into(), module)),
        methods: each(changes.methods, |it| wit::MethodChange {
            name: it.name,
            is_singleton: it.is_singleton,
            body: it.body.into(),
            origin: it.origin.into(),
        }),
        facts: changes.facts,
        is_open: changes.is_open,
    });
    wit::Changes { classes, diagnostics: each(changes.diagnostics, Into::into) }
}

impl From<MethodBody> for wit::MethodBody {
    fn from(body: MethodBody) -> Self {
        match body {
            MethodBody::Generated(ty) => Self::Generated(flatten(&ty)),
            MethodBody::Delegated { accessor, method } => Self::Delegated((accessor, method)),
            MethodBody::Signature(ty) => Self::Signature(flatten(&ty)),
            MethodBody::Stored => Self::Stored,
        }
    }
}

impl From<Claim> for wit::Claim {
    fn from(claim: Claim) -> Self {
        Self {
            superclass: claim.superclass,
            modules: claim.modules,
            variables: each(claim.variables, |(name, ty)| (name, flatten(&ty))),
            variables_from: claim.variables_from,
            has_other_locals: claim.has_other_locals,
            names: claim.names,
        }
    }
}
