//! What a file declares, flattened. Declared names are absolute; those in types are as written.

use rbkind_diagnostics::{Diagnostic, Span};
use rbkind_hkt::{Directive, Expr, MethodExpr};
use rbkind_types::{Name, Side, Variance, Visibility};
use rustc_hash::FxHashMap;

/// The namespace of what stands outside any class or module.
pub(crate) const TOP_LEVEL: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Contents {
    pub(crate) uses: Vec<Use>,
    /// A namespace is an index into these.
    pub(crate) owners: Vec<Owner>,
    pub(crate) aliases: Vec<TypeAlias>,
    pub(crate) class_aliases: Vec<ClassAlias>,
    /// Globals too, whose names start with `$`.
    pub(crate) constants: Vec<Constant>,
    /// The `hkt_*` directives, wherever they stand, each with its namespace.
    pub(crate) registry_directives: Vec<(u32, Annotation)>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The file does not parse, so only its names and registry directives are known.
    pub(crate) is_salvaged: bool,
    /// It comes from the comments of a Ruby file.
    pub(crate) is_inline: bool,
    /// The types that such comments give expressions, by their position in the file.
    pub(crate) asserted_types: FxHashMap<usize, Constant>,
}

#[derive(Debug)]
pub(crate) enum Use {
    /// `use A::B as C`.
    Single { short: Name, full: Name },
    /// `use A::*`.
    Wildcard(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnerKind {
    Class,
    Module,
    Interface,
}

/// One declaration of a class, module or interface.
#[derive(Debug)]
pub(crate) struct Owner {
    pub(crate) kind: OwnerKind,
    pub(crate) name: Name,
    pub(crate) span: Span,
    /// The namespace around it.
    pub(crate) outer: u32,
    pub(crate) params: Vec<Param>,
    pub(crate) relations: Vec<Relation>,
    pub(crate) methods: Vec<Method>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) annotations: Vec<Annotation>,
}

impl Owner {
    pub(crate) fn new(kind: OwnerKind, name: Name, span: Span, outer: u32) -> Self {
        Self {
            kind,
            name,
            span,
            outer,
            params: Vec::new(),
            relations: Vec::new(),
            methods: Vec::new(),
            variables: Vec::new(),
            annotations: Vec::new(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Param {
    pub(crate) name: Name,
    pub(crate) variance: Variance,
    pub(crate) bound: Option<Expr>,
    pub(crate) default: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RelationKind {
    Superclass,
    Include,
    Prepend,
    Extend,
    SelfType,
}

#[derive(Debug)]
pub(crate) struct Relation {
    pub(crate) kind: RelationKind,
    pub(crate) path: Name,
    pub(crate) arguments: Vec<Expr>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Method {
    pub(crate) name: Name,
    pub(crate) side: Side,
    pub(crate) visibility: Visibility,
    pub(crate) span: Span,
    pub(crate) body: MethodBody,
    pub(crate) annotations: Vec<Annotation>,
}

#[derive(Clone, Debug)]
pub(crate) enum MethodBody {
    /// `adds` is for `| ...`.
    Overloads {
        overloads: Vec<WrittenOverload>,
        adds: bool,
    },
    Reader(Expr),
    Writer(Expr),
    Alias(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct WrittenOverload {
    pub(crate) ty: MethodExpr,
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) implicitly_returns_nil: bool,
}

/// An instance variable, or a class variable, which is listed on the instance side.
#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) side: Side,
    pub(crate) ty: Expr,
    /// Implied by an attribute, so a declaration of its own counts for more.
    pub(crate) is_implied: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub(crate) directive: Directive,
    /// Between the delimiters.
    pub(crate) payload: Span,
}

#[derive(Debug)]
pub(crate) struct TypeAlias {
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(crate) namespace: u32,
    pub(crate) params: Vec<Param>,
    pub(crate) body: Expr,
}

#[derive(Debug)]
pub(crate) struct ClassAlias {
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(crate) namespace: u32,
    pub(crate) target: Name,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(crate) namespace: u32,
    pub(crate) ty: Expr,
}

impl Contents {
    /// The absolute name of what is declared as `path` in `namespace`.
    pub(crate) fn declared_name(&self, namespace: u32, path: Name) -> Name {
        match (path.as_str().strip_prefix("::"), self.owners.get(namespace as usize)) {
            (Some(absolute), _) => Name::new(absolute),
            (None, Some(outer)) => outer.name.child(path),
            (None, None) => path,
        }
    }
}
