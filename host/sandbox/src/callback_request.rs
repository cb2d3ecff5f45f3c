//! The arguments and the answer of each callback, as its memo and its budget see them.

use std::hash::Hash;

use rbkind_diagnostics::FileId;
use rbkind_hooks::{
    Additions, CallDetails, CallOpinion, CallSite, Changes, Claim, ClassSite, Declaration,
    MethodBody, Outcome, SyntaxTree,
};
use rbkind_types::{Kind, Name, Type};

use crate::text::printable;
use crate::trace::Described;

/// A node of a tree earns a callback the fuel of this many bytes of text.
const BYTES_PER_NODE: usize = 2;

pub(crate) trait CallbackRequest: Sized + Eq + Hash + Described {
    /// The URI, method, class or file that it is about.
    fn name(&self) -> Name;

    /// Positional and keyword arguments alike.
    fn arguments(&self) -> impl Iterator<Item = Type>;

    fn details(&self) -> Option<&CallDetails> {
        None
    }

    /// The same request from any file, if it has a path and nothing else that is its file's alone.
    fn without_path(&self) -> Option<Self> {
        None
    }

    fn trees(&self) -> impl Iterator<Item = &SyntaxTree> {
        self.details().and_then(|it| it.tree.as_ref()).into_iter()
    }

    /// What a failure's message says that it was asked about.
    fn subject(&self) -> String {
        printable(self.name().as_str())
    }

    /// The length of the String literals among its arguments, and the size of its trees.
    fn input_bytes(&self) -> usize {
        let length = |arm: &Type| match arm.kind() {
            Kind::String(text) => text.as_str().len(),
            _ => 0,
        };
        let literals =
            self.arguments().map(|ty| ty.guess().arms().iter().map(length).sum::<usize>());
        literals.chain(self.trees().map(|tree| tree.nodes.len() * BYTES_PER_NODE)).sum()
    }
}

/// What the body callback is asked to reduce.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub uri: Name,
    pub arguments: Vec<Type>,
}

impl CallbackRequest for Application {
    fn name(&self) -> Name {
        self.uri
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        self.arguments.iter().copied()
    }
}

impl Described for Application {
    fn lines(&self) -> Vec<String> {
        Type::app(self.uri, &self.arguments).lines()
    }
}

impl CallbackRequest for CallSite {
    fn name(&self) -> Name {
        self.method
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        self.arguments.iter().copied().chain(self.keywords.iter().map(|&(_, ty)| ty))
    }

    fn details(&self) -> Option<&CallDetails> {
        Some(&self.details)
    }

    fn without_path(&self) -> Option<Self> {
        let CallDetails { file: Some(_), tree: None, is_chained } = self.details else {
            return None;
        };
        let details = CallDetails { file: None, tree: None, is_chained };
        Some(Self { details, ..self.clone() })
    }
}

impl CallbackRequest for Declaration {
    fn name(&self) -> Name {
        self.method
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        self.all_arguments()
    }

    fn details(&self) -> Option<&CallDetails> {
        Some(&self.details)
    }
}

impl CallbackRequest for ClassSite {
    fn name(&self) -> Name {
        self.class.name
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        self.statements.iter().flat_map(|it| it.declaration.all_arguments())
    }

    fn trees(&self) -> impl Iterator<Item = &SyntaxTree> {
        self.statements.iter().map(|it| &it.tree)
    }
}

/// A template, which the claim callback is asked about.
impl CallbackRequest for FileId {
    fn name(&self) -> Name {
        Name::new(self.path())
    }

    fn arguments(&self) -> impl Iterator<Item = Type> {
        std::iter::empty()
    }
}

impl Described for FileId {
    fn lines(&self) -> Vec<String> {
        vec![self.to_string()]
    }
}

/// What a callback gives.
pub(crate) trait CallbackAnswer: Clone + Described {
    fn types(&self) -> Vec<Type>;
}

impl CallbackAnswer for Type {
    fn types(&self) -> Vec<Type> {
        vec![*self]
    }
}

impl CallbackAnswer for CallOpinion {
    fn types(&self) -> Vec<Type> {
        let result = if let Outcome::Result(ty) = self.outcome { Some(ty) } else { None };
        let narrowed = self.narrowings.iter().flat_map(|it| [it.if_truthy, it.if_falsy]);
        [result, self.early_return].into_iter().chain(narrowed).flatten().collect()
    }
}

impl CallbackAnswer for Additions {
    fn types(&self) -> Vec<Type> {
        self.methods.iter().map(|it| it.ty).collect()
    }
}

impl CallbackAnswer for Changes {
    fn types(&self) -> Vec<Type> {
        let methods = self.classes.iter().flat_map(|it| &it.methods);
        let typed = methods.filter_map(|it| match it.body {
            MethodBody::Generated(ty) | MethodBody::Signature(ty) => Some(ty),
            MethodBody::Delegated { .. } | MethodBody::Stored => None,
        });
        typed.collect()
    }
}

impl CallbackAnswer for Option<Claim> {
    fn types(&self) -> Vec<Type> {
        self.iter().flat_map(|it| &it.variables).map(|&(_, ty)| ty).collect()
    }
}
