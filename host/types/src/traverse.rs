//! Walking and rebuilding types.

use smallvec::SmallVec;

use crate::union::Arms;
use crate::{Conditional, Field, Kind, Quantified, Term, Type};

impl Kind<'_> {
    pub fn for_each_child(self, mut visit: impl FnMut(Type)) {
        match self {
            Kind::Instance(_, children)
            | Kind::Tuple(children)
            | Kind::Interface(_, children)
            | Kind::Alias(_, children)
            | Kind::App(_, children)
            | Kind::Intersection(children)
            | Kind::Union(children) => children.iter().copied().for_each(visit),
            Kind::Refined(_, child)
            | Kind::Opaque(_, child)
            | Kind::Dynamic(child)
            | Kind::Term(Term::Rest(child)) => visit(child),
            Kind::Difference(left, right) | Kind::Term(Term::Indexed(left, right)) => {
                [left, right].into_iter().for_each(visit);
            }
            Kind::Shape(shape) => shape.fields.iter().map(|field| field.value).for_each(visit),
            Kind::Proc(callable) => callable.types().for_each(visit),
            Kind::Applied(head, args) => [head].iter().chain(args).copied().for_each(visit),
            Kind::Forall(variables, body) => {
                variables.iter().map(|variable| variable.bound).chain([body]).for_each(visit);
            }
            Kind::Term(Term::Conditional(it)) => {
                [it.subject, it.against, it.then, it.otherwise].into_iter().for_each(visit);
            }
            Kind::Nil
            | Kind::Bool(_)
            | Kind::Integer(_)
            | Kind::Float(_)
            | Kind::String(_)
            | Kind::Symbol(_)
            | Kind::Singleton(_)
            | Kind::IntRange(_)
            | Kind::Var(_)
            | Kind::SelfType
            | Kind::InstanceType
            | Kind::ClassType
            | Kind::Term(Term::Wildcard | Term::Binder(_))
            | Kind::Top
            | Kind::Bot => {}
        }
    }
}

impl Type {
    /// Rebuilds this type, in normal form, from `f` of each direct child. A shape keeps its keys.
    pub fn map_children(self, mut f: impl FnMut(Self) -> Self) -> Self {
        let mut each = |types: &[Self]| types.iter().copied().map(&mut f).collect::<Arms>();
        match self.kind() {
            _ if self.size() == 1 => self,
            Kind::Instance(class, args) => Self::instance(class, &each(args)),
            Kind::Tuple(items) => Self::tuple(&each(items)),
            Kind::Interface(name, args) => Self::interface(name, &each(args)),
            Kind::Alias(name, args) => Self::alias(name, &each(args)),
            Kind::App(uri, args) => Self::app(uri, &each(args)),
            Kind::Intersection(parts) => Self::intersection(each(parts)),
            Kind::Union(arms) => Self::union(each(arms)),
            Kind::Applied(head, args) => {
                let args = each(args);
                Self::applied(f(head), &args)
            }
            Kind::Refined(refinement, base) => Self::refined(refinement, f(base)),
            Kind::Opaque(name, bound) => Self::opaque(name, f(bound)),
            Kind::Dynamic(guess) => Self::dynamic(f(guess)),
            Kind::Difference(base, removed) => Self::difference(f(base), f(removed)),
            Kind::Proc(callable) => Self::proc(&callable.map(f)),
            Kind::Shape(shape) => {
                let fields = shape.fields.iter().map(|it| Field { value: f(it.value), ..*it });
                Self::shape(&fields.collect::<SmallVec<[_; 8]>>(), shape.open)
            }
            Kind::Forall(variables, body) => {
                let variables: Vec<_> =
                    variables.iter().map(|it| Quantified { bound: f(it.bound), ..*it }).collect();
                Self::forall(&variables, f(body))
            }
            Kind::Term(Term::Rest(inner)) => Self::term(Term::Rest(f(inner))),
            Kind::Term(Term::Indexed(container, key)) => {
                Self::term(Term::Indexed(f(container), f(key)))
            }
            Kind::Term(Term::Conditional(it)) => Self::term(Term::Conditional(&Conditional {
                subject: f(it.subject),
                test: it.test,
                against: f(it.against),
                then: f(it.then),
                otherwise: f(it.otherwise),
            })),
            _ => self,
        }
    }

    /// Visits this type and everything in it, outermost first.
    pub fn walk(self, visit: &mut impl FnMut(Self)) {
        visit(self);
        self.kind().for_each_child(|child| child.walk(visit));
    }

    /// Forgets the values of literals and refinements at every depth: `[1, "a"]` gives
    /// `[Integer, String]`.
    pub fn widen(self) -> Self {
        match self.kind() {
            Kind::Bool(_) => Self::BOOL,
            Kind::Integer(_) | Kind::Float(_) | Kind::String(_) | Kind::Symbol(_) => self.nominal(),
            Kind::IntRange(_) | Kind::Refined(..) | Kind::Difference(..) => self.nominal().widen(),
            Kind::Instance(..) | Kind::Tuple(_) | Kind::Shape(_) | Kind::Union(_) => {
                self.map_children(Self::widen)
            }
            Kind::Dynamic(guess) => Self::dynamic(guess.widen()),
            _ => self,
        }
    }
}
