//! Replacing type variables, and `self`, without capture.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Conditional, Kind, Name, Quantified, Term, Type};

type Renaming = FxHashMap<Name, Name>;

/// What each type variable stands for. A later binding of a name shadows an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Substitution {
    bindings: SmallVec<[(Name, Type); 4]>,
}

impl Substitution {
    /// Pairs `params` with `args`; a parameter with no argument is untyped.
    pub fn zip(params: impl IntoIterator<Item = Name>, args: &[Type]) -> Self {
        let args = args.iter().copied().chain(std::iter::repeat(Type::UNTYPED));
        params.into_iter().zip(args).collect()
    }

    pub fn bind(&mut self, name: Name, ty: Type) {
        self.bindings.push((name, ty));
    }

    pub fn get(&self, name: Name) -> Option<Type> {
        self.bindings.iter().rev().find(|(bound, _)| *bound == name).map(|&(_, ty)| ty)
    }

    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, Type)> {
        self.bindings.iter().copied()
    }

    pub fn apply(&self, ty: Type) -> Type {
        if !ty.has_variable() || self.is_empty() {
            return ty;
        }
        match ty.kind() {
            Kind::Var(name) => self.get(name).unwrap_or(ty),
            Kind::Forall(variables, body) => self.apply_under(ty, variables, body),
            Kind::Term(Term::Conditional(conditional)) => self.apply_around(conditional),
            _ => ty.map_children(|child| self.apply(child)),
        }
    }

    /// A pattern's binders hide variables of the same name in the first branch.
    fn apply_around(&self, conditional: &Conditional) -> Type {
        let Conditional { subject, test, against, then, otherwise } = *conditional;
        let (inner, renamed) = self.under(&against.binders(), then.free_variables());
        Type::term(Term::Conditional(&Conditional {
            subject: self.apply(subject),
            test,
            against: self.apply(against.with_binders(&renamed)),
            then: inner.apply(then),
            otherwise: self.apply(otherwise),
        }))
    }

    fn apply_under(&self, forall: Type, variables: &[Quantified], body: Type) -> Type {
        let names: Vec<_> = variables.iter().map(|it| it.name).collect();
        let (inner, renamed) = self.under(&names, forall.free_variables());
        let rename = |it: &Quantified| Quantified {
            name: renamed.get(&it.name).copied().unwrap_or(it.name),
            bound: inner.apply(it.bound),
        };
        Type::forall(&variables.iter().map(rename).collect::<Vec<_>>(), inner.apply(body))
    }

    /// This substitution inside a scope that binds `bound` and mentions `used`, and a new name for
    /// each bound variable that would capture what comes in.
    fn under(&self, bound: &[Name], used: Vec<Name>) -> (Self, Renaming) {
        let is_visible = |name: &Name| used.contains(name) && !bound.contains(name);
        let mut inner: Self = self.iter().filter(|(name, _)| is_visible(name)).collect();
        let incoming: Vec<Name> = inner.iter().flat_map(|(_, ty)| ty.free_variables()).collect();
        let mut taken = [&used, &incoming, bound].concat();
        let mut renamed = Renaming::default();
        for &name in bound.iter().filter(|name| incoming.contains(name)) {
            let fresh = fresh_name(name, &taken);
            taken.push(fresh);
            inner.bind(name, Type::var(fresh));
            renamed.insert(name, fresh);
        }
        (inner, renamed)
    }
}

fn fresh_name(base: Name, taken: &[Name]) -> Name {
    let mut candidates = (1..).map(|suffix| Name::new(&format!("{base}{suffix}")));
    candidates.find(|name| !taken.contains(name)).unwrap_or(base)
}

impl FromIterator<(Name, Type)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Name, Type)>>(bindings: I) -> Self {
        Self { bindings: bindings.into_iter().collect() }
    }
}

impl Type {
    /// The variables that no `forall` or pattern binds, in order of first appearance.
    pub fn free_variables(self) -> Vec<Name> {
        fn collect(ty: Type, bound: &mut Vec<Name>, free: &mut Vec<Name>) {
            let outer = bound.len();
            match ty.kind() {
                _ if !ty.has_variable() => return,
                Kind::Var(name) if !bound.contains(&name) && !free.contains(&name) => {
                    free.push(name);
                }
                Kind::Forall(variables, _) => bound.extend(variables.iter().map(|it| it.name)),
                Kind::Term(Term::Conditional(it)) => {
                    collect(it.subject, bound, free);
                    collect(it.against, bound, free);
                    bound.extend(it.against.binders());
                    collect(it.then, bound, free);
                    bound.truncate(outer);
                    return collect(it.otherwise, bound, free);
                }
                _ => {}
            }
            ty.kind().for_each_child(|child| collect(child, bound, free));
            bound.truncate(outer);
        }
        let mut free = Vec::new();
        collect(self, &mut Vec::new(), &mut free);
        free
    }

    /// The binders of a pattern, in order of first appearance.
    pub fn binders(self) -> Vec<Name> {
        let mut names = Vec::new();
        self.for_each_hole(&mut |hole| match hole {
            Term::Binder(name) if !names.contains(&name) => names.push(name),
            _ => {}
        });
        names
    }

    fn with_binders(self, renamed: &Renaming) -> Self {
        match self.kind() {
            _ if renamed.is_empty() => self,
            Kind::Term(Term::Binder(name)) => {
                renamed.get(&name).map_or(self, |&fresh| Self::term(Term::Binder(fresh)))
            }
            Kind::Term(Term::Conditional(_)) => self,
            _ => self.map_children(|child| child.with_binders(renamed)),
        }
    }

    /// Whether it is a pattern, with a wildcard or a binder.
    pub fn has_holes(self) -> bool {
        let mut found = false;
        self.for_each_hole(&mut |_| found = true);
        found
    }

    /// The holes of a conditional inside belong to that conditional.
    fn for_each_hole(self, visit: &mut impl FnMut(Term<'_>)) {
        match self.kind() {
            _ if !self.has_reducible() => {}
            Kind::Term(hole @ (Term::Wildcard | Term::Binder(_))) => visit(hole),
            Kind::Term(Term::Conditional(_)) => {}
            kind => kind.for_each_child(|child| child.for_each_hole(visit)),
        }
    }

    /// Makes every free variable untyped.
    pub fn forget_variables(self) -> Self {
        if !self.has_variable() {
            return self;
        }
        Substitution::zip(self.free_variables(), &[]).apply(self)
    }

    /// Replaces RBS's `self`, `instance` and `class` with what they mean on `receiver`.
    pub fn on_receiver(self, receiver: Self) -> Self {
        if !self.has_contextual() {
            return self;
        }
        match (self.kind(), receiver.kind()) {
            (Kind::SelfType, _) | (Kind::ClassType, Kind::Singleton(_)) => receiver,
            (Kind::InstanceType, Kind::Singleton(class)) => Self::instance(class, &[]),
            (Kind::InstanceType, _) => receiver.nominal(),
            (Kind::ClassType, _) => receiver.class().map_or(Self::UNTYPED, Self::singleton),
            _ => self.map_children(|child| child.on_receiver(receiver)),
        }
    }
}
