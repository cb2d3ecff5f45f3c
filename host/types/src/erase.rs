//! Erasure: the nearest supertype that plain RBS can say.

use crate::{Kind, Lattice, Shape, Substitution, Type, Variance};

impl Lattice<'_> {
    /// A supertype of `ty` that every rbs release since 2.1 parses; print it with [`Type::rbs`].
    /// An application at the top is reduced once, and one that is folded below becomes its bound.
    pub fn erase(self, ty: Type) -> Type {
        let reduced = ty.map_arms(|arm| match arm.kind() {
            Kind::App(..) => self.hierarchy.unfold(arm).unwrap_or(arm),
            _ => arm,
        });
        self.erase_within(reduced, &mut Vec::new())
    }

    fn erase_within(self, ty: Type, opened: &mut Vec<Type>) -> Type {
        match ty.kind() {
            Kind::Dynamic(_) | Kind::Term(_) | Kind::Applied(..) | Kind::Var(_) => Type::UNTYPED,
            Kind::Float(_) | Kind::IntRange(_) => ty.nominal(),
            Kind::String(text) | Kind::Symbol(text) if !is_plain(text.as_str()) => ty.nominal(),
            Kind::Refined(_, base) | Kind::Difference(base, _) | Kind::Opaque(_, base) => {
                self.erase_within(base, opened)
            }
            Kind::Forall(variables, body) => {
                let forgotten = Substitution::zip(variables.iter().map(|it| it.name), &[]);
                self.erase_within(forgotten.apply(body), opened)
            }
            Kind::App(uri, _) => {
                if opened.contains(&ty) && self.hierarchy.bound(uri).has_reducible() {
                    return Type::UNTYPED;
                }
                opened.push(ty);
                let erased = self.erase_within(self.hierarchy.bound(uri), opened);
                opened.pop();
                erased
            }
            Kind::Shape(shape) if !is_record(shape) => {
                let plain = if shape.fields.is_empty() {
                    Type::hash_of(Type::UNTYPED, Type::UNTYPED)
                } else {
                    ty.nominal()
                };
                self.erase_within(plain, opened)
            }
            Kind::Proc(callable) => {
                // Widening a parameter would narrow the proc, so one that changes is untyped.
                let mut erase = |ty| self.erase_within(ty, opened);
                let result = erase(callable.result);
                let mut erased =
                    callable.map(|it| if erase(it) == it { it } else { Type::UNTYPED });
                erased.block = erased.block.filter(|block| !block.ty.is_dynamic());
                erased.self_type = None;
                erased.result = result;
                if erased.params.unchecked || erased.block.is_some() != callable.block.is_some() {
                    return ty.nominal();
                }
                Type::proc(&erased)
            }
            Kind::Instance(name, _) | Kind::Interface(name, _) | Kind::Alias(name, _) => {
                // Only a covariant argument can be widened.
                let mut variances = (0..).map(|index| self.hierarchy.variance(name, index));
                ty.map_children(|argument| {
                    let may_widen = variances.next() == Some(Variance::Out);
                    let erased = self.erase_within(argument, opened);
                    if may_widen || erased == argument { erased } else { Type::UNTYPED }
                })
            }
            _ => {
                let erased = ty.map_children(|child| self.erase_within(child, opened));
                if erased.is_dynamic() { Type::UNTYPED } else { erased }
            }
        }
    }
}

/// Older releases of rbs read escapes differently from newer ones, so no literal needs one.
fn is_plain(text: &str) -> bool {
    !text.chars().any(|c| c.is_control() || matches!(c, '"' | '\\' | '#'))
}

fn is_record(shape: Shape<'_>) -> bool {
    let is_key = |key: Type| match key.kind() {
        Kind::String(text) | Kind::Symbol(text) => is_plain(text.as_str()),
        Kind::Integer(_) | Kind::Bool(_) => true,
        _ => false,
    };
    !shape.open
        && !shape.fields.is_empty()
        && shape.fields.iter().all(|field| field.required && is_key(field.key))
}
