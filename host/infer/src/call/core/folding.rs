//! Pure methods of literals, worked out as Ruby would.

use rbkind_types::{Kind, Name, Type};

use crate::call::Message;
use crate::value::Value;

/// A longer result is left as a plain String.
const MAX_FOLDED_BYTES: usize = 256;

pub(super) fn fold(
    receiver: Type,
    name: &str,
    arguments: &[Type],
    message: &Message,
) -> Option<Value> {
    if !receiver.is_literal() || !arguments.iter().all(|it| it.is_literal()) {
        return None;
    }
    let arguments = Vec::from_iter(arguments.iter().map(|it| it.kind()));
    let folded = match receiver.kind() {
        Kind::Integer(value) => integer(value, name, &arguments),
        Kind::Float(bits) => float(bits.value(), name, &arguments),
        // An empty String is there to be filled, perhaps out of sight.
        Kind::String(text) => string(plain(text).filter(|it| !it.is_empty())?, name, &arguments),
        Kind::Symbol(text) => symbol(plain(text)?, name, &arguments),
        _ => None,
    };
    settled(folded?, message.is_literal())
}

/// A constant may be set otherwise elsewhere, so only a method's own literals settle a condition.
pub(super) fn settled(folded: Type, is_literal: bool) -> Option<Value> {
    match folded.kind() {
        Kind::Tuple(_) => Some(Value::exact(folded)),
        _ if is_literal => Some(Value::literal(folded)),
        Kind::Bool(_) | Kind::Nil => None,
        _ => Some(Value::exact(folded)),
    }
}

/// Beyond ASCII, the result would depend on the encoding.
fn plain(text: Name) -> Option<&'static str> {
    Some(text.as_str()).filter(|it| it.len() <= MAX_FOLDED_BYTES && it.is_ascii())
}

fn integer(value: i64, name: &str, arguments: &[Kind<'_>]) -> Option<Type> {
    let number = |result: Option<i64>| result.map(Type::integer);
    match (name, arguments) {
        ("abs" | "magnitude", []) => number(value.checked_abs()),
        ("succ" | "next", []) => number(value.checked_add(1)),
        ("pred", []) => number(value.checked_sub(1)),
        ("~", []) => number(Some(!value)),
        ("+@" | "to_i" | "to_int" | "ceil" | "floor" | "round" | "truncate", []) => {
            number(Some(value))
        }
        ("to_f", []) => Some(Type::float(value as f64)),
        ("to_s" | "inspect", []) => Some(Type::string(value.to_string().as_str())),
        ("even?", []) => Some(Type::boolean(value % 2 == 0)),
        ("odd?", []) => Some(Type::boolean(value % 2 != 0)),
        ("zero?", []) => Some(Type::boolean(value == 0)),
        ("positive?", []) => Some(Type::boolean(value > 0)),
        ("negative?", []) => Some(Type::boolean(value < 0)),
        ("gcd", &[Kind::Integer(other)]) => {
            let (mut left, mut right) = (value.checked_abs()?, other.checked_abs()?);
            while right != 0 {
                (left, right) = (right, left % right);
            }
            number(Some(left))
        }
        ("<=>", &[Kind::Integer(other)]) => number(Some(value.cmp(&other) as i64)),
        ("between?", &[Kind::Integer(low), Kind::Integer(high)]) => {
            Some(Type::boolean((low..=high).contains(&value)))
        }
        ("clamp", &[Kind::Integer(low), Kind::Integer(high)]) if low <= high => {
            number(Some(value.clamp(low, high)))
        }
        _ => None,
    }
}

fn float(value: f64, name: &str, arguments: &[Kind<'_>]) -> Option<Type> {
    // From here on a Float no longer holds every Integer.
    const MAX_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let whole = |result: f64| (result.abs() < MAX_EXACT).then(|| Type::integer(result as i64));
    match (name, arguments) {
        ("abs" | "magnitude", []) => Some(Type::float(value.abs())),
        ("+@" | "to_f", []) => Some(Type::float(value)),
        ("to_i" | "to_int" | "truncate", []) => whole(value.trunc()),
        ("floor", []) => whole(value.floor()),
        ("ceil", []) => whole(value.ceil()),
        ("round", []) => whole(value.round()),
        ("zero?", []) => Some(Type::boolean(value == 0.0)),
        ("positive?", []) => Some(Type::boolean(value > 0.0)),
        ("negative?", []) => Some(Type::boolean(value < 0.0)),
        ("nan?", []) => Some(Type::boolean(value.is_nan())),
        ("finite?", []) => Some(Type::boolean(value.is_finite())),
        _ => None,
    }
}

fn symbol(text: &str, name: &str, arguments: &[Kind<'_>]) -> Option<Type> {
    match name {
        "upcase" | "downcase" | "capitalize" | "swapcase" => {
            match string(text, name, arguments)?.kind() {
                Kind::String(changed) => Some(Type::symbol(changed)),
                _ => None,
            }
        }
        "name" | "id2name" => string(text, "to_s", arguments),
        "to_s" | "to_sym" | "size" | "length" | "empty?" | "start_with?" | "end_with?" => {
            string(text, name, arguments)
        }
        _ => None,
    }
}

fn string(text: &str, name: &str, arguments: &[Kind<'_>]) -> Option<Type> {
    let is_space = |it: char| matches!(it, '\t'..='\r' | ' ');
    let other = match arguments {
        &[Kind::String(other)] => Some(plain(other)?),
        _ => None,
    };
    let changed = match (name, arguments, other) {
        ("size" | "length" | "bytesize", [], _) => return Some(Type::integer(text.len() as i64)),
        ("to_sym" | "intern", [], _) => return Some(Type::symbol(text)),
        ("to_i", [], _) => return text.parse().ok().map(Type::integer),
        ("ord", [], _) => return text.bytes().next().map(|it| Type::integer(it.into())),
        ("empty?", [], _) => return Some(Type::boolean(text.is_empty())),
        ("include?", _, Some(other)) => return Some(Type::boolean(text.contains(other))),
        ("start_with?", _, Some(other)) => return Some(Type::boolean(text.starts_with(other))),
        ("end_with?", _, Some(other)) => return Some(Type::boolean(text.ends_with(other))),
        ("[]", &[Kind::Integer(index)], _) => {
            let index =
                usize::try_from(if index < 0 { index + text.len() as i64 } else { index }).ok()?;
            text.get(index..=index)?.to_owned()
        }
        ("to_s" | "to_str", [], _) => text.to_owned(),
        ("upcase", [], _) => text.to_ascii_uppercase(),
        ("downcase", [], _) => text.to_ascii_lowercase(),
        ("capitalize", [], _) => {
            let (first, rest) = text.split_at(text.len().min(1));
            first.to_ascii_uppercase() + &rest.to_ascii_lowercase()
        }
        ("swapcase", [], _) => {
            let swap = |it: char| {
                if it.is_lowercase() { it.to_ascii_uppercase() } else { it.to_ascii_lowercase() }
            };
            text.chars().map(swap).collect()
        }
        ("reverse", [], _) => text.chars().rev().collect(),
        // Releases of Ruby differ on whether NUL is stripped.
        ("strip" | "lstrip" | "rstrip", [], _) if text.contains('\0') => return None,
        ("strip", [], _) => text.trim_matches(is_space).to_owned(),
        ("lstrip", [], _) => text.trim_start_matches(is_space).to_owned(),
        ("rstrip", [], _) => text.trim_end_matches(is_space).to_owned(),
        ("+", _, Some(other)) => format!("{text}{other}"),
        ("delete_prefix", _, Some(other)) => text.strip_prefix(other).unwrap_or(text).to_owned(),
        ("delete_suffix", _, Some(other)) => text.strip_suffix(other).unwrap_or(text).to_owned(),
        ("*", &[Kind::Integer(times)], _) => {
            text.repeat(usize::try_from(times).ok().filter(|&it| it <= MAX_FOLDED_BYTES)?)
        }
        _ => return None,
    };
    (changed.len() <= MAX_FOLDED_BYTES).then(|| Type::string(changed.as_str()))
}
