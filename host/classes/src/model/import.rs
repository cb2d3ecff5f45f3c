//! Takes the names and the ancestry of the library's classes. Their methods stay where they are.

use rbkind_signatures::{Ancestor, Origin};
use rbkind_types::Name;

use super::{Binding, ClassId, Mixin, Model, OpenReason, TableId};

/// Classes of the standard library whose signatures leave out their `method_missing`.
const FORWARDERS: [&str; 2] = ["Delegator", "OpenStruct"];

impl Model {
    pub(super) fn import_library(&mut self) {
        self.add_roots();
        let library = self.library.clone();
        let mut signatures: Vec<_> = library.classes().collect();
        signatures.sort_by_cached_key(|class| class.name.as_str());
        for signature in &signatures {
            let id = self.intern_class(signature.name, signature.is_module);
            self[id].origin = Some(signature.origin);
            self[id].is_declared_inline = signature.is_inline;
            self[id].is_loosely_declared = matches!(signature.origin, Origin::Stdlib | Origin::Gem);
            self[id.instance()].catches_all = FORWARDERS.contains(&signature.name.as_str());
            if signature.is_incomplete {
                self[id].open(OpenReason::Unseen);
            }
        }
        for signature in signatures {
            let id = self.bind_class(signature.name, signature.is_module);
            if let Some(superclass) = signature.superclass.as_ref().filter(|_| !id.is_universal()) {
                self[id].superclass = Some(self.ancestor(superclass, false));
            }
            for (modules, table, is_prepended) in [
                (&signature.includes, id.instance(), false),
                (&signature.prepends, id.instance(), true),
                (&signature.extends, id.singleton(), false),
            ] {
                for module in modules {
                    self.import_mixin(table, module, is_prepended);
                }
            }
        }
        for name in library.constant_names() {
            let key = self.place_of(name);
            let declared = Binding::Declared(name, Vec::new());
            // A file that declares a class and a constant of one name gives a lone object a type.
            let file = library.constant_source(name).map(|(_, location)| location.file);
            if library.class(name).is_some_and(|class| Some(class.location.file) == file) {
                self.constants.insert(key, declared);
            } else {
                self.constants.entry(key).or_insert(declared);
            }
        }
        for name in library.class_alias_names() {
            let class = library.class_alias(name).and_then(|it| self.class_named(it));
            let key = self.place_of(name);
            self.constants.insert(key, class.map_or(Binding::Unknown, Binding::Class));
        }
    }

    /// The classes that have fixed ids, in the order of those ids.
    fn add_roots(&mut self) {
        for name in [Name::BASIC_OBJECT, Name::OBJECT, Name::KERNEL, Name::MODULE, Name::CLASS] {
            self.bind_class(name, name == Name::KERNEL);
        }
        self[ClassId::BASIC_OBJECT].superclass = None;
        self[ClassId::OBJECT].superclass = Some(ClassId::BASIC_OBJECT);
        self[ClassId::CLASS].superclass = Some(ClassId::MODULE);
        self.add_mixin(
            ClassId::OBJECT.instance(),
            Mixin { module: ClassId::KERNEL, is_certain: true },
            false,
        );
        for is_module in [false, true] {
            let unseen = self.add_anonymous(is_module);
            self[unseen].open(OpenReason::Unseen);
        }
    }

    fn bind_class(&mut self, name: Name, is_module: bool) -> ClassId {
        let class = self.intern_class(name, is_module);
        let (container, short_name) = self.place_of(name);
        self.constants.insert((container, short_name), Binding::Class(class));
        self[class].container = container;
        class
    }

    /// The namespace of a full name, and its last part.
    fn place_of(&mut self, name: Name) -> (ClassId, Name) {
        let Some((outer, last)) = name.as_str().rsplit_once("::") else {
            return (ClassId::OBJECT, name);
        };
        let outer = Name::new(outer);
        (self.class_named(outer).unwrap_or_else(|| self.bind_class(outer, true)), Name::new(last))
    }

    fn ancestor(&mut self, ancestor: &Ancestor, is_module: bool) -> ClassId {
        match self.class_named(ancestor.name) {
            Some(class) if self[class].is_module == is_module => class,
            // Only Ruby declares it.
            None if ancestor.is_known => self.bind_class(ancestor.name, is_module),
            _ if is_module => ClassId::UNSEEN_MODULE,
            _ => ClassId::UNSEEN_CLASS,
        }
    }

    fn import_mixin(&mut self, table: TableId, module: &Ancestor, is_prepended: bool) {
        let mixin = Mixin { module: self.ancestor(module, true), is_certain: true };
        self.add_mixin(table, mixin, is_prepended);
    }

    pub(crate) fn open_plugin_receivers(&mut self) {
        let library = self.library.clone();
        for &name in library.overlays().iter().flat_map(|overlay| &overlay.open_receivers) {
            if let Some(class) = self.class_named(name) {
                self[class].tables.iter_mut().for_each(|table| table.catches_all = true);
            }
        }
    }
}
