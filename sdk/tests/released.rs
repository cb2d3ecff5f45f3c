//! Source that was written for the first SDK spells out every field and variant, and must compile.

use rbkind_sdk::{
    AddedMethod, Additions, BlockGiven, Call, Contribution, Declaration, Enclosing, Host, Opinion,
    Origin, Outcome, Place, Plugin, Result, Type, Value, Verdict,
};

struct OwnHost;

impl Host for OwnHost {
    fn config(&self) -> Value {
        Value::Table(Vec::new())
    }

    fn fact(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    fn subtype(&self, _: &Type, _: &Type) -> Verdict {
        Verdict::Maybe
    }

    fn reduce(&self, ty: &Type) -> Type {
        ty.clone()
    }

    fn display(&self, _: &Type) -> String {
        String::new()
    }

    fn read(&self, _: &str) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn files(&self, _: &str) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn log(&self, _: &str) {}
}

struct Defaults;

impl Plugin for Defaults {}

#[test]
fn the_first_types_keep_their_shapes() {
    let enclosing = Enclosing {
        class: None,
        is_singleton: false,
        method: None,
        block_given: BlockGiven::Never,
        facts: vec![],
    };
    let call = Call {
        receiver: Type::Nil,
        method: "a".into(),
        arguments: vec![],
        keywords: vec![],
        has_splat: false,
        block_result: None,
        declared_result: Type::Nil,
        enclosing,
    };
    let opinion = Opinion {
        outcome: Outcome::Declared,
        early_return: None,
        narrowings: vec![],
        findings: vec![],
    };
    assert_eq!(Defaults::call(&OwnHost, &call).unwrap(), opinion);

    let declaration = Declaration {
        class: "A".into(),
        receiver: None,
        method: "a".into(),
        arguments: vec![],
        keywords: vec![],
        mixed_in: None,
    };
    let mut additions = Defaults::declaration(&OwnHost, &declaration).unwrap();
    additions.method("a", Type::Nil);
    let added = AddedMethod { name: "a".into(), is_singleton: false, signature: Type::Nil };
    assert_eq!(additions, Additions { mixins: vec![], methods: vec![added], facts: vec![] });

    let contribution = Contribution {
        registrations: vec![],
        definitions: vec![],
        call_filters: vec![],
        open_receivers: vec![],
        signatures: vec![],
        facts: vec![],
        diagnostics: vec![],
    };
    assert_eq!(Defaults::prepare(&OwnHost).unwrap(), contribution);

    let (Origin::Manifest | Origin::Config(_) | Origin::File(..)) = Origin::default();
    let (Outcome::Declared | Outcome::Returns(_) | Outcome::Undefined(_)) = opinion.outcome;
    let (Place::Call | Place::Argument(_) | Place::Keyword(_) | Place::InsideArgument(..)) =
        Place::Call;
}
