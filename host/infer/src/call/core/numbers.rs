//! Folding arithmetic on literals.

use std::cmp::Ordering;

use rbkind_types::{Kind, Name, Type};

use crate::call::{Exception, Message, Plan, Refusal};
use crate::value::Value;

pub(super) fn plan<'a>(
    receiver: Type,
    name: &str,
    arguments: &[Type],
    message: &Message,
) -> Option<Plan<'a>> {
    let divides = matches!(name, "/" | "%" | "div" | "modulo" | "divmod");
    if divides && receiver.class() == Some(Name::INTEGER) && arguments == [Type::integer(0)] {
        return Some(Plan::Refused(Refusal::AlwaysRaises(Exception::ZeroDivision)));
    }
    let is_literal = message.is_literal();
    let folded = match (receiver.kind(), arguments) {
        (Kind::Integer(value), []) if name == "-@" => Type::integer(value.checked_neg()?),
        (Kind::Float(bits), []) if name == "-@" => Type::float(-bits.value()),
        // A constant may be set otherwise elsewhere, so only a literal settles a comparison.
        (_, &[other]) if is_literal && is_comparison(name) => {
            compare(name, order(receiver, other)?)
        }
        (Kind::Integer(left), &[other]) if other.class() == Some(Name::INTEGER) => {
            let Kind::Integer(right) = other.kind() else { return None };
            Type::integer(integer_operation(left, name, right)?)
        }
        (_, &[other]) => Type::float(float_operation(as_float(receiver)?, name, as_float(other)?)?),
        _ => return None,
    };
    Some(Plan::Known(if is_literal { Value::literal(folded) } else { Value::exact(folded) }))
}

fn is_comparison(name: &str) -> bool {
    matches!(name, "<" | "<=" | ">" | ">=" | "==" | "!=")
}

fn order(left: Type, right: Type) -> Option<Ordering> {
    match (left.kind(), right.kind()) {
        (Kind::Integer(left), Kind::Integer(right)) => Some(left.cmp(&right)),
        _ => as_float(left)?.partial_cmp(&as_float(right)?),
    }
}

fn compare(name: &str, order: Ordering) -> Type {
    Type::boolean(match name {
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "==" => order.is_eq(),
        _ => order.is_ne(),
    })
}

fn as_float(ty: Type) -> Option<f64> {
    match ty.kind() {
        Kind::Integer(value) => Some(value as f64),
        Kind::Float(bits) => Some(bits.value()),
        _ => None,
    }
}

/// Ruby's division rounds down, and its remainder has the divisor's sign.
fn integer_operation(left: i64, name: &str, right: i64) -> Option<i64> {
    let rounds_up = || left.checked_rem(right).map(|rest| rest != 0 && (rest < 0) != (right < 0));
    match name {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => Some(left.checked_div(right)? - i64::from(rounds_up()?)),
        "%" => Some(left.checked_rem(right)? + if rounds_up()? { right } else { 0 }),
        "**" => left.checked_pow(right.try_into().ok()?),
        "&" => Some(left & right),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "<<" => left.checked_mul(2_i64.checked_pow(right.try_into().ok()?)?),
        ">>" => left.checked_shr(right.try_into().ok()?),
        _ => None,
    }
}

fn float_operation(left: f64, name: &str, right: f64) -> Option<f64> {
    match name {
        "+" => Some(left + right),
        "-" => Some(left - right),
        "*" => Some(left * right),
        "/" => Some(left / right),
        _ => None,
    }
}
