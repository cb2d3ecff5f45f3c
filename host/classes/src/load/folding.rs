//! The methods of strings, symbols, lists and hashes that macros build names with.

use rbkind_types::Name;

use super::value::Value;
use crate::model::HOLE;

/// The result of a call with no block.
pub(super) fn fold(receiver: &Value, method: &str, arguments: &[Value]) -> Value {
    let known = |truth: Option<bool>| truth.map_or(Value::Unknown, Value::Bool);
    match (receiver, method, arguments) {
        (_, "freeze" | "itself", []) => receiver.clone(),
        (Value::String(_) | Value::List(_) | Value::Hash(_), "dup" | "clone" | "+@" | "-@", []) => {
            receiver.clone()
        }
        (_, "!", []) => known(receiver.truth().map(|truth| !truth)),
        (_, "nil?", []) => known(receiver.truth().map(|_| matches!(receiver, Value::Nil))),
        (_, "==", [other]) => known(receiver.equals(other)),
        (_, "!=", [other]) => known(receiver.equals(other).map(|equal| !equal)),
        (_, "to_s", []) => Value::string(&receiver.to_text()),
        (Value::String(_) | Value::Symbol(_) | Value::Unknown, "to_sym" | "intern", []) => {
            Value::symbol(&receiver.to_text())
        }
        (Value::String(_), "+", [other]) | (Value::Unknown, "+", [other @ Value::String(_)]) => {
            Value::string(&(receiver.to_text() + &other.to_text()))
        }
        (Value::String(text), ..) => text_method(text, method, arguments, Value::string),
        (Value::Symbol(text), ..) => text_method(text, method, arguments, Value::symbol),
        (Value::List(items), ..) => {
            list_method(receiver, items, method, arguments).unwrap_or_default()
        }
        (Value::Hash(pairs), ..) => hash_method(receiver, pairs, method, arguments),
        _ => Value::Unknown,
    }
}

/// Whether a literal is an instance of one of the core classes that literals have.
pub(super) fn is_a(value: &Value, class: Name) -> Option<bool> {
    let own = match value {
        Value::String(_) => Name::STRING,
        Value::Symbol(_) => Name::SYMBOL,
        Value::List(_) => Name::ARRAY,
        Value::Hash(_) => Name::HASH,
        Value::Nil => Name::NIL_CLASS,
        _ => return None,
    };
    [Name::STRING, Name::SYMBOL, Name::ARRAY, Name::HASH, Name::NIL_CLASS, Name::PROC]
        .contains(&class)
        .then_some(own == class)
}

fn text_method(
    text: &str,
    method: &str,
    arguments: &[Value],
    same_kind: fn(&str) -> Value,
) -> Value {
    let exact: Option<Vec<&str>> = arguments.iter().map(Value::exact_text).collect();
    let Some(arguments) = exact else { return Value::Unknown };
    match (method, &arguments[..]) {
        ("downcase", []) => same_kind(&text.to_lowercase()),
        ("upcase", []) => same_kind(&text.to_uppercase()),
        ("name" | "id2name", []) => Value::string(text),
        _ if text.contains(HOLE) => Value::Unknown,
        ("inspect", []) if matches!(same_kind(""), Value::Symbol(_)) => {
            Value::string(&format!(":{text}"))
        }
        ("chomp" | "delete_suffix", [suffix]) => {
            Value::string(text.strip_suffix(suffix).unwrap_or(text))
        }
        ("delete_prefix", [prefix]) => Value::string(text.strip_prefix(prefix).unwrap_or(text)),
        ("tr" | "gsub", [from, to]) if from.len() == 1 && to.len() == 1 => {
            Value::string(&text.replace(from, to))
        }
        ("start_with?", [prefix]) => Value::Bool(text.starts_with(prefix)),
        ("end_with?", [suffix]) => Value::Bool(text.ends_with(suffix)),
        ("split", []) => Value::list(text.split_whitespace().map(Value::string)),
        _ => Value::Unknown,
    }
}

fn list_method(list: &Value, items: &[Value], method: &str, arguments: &[Value]) -> Option<Value> {
    let item = |item: Option<&Value>| item.cloned().unwrap_or(Value::Nil);
    Some(match (method, arguments) {
        ("to_a" | "to_ary", []) => list.clone(),
        ("compact", []) => {
            Value::list(items.iter().filter(|it| !matches!(it, Value::Nil)).cloned())
        }
        // A loop over these items defines at least what a loop over the real result would.
        ("sort" | "uniq" | "to_set", []) | ("-" | "&", [_]) => list.clone(),
        ("reverse", []) => Value::list(items.iter().rev().cloned()),
        ("flatten", _) => Value::list(items.iter().flat_map(|item| match item {
            Value::List(inner) => inner.to_vec(),
            Value::Unknown => vec![Value::Many],
            _ => vec![item.clone()],
        })),
        ("+" | "|", [Value::List(more)]) => Value::list(items.iter().chain(more.iter()).cloned()),
        ("first", []) => item(list.exact_items()?.first()),
        ("last", []) => item(list.exact_items()?.last()),
        ("[]", &[Value::Integer(index)]) => {
            let index = if index < 0 { index + items.len() as i64 } else { index };
            item(list.exact_items()?.get(usize::try_from(index).ok()?))
        }
        ("empty?", []) => Value::Bool(list.exact_items()?.is_empty()),
        ("size" | "length", []) => Value::Integer(list.exact_items()?.len() as i64),
        ("join", [separator]) => {
            let texts: Vec<String> = items.iter().map(Value::to_text).collect();
            Value::string(&texts.join(separator.text()?))
        }
        _ => return None,
    })
}

fn hash_method(hash: &Value, pairs: &[(Value, Value)], method: &str, arguments: &[Value]) -> Value {
    match (method, arguments) {
        ("[]" | "delete", [key]) => hash.at(key),
        ("fetch", [key, default]) if pairs.iter().all(|(it, _)| it.equals(key) == Some(false)) => {
            default.clone()
        }
        ("fetch", [key, _]) => hash.at(key),
        ("keys", []) => Value::list(pairs.iter().map(|(key, _)| key.clone())),
        ("values", []) => Value::list(pairs.iter().map(|(_, value)| value.clone())),
        ("merge", [Value::Hash(more)]) if pairs.len() + more.len() < 1024 => {
            Value::Hash(pairs.iter().chain(more.iter()).cloned().collect())
        }
        _ => Value::Unknown,
    }
}

/// What a call that shortens a list in place gives, and the list that it leaves.
pub(super) fn shorten(list: &Value, method: &str) -> Option<(Value, Value)> {
    let Value::List(items) = list else { return None };
    let is_exact = list.exact_items().is_some();
    let rest = |items: &[Value]| Value::list(items.iter().cloned());
    Some(match (method, &items[..]) {
        ("shift" | "pop", []) => (Value::Nil, list.clone()),
        ("shift", [first, others @ ..]) if is_exact => (first.clone(), rest(others)),
        ("pop", [others @ .., last]) if is_exact => (last.clone(), rest(others)),
        ("extract_options!", [others @ .., last @ Value::Hash(_)]) => (last.clone(), rest(others)),
        ("extract_options!", [] | [.., Value::Symbol(_) | Value::String(_)]) => {
            (Value::Hash([].into()), list.clone())
        }
        ("flatten!", _) => (Value::Unknown, fold(list, "flatten", &[])),
        ("shift" | "pop" | "extract_options!", _) => (Value::Unknown, Value::Unknown),
        _ => return None,
    })
}
