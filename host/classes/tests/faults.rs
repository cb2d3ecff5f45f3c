//! A fault in one class body costs that body alone.

use std::sync::Arc;

use rbkind_classes::{Environment, ExternalCode, Lookup};
use rbkind_diagnostics::FileId;
use rbkind_hooks::{
    Additions, CallOpinion, CallSite, Declaration, DeclarationFilter, DeclarationReceiver, Oracle,
    Overlay, Plugins, Source,
};
use rbkind_signatures::LibraryBuilder;
use rbkind_syntax::SourceFile;
use rbkind_types::{Name, Side, Type};

struct Faulty;

impl Plugins for Faulty {
    fn body(&self, _: Name, _: Name, _: &[Type], _: &mut dyn Oracle) -> Option<Type> {
        None
    }

    fn call(&self, _: Name, _: &CallSite, _: &mut dyn Oracle) -> Option<CallOpinion> {
        None
    }

    fn declaration(&self, _: Name, _: &Declaration) -> Option<Additions> {
        panic!("a fault in the host");
    }
}

#[test]
fn a_panic_names_its_file_and_opens_its_class() {
    let overlay = Overlay {
        source: Source::Plugin { id: "faulty".into(), version: "1.0.0".into() },
        declaration_filters: vec![DeclarationFilter {
            receiver: DeclarationReceiver::Descendant(Name::OBJECT),
            methods: vec!["boom".into()],
        }],
        ..Overlay::default()
    };
    let library = LibraryBuilder::new().overlays([overlay]).plugins(Arc::new(Faulty)).freeze();
    let files = [
        ("cart.rb", "class Cart; include Tax; def total = 1; end"),
        ("tax.rb", "module Tax; boom; def rate = 1; end"),
        ("till.rb", "class Till; def cash = 1; end"),
    ];
    let files = files.map(|(path, text)| Arc::new(SourceFile::parse(FileId::new(path), text)));
    let environment = Environment::new(Arc::new(library), files.into(), &ExternalCode::default());

    assert_eq!(Vec::from_iter(environment.crashed_files()), [FileId::new("tax.rb")]);
    let method =
        |class: &str, name: &str| environment.method(class.into(), Side::Instance, name.into());
    assert!(matches!(method("Cart", "total"), Lookup::Found(_)));
    assert!(matches!(method("Cart", "rate"), Lookup::Open));
    assert!(matches!(method("Till", "cash"), Lookup::Found(_)));
}
