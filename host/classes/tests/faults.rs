//! A fault in one class body costs that body alone.

use std::sync::Arc;

use rbkind_classes::{Environment, ExternalCode, Lookup};
use rbkind_diagnostics::{FileId, Span};
use rbkind_hooks::{
    Additions, Declaration, DeclarationAction, DeclarationFilter, DeclarationReceiver, Filters,
    Oracle, Overlay, Plugins, Source,
};
use rbkind_signatures::LibraryBuilder;
use rbkind_syntax::SourceFile;
use rbkind_types::{Name, Side};

struct Faulty;

impl Plugins for Faulty {
    fn declaration(&self, _: Name, _: &Declaration, _: &mut dyn Oracle) -> Option<Additions> {
        panic!("a fault in the host");
    }
}

#[test]
fn a_panic_names_its_file_and_opens_its_class() {
    let filter = DeclarationFilter {
        receiver: DeclarationReceiver::Descendant(Name::OBJECT),
        methods: vec!["boom".into()],
        action: DeclarationAction::Callback { with_tree: false },
        location: FileId::new("plugin.toml").at(Span::default()),
    };
    let overlay = Overlay {
        source: Source::Plugin { id: "faulty".into(), version: "1.0.0".into() },
        filters: Filters { declarations: vec![filter], ..Filters::default() },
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
