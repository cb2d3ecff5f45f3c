//! Adding, renaming, hiding and removing methods.

use rbkind_syntax::{DefId, NodeId};
use rbkind_types::{Name, Side, Visibility};

use super::frame::{Access, Code, Frame, Target};
use super::value::{Text, Value, name_in, names_in};
use super::{Loader, Reachability};
use crate::model::{DefOwner, Definition, Entry, HOLE, Names, OpenReason, Source, TableId};
use crate::{Body, ScopeId};

const ALWAYS_PRIVATE: [&str; 5] =
    ["initialize", "initialize_clone", "initialize_copy", "initialize_dup", "respond_to_missing?"];

impl Loader<'_> {
    pub(super) fn def(&mut self, node: NodeId, id: DefId, frame: &mut Frame) -> Value {
        let def = &self.tree(frame.file)[id];
        let (target, access) = match def.receiver {
            Some(receiver) => {
                (Target::singleton_of(&self.evaluate(receiver, frame)), Access::PUBLIC)
            }
            None => (frame.definee, frame.default_access),
        };
        let is_named = |table: &TableId| !self.model[table.class].is_anonymous;
        let owner = target.table().filter(|table| self.is_static(frame) && is_named(table));
        let recorded = &mut self.model[frame.file].def_owners[id.index()];
        *recorded = match (*recorded, owner) {
            (DefOwner::Unvisited, Some(table)) => DefOwner::Known(table),
            (DefOwner::Known(earlier), Some(table)) if earlier == table => DefOwner::Known(table),
            _ => DefOwner::Unknown,
        };

        let source = Source::Def(Body { file: frame.file, def: id });
        let mut entry = self.entry(Definition::Own(source), node, frame);
        entry.location.span = def.name_span;
        self.define_exactly(target, def.name, entry, access, frame);
        Value::Symbol(Text::Literal(def.name))
    }

    pub(super) fn entry(&self, definition: Definition, node: NodeId, frame: &Frame) -> Entry {
        Entry {
            definition,
            visibility: Visibility::Public,
            is_conditional: self.run.certainty > Reachability::Certain,
            is_written_out: self.run.depth == 0,
            scope: frame.scope,
            location: self.model.location(frame.file, node),
            provenance: self.model[frame.file].provenance.filter(|_| self.is_foreign_run()),
        }
    }

    /// Defines a method whose name may have holes.
    pub(super) fn define(
        &mut self,
        target: Target,
        name: &str,
        source: Source,
        node: NodeId,
        frame: &Frame,
    ) {
        if name.contains(HOLE) {
            return self.define_possibly(target, name, frame);
        }
        let access = if target == frame.definee
            && frame.code == Code::ClassBody
            && !matches!(frame.this, Value::Main)
        {
            frame.default_access
        } else {
            Access::PUBLIC
        };
        let entry = self.entry(Definition::Own(source), node, frame);
        self.define_exactly(target, Name::new(name), entry, access, frame);
    }

    fn define_exactly(
        &mut self,
        target: Target,
        name: Name,
        entry: Entry,
        access: Access,
        frame: &Frame,
    ) {
        let Some(table) = self.certain_table(target, frame) else {
            return self.define_possibly(target, name.as_str(), frame);
        };
        let visibility = match access {
            _ if table.side == Side::Instance && ALWAYS_PRIVATE.contains(&name.as_str()) => {
                Visibility::Private
            }
            Access::Plain(visibility) => visibility,
            Access::ModuleFunction => {
                self.insert(table.class.singleton(), name, entry);
                Visibility::Private
            }
        };
        self.insert(table, name, Entry { visibility, ..entry });
    }

    /// The table, if what is done to it now is done while the program loads.
    pub(super) fn certain_table(&self, target: Target, frame: &Frame) -> Option<TableId> {
        target.table().filter(|_| {
            self.run.certainty < Reachability::Eventual && frame.code != Code::LooseBlock
        })
    }

    pub(super) fn insert(&mut self, table: TableId, name: Name, mut entry: Entry) {
        let owner = self.model[table.class].name;
        self.definitions_made += 1;
        let methods = &mut self.model[table].methods;
        if let Some(&earlier) = methods.get(&name) {
            let is_later = earlier.scope == entry.scope && entry.scope != ScopeId::TOP
                || earlier.provenance.is_some() && entry.provenance.is_none();
            let is_superseded = is_later && !entry.is_conditional;
            let is_real =
                !matches!(earlier.definition, Definition::Inherited | Definition::Undefined);
            if is_real && !is_superseded && earlier.definition != entry.definition {
                if earlier.body().into_iter().chain(entry.body()).any(|it| self.macros.contains(it))
                {
                    self.rival_macros.insert((owner, name));
                }
                entry.definition = Definition::Own(Source::Opaque);
                entry.visibility = entry.visibility.min(earlier.visibility);
                entry.is_conditional &= earlier.is_conditional;
            }
        }
        methods.insert(name, entry);
    }

    /// Notes that methods which fit `pattern` may exist.
    pub(super) fn define_possibly(&mut self, target: Target, pattern: &str, frame: &Frame) {
        if pattern.chars().all(|it| it == HOLE) {
            return self.open(target, OpenReason::Computed, frame);
        }
        let is_distinctive = Names::is_distinctive(pattern);
        let is_unowned = target.table().is_none() || frame.code == Code::LooseBlock;
        if is_unowned && is_distinctive && self.may_reach_any_object(pattern, frame) {
            self.model.unowned_names.insert_pattern(pattern);
        }
        for table in self.likely_tables(target) {
            if is_distinctive || !table.class.is_universal() {
                self.model[table].possible.get_or_insert_default().insert_pattern(pattern);
            }
        }
    }

    pub(super) fn open(&mut self, target: Target, open_reason: OpenReason, frame: &Frame) {
        for table in self.likely_tables(target) {
            if self.may_open(table, frame) {
                self.model[table].open(open_reason);
            }
        }
    }

    pub(super) fn likely_tables(&self, target: Target) -> Vec<TableId> {
        match (target, self.run.client) {
            (Target::Unknown(side), Some(client)) => vec![client.table(side)],
            _ => self.tables_of(target),
        }
    }

    pub(super) fn attributes(
        &mut self,
        target: Target,
        names: &[String],
        (reader, writer): (bool, bool),
        node: NodeId,
        frame: &Frame,
    ) -> Value {
        let mut defined = Vec::new();
        for name in names {
            let variable = Name::new(&format!("@{name}"));
            let accessors = [
                (reader, name.clone(), Source::Reader(variable)),
                (writer, format!("{name}="), Source::Writer(variable)),
            ];
            for (_, method, source) in accessors.into_iter().filter(|&(is_wanted, ..)| is_wanted) {
                self.define(target, &method, source, node, frame);
                defined.push(Value::symbol(&method));
            }
            if writer {
                self.note_hidden_write(target, variable, frame);
            }
        }
        Value::list(defined)
    }

    fn note_hidden_write(&mut self, target: Target, variable: Name, frame: &Frame) {
        let is_exact = !variable.as_str().contains(HOLE);
        match self.certain_table(target, frame) {
            Some(table) if is_exact => self.model[table].set_variables.push(variable),
            None if is_exact => self.model.unowned_names.insert(variable),
            _ => self
                .likely_tables(target)
                .into_iter()
                .for_each(|it| self.model[it].has_hidden_writes = true),
        }
    }

    pub(super) fn alias(
        &mut self,
        target: Target,
        new: &Value,
        old: &Value,
        node: NodeId,
        frame: &Frame,
    ) {
        let Some(new) = name_in(new) else { return };
        let (Some(table), Some(old), false) =
            (self.certain_table(target, frame), old.exact_text(), new.contains(HOLE))
        else {
            return self.define_possibly(target, &new, frame);
        };
        let (new, old) = (Name::new(&new), Name::new(old));
        self.macros.note_alias(new, old);
        let mut entry = self.entry(Definition::Alias(old), node, frame);
        match self.model[table].methods.get(&old) {
            Some(original)
                if matches!(original.definition, Definition::Own(_) | Definition::Alias(_)) =>
            {
                entry = Entry {
                    definition: original.definition,
                    visibility: original.visibility,
                    ..entry
                };
            }
            Some(_) => {}
            None if self.is_static(frame) && !entry.is_conditional => {
                self.inherited_aliases.push((table, old, frame.scope));
            }
            None => {}
        }
        self.insert(table, new, entry);
    }

    pub(super) fn undefine(
        &mut self,
        target: Target,
        names: &[Value],
        node: NodeId,
        frame: &Frame,
    ) {
        let Some(table) = self.certain_table(target, frame) else { return };
        for name in names_in(names) {
            if name.contains(HOLE) {
                // A blank slate: nothing that it inherits can be counted on.
                self.open(target, OpenReason::Computed, frame);
            } else if let Some(name) = self.removable(table, &name, frame) {
                let entry = self.entry(Definition::Undefined, node, frame);
                self.model[table].methods.insert(name, entry);
            }
        }
    }

    pub(super) fn remove(&mut self, target: Target, names: &[Value], frame: &Frame) {
        let Some(table) = self.certain_table(target, frame) else { return };
        for name in names_in(names) {
            if let Some(name) = self.removable(table, &name, frame) {
                self.model[table].methods.remove(&name);
            }
        }
    }

    /// Whether a class body has called the method already, while it was still there to call.
    fn was_called(&self, table: TableId, name: Name) -> bool {
        table.side == Side::Singleton && self.called.contains(&(table.class, name))
    }

    /// A method from another body may be defined after the removal, so it is left alone.
    fn removable(&self, table: TableId, name: &str, frame: &Frame) -> Option<Name> {
        let name = Name::new(name);
        let is_from_here =
            self.model[table].methods.get(&name).is_none_or(|it| it.scope == frame.scope);
        (self.run.certainty == Reachability::Certain
            && self.is_static(frame)
            && is_from_here
            && !self.was_called(table, name))
        .then_some(name)
    }

    pub(super) fn set_visibility(
        &mut self,
        target: Target,
        names: &[Value],
        visibility: Visibility,
        node: NodeId,
        frame: &Frame,
    ) {
        let is_public = visibility == Visibility::Public;
        for name in names_in(names) {
            match self.certain_table(target, frame) {
                Some(table) if !name.contains(HOLE) => {
                    // Hiding that may not happen would make working calls look wrong.
                    if is_public
                        || self.run.certainty == Reachability::Certain
                            && !self.was_called(table, Name::new(&name))
                    {
                        let inherited = self.entry(Definition::Inherited, node, frame);
                        let methods = &mut self.model[table].methods;
                        methods.entry(Name::new(&name)).or_insert(inherited).visibility =
                            visibility;
                    }
                }
                _ if !is_public => {}
                _ if !name.contains(HOLE) => self.define_possibly(target, &name, frame),
                _ => self
                    .tables_of(target)
                    .into_iter()
                    .for_each(|it| self.model[it].may_publish_any = true),
            }
        }
    }

    /// `module_function :name`.
    pub(super) fn copy_to_singleton(
        &mut self,
        target: Target,
        names: &[Value],
        node: NodeId,
        frame: &Frame,
    ) {
        for name in names_in(names) {
            let Some(table) = self.certain_table(target, frame).filter(|_| !name.contains(HOLE))
            else {
                self.define_possibly(target.singleton(), &name, frame);
                continue;
            };
            let name = Name::new(&name);
            let definition = match self.model[table].methods.get(&name).map(|it| it.definition) {
                Some(own @ Definition::Own(_)) => own,
                _ => Definition::Copy(table),
            };
            self.insert(table.class.singleton(), name, self.entry(definition, node, frame));
        }
        self.set_visibility(target, names, Visibility::Private, node, frame);
    }
}
