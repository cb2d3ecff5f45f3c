//! `Class.new`, `Module.new`, `Struct.new` and `Data.define`.

use rbkind_syntax::{Factory, Node};
use rbkind_types::{Callable, Keyword, Name, Params, Type};

use super::Loader;
use super::blocks::Rebinding;
use super::calls::Message;
use super::evaluate::closure;
use super::frame::{Frame, Target};
use super::value::{Value, names_in};
use crate::Site;
use crate::model::{Binding, ClassId, Definition, Entry, HOLE, Link, OpenReason, Source};

// Old signatures leave out much of Struct, and have no Data at all.
const STRUCT_METHODS: &str = "[] []= deconstruct deconstruct_keys dig each each_pair length members \
                              size to_a to_h values values_at";
const DATA_METHODS: &str = "deconstruct deconstruct_keys members to_h with";

/// A class that `Struct.new` or `Data.define` made.
pub(super) struct Record {
    class: ClassId,
    members: Vec<String>,
    accessor: Entry,
}

impl Loader<'_> {
    /// Loads the class of `Name = Struct.new(…)` or its kin.
    pub(super) fn load_made_class(&mut self, class: ClassId, site: Site) {
        let tree = self.tree(site.file);
        let (Some(factory), Some(call)) = (Factory::at(tree, site.node), tree.call(site.node))
        else {
            return;
        };
        let mut frame = self.frame_at(site);
        let receiver = self.run_body(call.receiver, &mut frame);
        if receiver.as_class().is_some_and(|it| self.model[it].container != ClassId::OBJECT) {
            // A namesake of the core class, so the constant holds who knows what.
            let key = (self.model[class].container, Name::new(self.model[class].short_name()));
            self.model.constants.insert(key, Binding::Unknown);
            return self.model[class].open(OpenReason::Unseen);
        }
        let arguments = self.items(&tree[call.arguments], &mut frame);
        let block = match call.block.map(|node| (node, tree[node])) {
            Some((node, Node::Block(block))) => Value::Closure(closure(node, block, &frame)),
            Some(_) => Value::Unknown,
            None => Value::Nil,
        };
        let name = call.name().unwrap_or(Name::NEW);
        let message = Message {
            node: site.node,
            receiver,
            is_to_self: false,
            name,
            arguments,
            block,
            mixed_in: None,
        };
        self.make_class(class, factory, &message, &frame);
    }

    pub(super) fn make_class(
        &mut self,
        class: ClassId,
        factory: Factory,
        message: &Message,
        frame: &Frame,
    ) {
        match factory {
            Factory::Module => {}
            Factory::Class => match message.arguments.first() {
                Some(parent) => {
                    self.inherit(class, parent.as_class().unwrap_or(ClassId::UNSEEN_CLASS))
                }
                None => self.inherit(class, ClassId::OBJECT),
            },
            Factory::Struct | Factory::Data => {
                let record = self.record_class(factory, message, frame);
                self.inherit(class, record);
                let accessor = self.entry(Definition::Own(Source::Opaque), message.node, frame);
                self.records.push(Record {
                    class,
                    members: names_in(&message.arguments),
                    accessor,
                });
            }
        }
        match &message.block {
            Value::Closure(block) => {
                let this = Value::class(class);
                self.run_block(
                    block,
                    std::slice::from_ref(&this),
                    Some(Rebinding::class_body(this.clone())),
                );
            }
            Value::Nil => {}
            _ => self.model[class].open(OpenReason::Computed),
        }
    }

    /// In Ruby the members are the class's own methods, so no module that it includes hides them.
    pub(super) fn keep_members_in_front(&mut self) {
        for Record { class, members, accessor } in std::mem::take(&mut self.records) {
            let table = class.instance();
            if self.model[table].ancestry.mixins().next().is_none() {
                continue;
            }
            for name in members.iter().flat_map(|it| [Name::new(&format!("{it}=")), Name::new(it)])
            {
                let is_hidden = |link: &Link| self.model[link.table].methods.contains_key(&name);
                if self.model.own_chain(table).iter().any(is_hidden) {
                    self.model[table].methods.entry(name).or_insert(accessor);
                }
            }
        }
    }

    /// A hidden superclass with the generated methods, so that a body can override them.
    fn record_class(&mut self, factory: Factory, message: &Message, frame: &Frame) -> ClassId {
        let is_struct = factory == Factory::Struct;
        let core = self.model.class_named(if is_struct { Name::STRUCT } else { Name::DATA });
        let record = self.model.add_anonymous(false);
        self.model.set_superclass(record, Some(core.unwrap_or(ClassId::OBJECT)));
        let (instance, singleton) =
            (Target::Table(record.instance()), Target::Table(record.singleton()));

        // A leading String names the struct.
        let is_named = is_struct
            && matches!(message.argument(0), Value::String(it) if it.starts_with(char::is_uppercase));
        let members = names_in(&message.arguments[usize::from(is_named)..]);
        let mut define =
            |target, name: &str, source| self.define(target, name, source, message.node, frame);
        for member in &members {
            define(instance, member, Source::Opaque);
            if is_struct {
                define(instance, &format!("{member}="), Source::Opaque);
            }
        }
        let is_counted = !members.is_empty() && !members.iter().any(|it| it.contains(HOLE));
        let by_name = message.arguments.last().and_then(|it| it.option("keyword_init").truth());
        let initialize =
            Source::Added(record_initializer(is_struct, by_name == Some(true), &members));
        define(instance, "initialize", if is_counted { initialize } else { Source::Opaque });
        if is_counted && !is_struct {
            let copy = Callable::new(by_name_of(&members, false), Type::SELF);
            define(instance, "with", Source::Added(Type::proc(&copy)));
        }
        for name in ["[]", "members", "keyword_init?"] {
            define(singleton, name, Source::Opaque);
        }

        let own = if is_struct { STRUCT_METHODS } else { DATA_METHODS };
        for name in own.split(' ') {
            if self.find(&Value::Instance(record), Name::new(name)).found().is_none() {
                self.define(instance, name, Source::Opaque, message.node, frame);
            }
        }
        // `Struct.new` makes a class, but its subclasses get the ordinary `new` back.
        let new = self.entry(Definition::Copy(ClassId::CLASS.instance()), message.node, frame);
        self.insert(record.singleton(), Name::NEW, Entry { is_conditional: false, ..new });
        record
    }
}

/// A Data takes a value for each member, by position or by name. A Struct may be given fewer, and
/// with `keyword_init` takes by position only a Hash of them.
fn record_initializer(is_struct: bool, is_keyword_init: bool, members: &[impl AsRef<str>]) -> Type {
    let values = vec![Type::UNTYPED; members.len()];
    let by_position = match (is_struct, is_keyword_init) {
        (false, _) => Params::positional(values),
        (true, false) => Params { optional: values, ..Params::default() },
        (true, true) => Params::positional([Type::hash_of(Type::UNTYPED, Type::UNTYPED)]),
    };
    let taking = |params| Type::proc(&Callable::new(params, Type::UNTYPED));
    Type::intersection([taking(by_position), taking(by_name_of(members, !is_struct))])
}

fn by_name_of(members: &[impl AsRef<str>], required: bool) -> Params {
    let keyword =
        |it: &_| Keyword { name: Name::new(AsRef::as_ref(it)), ty: Type::UNTYPED, required };
    Params { keywords: members.iter().map(keyword).collect(), ..Params::default() }
}
