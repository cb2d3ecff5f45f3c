//! The macros of common gems, for when their source is not in sight. A model that calls only
//! these stays closed.

use rbkind_sdk::{Node, Origin, Statement, Type};

use super::{Model, relation};
use crate::gems;
use crate::signatures::{any_arguments, predicate};

/// Gems, each with macros that define nothing on a record but the methods after them.
const SIMPLE: [(&str, &str, &str); 7] = [
    ("acts_as_list", "acts_as_list", LIST_METHODS),
    (
        "discard",
        "after_discard after_undiscard around_discard around_undiscard before_discard before_undiscard",
        "",
    ),
    ("kaminari", "max_pages max_paginates_per paginates_per", ""),
    ("nifty-utils", "default_value random_string", "generate_random_strings"),
    ("nilify_blanks", "nilify_blanks", "nilify_blanks nilify_blanks_columns nilify_blanks_options"),
    ("ransack", "ransack_alias ransacker", ""),
    ("strip_attributes", "strip_attributes", ""),
];
const LIST_METHODS: &str = "acts_as_list_class acts_as_list_list acts_as_list_top \
    act_as_list_no_update? add_new_at assume_bottom_position assume_top_position bottom_item \
    bottom_position_in_list current_position decrement_position decrement_positions_on_higher_items \
    decrement_positions_on_lower_items default_position default_position? first? higher_item \
    higher_items in_list? increment_position increment_positions_on_all_items \
    increment_positions_on_higher_items increment_positions_on_lower_items insert_at insert_at! \
    insert_at_position last? lower_item lower_items move_higher move_lower move_to_bottom \
    move_to_top move_within_scope not_in_list? position_changed position_column remove_from_list \
    scope_changed? scope_condition scope_name set_list_position swap_positions_with update_positions";
const PAPER_TRAIL_METHODS: &str = "paper_trail paper_trail_event paper_trail_event= \
    paper_trail_options version_association_name version_class_name versions_association_name";
const AASM_METHODS: &str = "aasm aasm_ensure_initial_state aasm_fire_event aasm_read_state \
    aasm_write_state aasm_write_state_without_persistence";

impl Model<'_> {
    /// The scopes that a module's `included` hook adds.
    pub(super) fn add_gem_mixins(&mut self) {
        if self.class.descends_from("Discard::Model") {
            for scope in ["discarded", "kept", "undiscarded", "with_discarded"] {
                let singleton = Type::Singleton(self.class.name.clone());
                if self.host.method(&singleton, scope).found().is_none() {
                    self.plain_scope(scope, &self.class.origin.clone());
                }
            }
        }
    }

    /// `None` if the macro is none of them, or what it defines cannot be told.
    pub(super) fn gem_macro(&mut self, statement: &Statement, origin: &Origin) -> Option<()> {
        let Statement { declaration, tree } = statement;
        let has = |gem| gems::has(self.host, gem);
        let name = || declaration.arguments.first()?.as_text();
        match declaration.method.as_str() {
            "aasm" if has("aasm") => self.state_machine(tree, origin)?,
            "has_json" => self.retype(name()?, Type::untyped(), origin),
            "has_paper_trail" if has("paper_trail") => self.paper_trail(statement, origin)?,
            "pg_search_scope" if has("pg_search") => {
                let signature = any_arguments(relation(Type::InstanceType));
                self.changes.own.singleton_method(name()?, signature, origin.clone());
            }
            method => {
                let lists = |macros: &str| macros.split(' ').any(|it| it == method);
                let (.., methods) = SIMPLE.into_iter().find(|it| lists(it.1) && has(it.0))?;
                self.untyped_methods(methods, origin);
            }
        }
        Some(())
    }

    fn untyped_methods(&mut self, names: &str, origin: &Origin) {
        for name in names.split_whitespace() {
            self.method(name, any_arguments(Type::untyped()), origin);
        }
    }

    fn paper_trail(&mut self, statement: &Statement, origin: &Origin) -> Option<()> {
        let Statement { declaration, tree } = statement;
        if !declaration.arguments.is_empty() {
            return None;
        }
        let list = match tree.keyword("versions") {
            Some(options) if options.pairs().next().is_none() => options.text()?,
            Some(options) => options.keyword("name").map_or(Some("versions"), Node::text)?,
            None => "versions",
        };
        let one = tree.keyword("version").map_or(Some("version"), Node::text)?;
        self.library_association(list, origin);
        self.accessor(
            &format!("{}_ids", self.inflector.singularize(list)),
            Type::untyped(),
            origin,
        );
        self.accessor(one, Type::untyped(), origin);
        self.untyped_methods(PAPER_TRAIL_METHODS, origin);
        Some(())
    }

    fn state_machine(&mut self, call: &Node, origin: &Origin) -> Option<()> {
        if call.keyword("namespace").is_some() {
            return None;
        }
        self.untyped_methods(AASM_METHODS, origin);
        for statement in call.block()?.statements() {
            let names = statement.arguments().iter().map(Node::text);
            match statement.method().filter(|_| statement.receiver().is_none())? {
                "state" => {
                    for state in names.collect::<Option<Vec<_>>>()? {
                        self.method(format!("{state}?"), predicate(), &statement.origin());
                        let singleton = Type::Singleton(self.class.name.clone());
                        if self.host.method(&singleton, state).found().is_none() {
                            self.plain_scope(state, &statement.origin());
                        }
                    }
                }
                "event" => {
                    let event = statement.arguments().first()?.text()?;
                    let methods =
                        format!("{event} {event}! may_{event}? {event}_without_validation!");
                    self.untyped_methods(&methods, &statement.origin());
                }
                callback if callback.contains("_all_") => {}
                _ => return None,
            }
        }
        Some(())
    }
}
