//! Turning a list of monads into a monad of a list.

use rbkind_sdk::{Call, Host, Opinion, Type};

use crate::monad::{Monad, Variant, unfolded};

const LIST: &str = "Dry::Monads::List";
const FIXED_LIST: &str = "Dry::Monads::List::Of";
const TASK: &str = "Dry::Monads::Task";
const LAZY: &str = "Dry::Monads::Lazy";

pub fn list(element: Type) -> Type {
    Type::instance(LIST, [element])
}

pub fn task_value(ty: &Type) -> Option<Type> {
    ty.as_instance_of(TASK).or_else(|| ty.as_instance_of(LAZY))?.first().cloned()
}

/// An Array or a List.
pub struct Sequence {
    pub element: Type,
    /// Each element, where the length is known.
    pub items: Option<Vec<Type>>,
}

impl Sequence {
    pub fn of(host: &dyn Host, ty: &Type) -> Option<Self> {
        match unfolded(host, ty) {
            Type::Tuple(items) => {
                Some(Self { element: Type::union(items.clone()), items: Some(items) })
            }
            Type::Refined(_, base) => Self::of(host, &base),
            Type::Instance(class, arguments) if ["Array", LIST, FIXED_LIST].contains(&&*class) => {
                let element = arguments.into_iter().next().unwrap_or_else(Type::untyped);
                Some(Self { element, items: None })
            }
            _ => None,
        }
    }

    /// What `traverse` without a block makes of it, if its elements are known to be monads.
    pub fn traversed(&self, host: &dyn Host) -> Option<Type> {
        let values = match &self.items {
            Some(items) => {
                let value = |item| Monad::of(host, item).map(|monad| monad.value());
                let values: Vec<Type> = items.iter().map(value).collect::<Option<_>>()?;
                Some(if values.contains(&Type::Bot) { Type::Bot } else { fixed_list(values) })
            }
            None => None,
        };
        gather(host, &self.element, values, list)
    }
}

fn fixed_list(items: Vec<Type>) -> Type {
    Type::instance(FIXED_LIST, [Type::union(items.clone()), Type::Tuple(items)])
}

/// `List#traverse`, whose signature gives the type of one step.
pub fn call(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let has_function = call.block_result.is_some() || !call.arguments.is_empty();
    let errors = |error| if has_function { concatenated(host, &error) } else { list(error) };
    let whole = gather(host, &call.declared_result, None, errors);
    Some(Opinion::returns(whole.unwrap_or_else(Type::untyped)))
}

/// Many `step`s as one. Validated collects its `errors`; the others stop at the first.
fn gather(
    host: &dyn Host,
    step: &Type,
    values: Option<Type>,
    errors: impl Fn(Type) -> Type,
) -> Option<Type> {
    if let Some(value) = task_value(step) {
        return Some(Type::instance(TASK, [list(value)]));
    }
    let step = Monad::of(host, step)?;
    let values = values.unwrap_or_else(|| list(step.value()));
    Some(step.map(|arm| {
        let stop = match arm.variant {
            Variant::Invalid => arm.variant.of(errors(arm.payload.clone())),
            variant if variant.is_right() => Type::Bot,
            _ => arm.to_type(),
        };
        arm.variant.right().of(values.clone()).or(stop)
    }))
}

/// The sum, by `+`, of any number of `errors`.
pub fn concatenated(host: &dyn Host, errors: &Type) -> Type {
    let (mut arrays, mut lists, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for arm in unfolded(host, errors).arms() {
        match (Sequence::of(host, arm), arm) {
            (Some(it), Type::Instance(class, _)) if class != "Array" => lists.push(it.element),
            (Some(it), _) => arrays.push(it.element),
            (None, Type::String(_)) => others.push(Type::string()),
            (None, _) if *arm == Type::string() => others.push(Type::string()),
            (None, _) => return Type::untyped(),
        }
    }
    others.extend((!arrays.is_empty()).then(|| Type::array(Type::union(arrays))));
    others.extend((!lists.is_empty()).then(|| list(Type::union(lists))));
    Type::union(others)
}
