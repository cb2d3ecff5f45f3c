//! The type of a valid query's data.

use std::collections::{BTreeMap, HashMap};

use rbkind_sdk::{Field, Shape, Type};

use super::collect::{OBJECT_TYPES_PER_STEP, Occurrence, Scope, collect};
use super::document::{Document, Fragment, Operation, Selection, are_same_arguments};
use crate::readers;
use crate::schema::{Kind, NamedType, Schema, TypeRef, literals};
use crate::syntax::{Dialect, Problem};

const TYPENAME: &str = "__typename";
/// Up to this many object types get an arm each when `__typename` is selected. Otherwise those with
/// the same fields share one.
const MAX_SEPARATE_ARMS: usize = 8;

/// A few fragments can select exponentially many fields. So a result is built within a budget, in
/// roughly nodes of the type, and if that runs out it is built again with fewer levels of objects
/// and lists. What lies below them is untyped. The definitions of one document share it.
const BUDGET: usize = 24_000;
/// What all the attempts on one document may spend, those that run out included. It fits the fuel of
/// one callback.
const EFFORT: usize = BUDGET * 3 / 2;
const DEPTHS: [usize; 3] = [60, 6, 2];
const FIELD_COST: usize = 3;
const LIST_COST: usize = 3;

struct OverBudget;

pub struct Typer<'a> {
    schema: &'a Schema<'a>,
    document: &'a Document,
    dialect: Dialect,
    /// What is left of [`BUDGET`], and of [`EFFORT`].
    budget: usize,
    effort: usize,
    /// What the current attempt may still spend.
    allowance: usize,
    /// Fields that share a key and cannot be merged. They show only once fragments are flattened.
    pub conflicts: Vec<Problem>,
}

impl<'a> Typer<'a> {
    pub fn new(schema: &'a Schema<'a>, document: &'a Document, dialect: Dialect) -> Self {
        Self {
            schema,
            document,
            dialect,
            budget: BUDGET,
            effort: EFFORT,
            allowance: 0,
            conflicts: Vec::new(),
        }
    }

    pub fn operation(&mut self, operation: &'a Operation) -> Type {
        let root = self.schema.root(&operation.kind.text).unwrap_or_default();
        self.definition(&root, &operation.selections)
    }

    pub fn fragment(&mut self, fragment: &'a Fragment) -> Type {
        self.definition(&fragment.on.text, &fragment.selections)
    }

    fn definition(&mut self, parent: &str, selections: &'a [Selection]) -> Type {
        let scopes = [Scope { selections, parent: parent.into(), is_conditional: false }];
        for depth in DEPTHS {
            // A third is kept back, so that a shallower attempt can follow.
            let granted = self.budget.min(self.effort - self.effort / 3);
            self.allowance = granted;
            if let Ok(ty) = self.named(parent, &scopes, depth) {
                let spent = granted - self.allowance;
                self.budget -= spent;
                self.effort -= spent;
                return ty;
            }
            self.effort -= granted;
        }
        Type::untyped()
    }

    fn spend(&mut self, cost: usize) -> Result<(), OverBudget> {
        self.allowance = self.allowance.checked_sub(cost).ok_or(OverBudget)?;
        Ok(())
    }

    fn named(
        &mut self,
        name: &str,
        scopes: &[Scope<'a>],
        depth: usize,
    ) -> Result<Type, OverBudget> {
        match self.schema.named_type(name) {
            Some(ty) if !ty.kind.is_composite() => {
                let leaf = self.schema.leaf(name, &ty);
                self.spend(leaf.arms().len().saturating_sub(1))?;
                Ok(leaf)
            }
            Some(ty) if depth > 0 && !ty.members.is_empty() => {
                self.composite(name, &ty, scopes, depth - 1)
            }
            _ => Ok(Type::untyped()),
        }
    }

    fn composite(
        &mut self,
        name: &str,
        ty: &NamedType,
        scopes: &[Scope<'a>],
        depth: usize,
    ) -> Result<Type, OverBudget> {
        self.spend(ty.members.len() / OBJECT_TYPES_PER_STEP)?;
        let collected = collect(self.schema, self.document, scopes, &ty.members, self.allowance);
        self.spend(collected.cost)?;
        let occurrences = &collected.occurrences;
        // graphql-client adds `__typename` where it needs it, and where nothing is selected.
        let adds_typename = self.dialect == Dialect::Client
            && (ty.kind != Kind::Object || scopes.iter().any(|it| it.selections.is_empty()));

        let mut arms = Vec::new();
        for Group { object_types, selected } in groups(&ty.members, occurrences) {
            let selected: Vec<_> = selected.iter().map(|&index| &occurrences[index]).collect();
            let mut fields = self.fields(&object_types, &selected, depth)?;
            let typename = Type::String(TYPENAME.to_owned());
            if adds_typename && !fields.iter().any(|field| field.key == typename) {
                self.spend(object_types.len())?;
                fields.insert(0, Field::required(typename, literals(object_types.iter().copied())));
            }
            let shape = Shape { fields, open: collected.has_unseen_fields };
            arms.push(match (self.dialect, &object_types[..]) {
                (Dialect::Client, [only]) => readers::object(only, shape),
                (Dialect::Client, _) => readers::object(name, shape),
                _ => Type::Shape(shape),
            });
        }
        Ok(Type::union(arms))
    }

    fn fields(
        &mut self,
        object_types: &[&String],
        selected: &[&Occurrence<'a>],
        depth: usize,
    ) -> Result<Vec<Field>, OverBudget> {
        let mut positions: HashMap<&str, usize> = HashMap::new();
        let mut by_key: Vec<Vec<&Occurrence<'a>>> = Vec::new();
        for &occurrence in selected {
            match *positions.entry(&occurrence.field.key.text).or_insert(by_key.len()) {
                position if position < by_key.len() => by_key[position].push(occurrence),
                _ => by_key.push(vec![occurrence]),
            }
        }
        let mut fields = Vec::new();
        for twins in by_key {
            self.spend(FIELD_COST * twins.len())?;
            let is_mergeable = twins[1..].iter().all(|twin| self.merges(twins[0], twin));
            let value = if is_mergeable {
                self.value(object_types, &twins, depth)?
            } else {
                Type::untyped()
            };
            fields.push(Field {
                key: Type::String(twins[0].field.key.text.clone()),
                value,
                required: twins.iter().any(|twin| !twin.is_conditional),
            });
        }
        Ok(fields)
    }

    /// `twins` are the occurrences of one key, and there is at least one.
    fn value(
        &mut self,
        object_types: &[&String],
        twins: &[&Occurrence<'a>],
        depth: usize,
    ) -> Result<Type, OverBudget> {
        let (schema, name) = (self.schema, &twins[0].field.name.text);
        if name == TYPENAME {
            self.spend(object_types.len())?;
            return Ok(literals(object_types.iter().copied()));
        }
        // An object type may declare a field more precisely than its interface does.
        let own = if let [only] = object_types { schema.field(only, name) } else { None };
        let Some(definition) = own.or_else(|| schema.field(&twins[0].parent, name)) else {
            return Ok(Type::untyped());
        };
        let scopes = twins.iter().filter_map(|twin| {
            Some(Scope {
                selections: &twin.field.selections,
                parent: TypeRef(&schema.field(&twin.parent, name)?.ty).name().into(),
                // A field that is written once has all its selections whenever it is there.
                is_conditional: twin.is_conditional && twins.len() > 1,
            })
        });
        let ty = TypeRef(&definition.ty);
        self.spend(LIST_COST * ty.list_depth())?;
        let depth = depth.saturating_sub(ty.list_depth());
        Ok(ty.around(self.named(ty.name(), &scopes.collect::<Vec<_>>(), depth)?))
    }

    fn merges(&mut self, first: &Occurrence<'_>, second: &Occurrence<'_>) -> bool {
        let (first, second) = (first.field, second.field);
        let difference = if first.name.text != second.name.text {
            format!("for the field `{}`", first.name.text)
        } else if !are_same_arguments(&first.arguments, &second.arguments) {
            "with other arguments".to_owned()
        } else {
            return true;
        };
        let key = &second.key;
        if self.conflicts.len() < super::MAX_PROBLEMS
            && self.conflicts.iter().all(|it| it.at != key.at)
        {
            let message = format!("`{}` is already selected {difference}; use an alias", key.text);
            self.conflicts.push(key.problem(message));
        }
        false
    }
}

/// Object types that share an arm, and the positions of the occurrences that apply to them.
struct Group<'a> {
    object_types: Vec<&'a String>,
    selected: Vec<usize>,
}

fn groups<'a>(object_types: &'a [String], occurrences: &[Occurrence<'_>]) -> Vec<Group<'a>> {
    let are_separate = object_types.len() <= MAX_SEPARATE_ARMS
        && occurrences.iter().any(|it| it.field.name.text == TYPENAME);
    let mut applying = vec![Vec::new(); object_types.len()];
    for (index, occurrence) in occurrences.iter().enumerate() {
        occurrence.applies_to.iter().for_each(|&position| applying[position].push(index));
    }
    let mut groups: Vec<Group<'_>> = Vec::new();
    let mut positions = BTreeMap::new();
    for (name, selected) in object_types.iter().zip(&applying) {
        let next = groups.len();
        let position = if are_separate { next } else { *positions.entry(selected).or_insert(next) };
        match groups.get_mut(position) {
            Some(group) => group.object_types.push(name),
            None => groups.push(Group { object_types: vec![name], selected: selected.clone() }),
        }
    }
    groups
}
