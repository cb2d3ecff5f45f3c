//! The blocks of the macros that a manifest describes.

use rbkind_hooks::BlockRole;
use rbkind_types::{Callable, Name, Params, Type};

use super::Loader;
use super::blocks::Rebinding;
use super::calls::Message;
use super::frame::{Frame, Target};
use super::value::{Closure, Value, name_in};
use crate::Site;
use crate::model::{ClassId, Source};
use crate::plugins::WrittenAncestor;

impl Loader<'_> {
    pub(super) fn run_macro_block(
        &mut self,
        role: BlockRole,
        class: ClassId,
        message: &Message,
        frame: &Frame,
    ) {
        let block = message.closure().cloned();
        if let BlockRole::Method(also) = role {
            // Nobody passes it what its parameters ask for.
            let plain =
                block.as_ref().filter(|it| self.tree(it.frame.file)[it.block].params.is_empty());
            let site =
                plain.map(|it| Site { file: it.frame.file, node: it.node, scope: it.frame.scope });
            let source = site.map_or(Source::Opaque, Source::Block);
            let names = message.arguments.first().and_then(name_in).into_iter();
            for name in names.chain(also.map(|it| it.to_string())) {
                self.define(Target::Table(class.instance()), &name, source, message.node, frame);
            }
        }
        let Some(block) = block else { return };
        let this = match role {
            BlockRole::Instance | BlockRole::Method(_) => {
                return self.run_on_instance(&block, class);
            }
            BlockRole::Class => Value::class(class),
            BlockRole::Subclass { superclass, reader } => {
                let subclass = self.make_subclass(superclass, class, message, frame);
                if let Some(name) = reader {
                    self.define_class_reader(subclass, name, message, frame);
                }
                Value::class(subclass)
            }
        };
        self.run_block(&block, &[Value::Unknown], Some(Rebinding::class_body(this)));
    }

    /// Its result is a guess, since inherited code also runs in subclasses that are given another.
    fn define_class_reader(
        &mut self,
        owner: ClassId,
        name: Name,
        message: &Message,
        frame: &Frame,
    ) {
        let given = message.arguments.first().and_then(Value::as_class);
        let Some(given) = given.filter(|&it| !it.is_unseen() && !self.model[it].is_anonymous)
        else {
            return;
        };
        let result = Type::dynamic(Type::singleton(self.model[given].name));
        let source = Source::Added(Type::proc(&Callable::new(Params::default(), result)));
        for table in [owner.instance(), owner.singleton()] {
            self.define(Target::Table(table), name.as_str(), source, message.node, frame);
        }
    }

    fn run_on_instance(&mut self, block: &Closure, class: ClassId) {
        let own = &self.model[class];
        let this = if own.is_anonymous { Type::UNTYPED } else { Type::instance(own.name, &[]) };
        let recorded =
            self.model.plugins.block_selves.entry((block.frame.file, block.node)).or_insert(this);
        if *recorded != this {
            *recorded = Type::UNTYPED;
        }
        self.run_as_method(block, Value::Instance(class));
    }

    /// It is named for its furthest such ancestor and its place in its file, which most edits keep.
    fn make_subclass(
        &mut self,
        named: Option<Name>,
        enclosing: ClassId,
        message: &Message,
        frame: &Frame,
    ) -> ClassId {
        let count = self.filters.subclass_counts.entry(frame.file).or_default();
        *count += 1;
        let parent = named.unwrap_or(self.model[enclosing].name);
        let root = parent.as_str().split(" (").next().unwrap_or_default();
        let name = Name::new(&format!("{root} ({} #{count})", self.model[frame.file].source.id));
        let class = self.model.intern_class(name, false);
        self.model[class].bodies.push(Site {
            file: frame.file,
            node: message.node,
            scope: frame.scope,
        });
        let superclass = self.model.class_named(parent);
        if superclass.is_none() {
            let written = WrittenAncestor { name: parent, is_superclass: true, is_asked_for: true };
            self.model[class].written_ancestors = vec![written];
        }
        self.inherit(class, superclass.unwrap_or(ClassId::UNSEEN_CLASS));
        class
    }
}
