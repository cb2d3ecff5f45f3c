use rbkind_sdk::TestHost;

use super::*;

fn symbol(name: &str) -> Type {
    Type::Symbol(name.into())
}

fn text(name: &str) -> Type {
    Type::String(name.into())
}

fn required(name: &str) -> Field {
    Field::required(symbol(name), Type::integer())
}

fn optional(name: &str) -> Field {
    Field::optional(symbol(name), Type::integer())
}

fn reduce(name: &str, arguments: &[Type]) -> Type {
    Shapes::body(&TestHost::default(), &format!("shapes::{name}"), arguments).unwrap()
}

#[test]
fn each_key_of_a_tuple_is_certain() {
    let hash = Type::shape([required("a"), optional("b"), required("c")]);
    let arguments = [hash, Type::Tuple(vec![symbol("b"), symbol("a")])];
    assert_eq!(reduce("pick", &arguments), Type::shape([required("a"), optional("b")]));
    assert_eq!(reduce("omit", &arguments), Type::shape([required("c")]));
}

#[test]
fn no_key_of_a_union_is_certain() {
    let (hash, either) = (Type::shape([required("a"), required("b")]), symbol("a").or(symbol("b")));
    for keys in [either.clone(), Type::Tuple(vec![either.clone()]), Type::array(either)] {
        let arguments = [hash.clone(), keys];
        assert_eq!(reduce("pick", &arguments), Type::shape([optional("a"), optional("b")]));
        assert_eq!(reduce("omit", &arguments), Type::shape([optional("a"), optional("b")]));
    }
}

#[test]
fn keys_that_cannot_be_seen_make_fields_optional() {
    for keys in [Type::symbol(), Type::untyped(), Type::array(Type::symbol())] {
        let arguments = [Type::shape([required("a")]), keys];
        assert_eq!(reduce("pick", &arguments), Type::shape([optional("a")]));
        assert_eq!(reduce("omit", &arguments), Type::shape([optional("a")]));
    }
}

#[test]
fn picking_from_a_plain_hash_gives_optional_keys() {
    let hash = Type::hash(Type::symbol(), Type::integer());
    assert_eq!(reduce("pick", &[hash, symbol("a")]), Type::shape([optional("a")]));
}

#[test]
fn unions_and_dynamic_are_kept() {
    let wrap = |field| Type::dynamic(Type::shape([field]).or_nil());
    assert_eq!(reduce("partial", &[wrap(required("a"))]), wrap(optional("a")));
    assert_eq!(reduce("partial", &[Type::untyped()]), Type::untyped());
}

#[test]
fn symbolize_reaches_every_depth_and_leaves_values_alone() {
    let nest = |key: fn(&str) -> Type, class: Type| {
        let inner = Type::array(Type::hash(class, Type::string()));
        Type::shape([Field::required(key("a"), Type::Tuple(vec![inner, text("value")]))])
    };
    assert_eq!(reduce("symbolize", &[nest(text, Type::string())]), nest(symbol, Type::symbol()));
}

#[test]
fn symbolize_joins_a_string_key_with_its_symbol() {
    let hash = Type::shape([optional("a"), Field::required(text("a"), Type::Nil)]);
    let joined = Field::required(symbol("a"), Type::integer().or_nil());
    assert_eq!(reduce("symbolize", &[hash]), Type::shape([joined]));
}

#[test]
fn symbolize_stays_folded_over_a_recursive_type() {
    let tree = Type::Alias("tree".into(), vec![]);
    let unfolded = Type::hash(Type::string(), tree.clone());
    let host = TestHost::default().with_reduction(tree.clone(), unfolded);
    let expected = Type::hash(Type::symbol(), Type::app(SYMBOLIZE, [tree.clone()]));
    assert_eq!(Shapes::body(&host, SYMBOLIZE, &[tree]).unwrap(), expected);
}
