//! A query's syntax tree, without the parser's trivia and optional parts.

use std::collections::HashMap;
use std::ops::Range;

use apollo_parser::cst::{self, CstNode};

use super::holes::{self, Holes};
use crate::schema::Input;
use crate::syntax::{self, Dialect, Problem, Word, items, written_type};

#[derive(Default)]
pub struct Document {
    pub operations: Vec<Operation>,
    pub fragments: Vec<Fragment>,
    pub holes: Holes,
    /// The position of the first fragment of each name.
    fragment_positions: HashMap<String, usize>,
}

pub struct Operation {
    /// `query`, `mutation` or `subscription`, at the operation's first token.
    pub kind: Word,
    pub name: Option<Word>,
    pub variables: Vec<Variable>,
    pub directives: Vec<Directive>,
    pub selections: Vec<Selection>,
}

pub struct Variable {
    pub name: Word,
    pub ty: String,
    /// The name inside `ty`.
    pub type_name: Word,
    pub default: Option<Value>,
}

pub struct Fragment {
    /// Only graphql-client allows a fragment to have none.
    pub name: Option<Word>,
    pub on: Word,
    pub directives: Vec<Directive>,
    pub selections: Vec<Selection>,
}

pub struct Selection {
    pub directives: Vec<Directive>,
    pub kind: SelectionKind,
}

pub enum SelectionKind {
    Field(Field),
    Spread(Word),
    Inline { on: Option<Word>, selections: Vec<Selection> },
}

pub struct Field {
    /// The alias, or else the name.
    pub key: Word,
    pub name: Word,
    pub arguments: Vec<Argument>,
    pub selections: Vec<Selection>,
}

pub struct Directive {
    pub name: Word,
    pub arguments: Vec<Argument>,
}

/// Or a field of an object literal.
pub struct Argument {
    pub name: Word,
    pub value: Value,
}

pub struct Value {
    /// Its first token; for a variable, its name.
    pub word: Word,
    pub kind: ValueKind,
}

pub enum ValueKind {
    Variable,
    Int,
    Float,
    String,
    Boolean,
    Null,
    Enum,
    List(Vec<Value>),
    Object(Vec<Argument>),
}

impl Document {
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, Problem> {
        let (text, holes) = holes::fill(text);
        let mut document = Self { holes, ..Self::default() };
        for definition in syntax::parse(&text, dialect)?.definitions() {
            match definition {
                cst::Definition::OperationDefinition(it) => {
                    document.operations.push(operation(&it))
                }
                cst::Definition::FragmentDefinition(it) => document.add_fragment(fragment(&it)),
                other => {
                    let message = "a query cannot hold schema definitions".to_owned();
                    return Err(Word::first_of(other.syntax()).problem(message));
                }
            }
        }
        Ok(document)
    }

    /// Whether the word stands for interpolated text.
    pub fn is_hole(&self, word: &Word) -> bool {
        self.holes != Holes::None && holes::is_filler(&word.text)
    }

    /// Whether definitions and their uses may be in text that cannot be seen.
    pub fn is_partial(&self) -> bool {
        self.holes != Holes::None
    }

    pub fn fragment_position(&self, name: &str) -> Option<usize> {
        self.fragment_positions.get(name).copied()
    }

    fn add_fragment(&mut self, fragment: Fragment) {
        if let Some(name) = &fragment.name {
            self.fragment_positions.entry(name.text.clone()).or_insert(self.fragments.len());
        }
        self.fragments.push(fragment);
    }
}

impl Operation {
    pub fn inputs(&self) -> Vec<Input> {
        let inputs = self.variables.iter().map(|variable| Input {
            name: variable.name.text.clone(),
            ty: variable.ty.clone(),
            has_default: variable.default.is_some(),
            is_deprecated: false,
        });
        inputs.collect()
    }
}

/// Whether both lists give the same values to the same names, in whichever order.
pub fn are_same_arguments(first: &[Argument], second: &[Argument]) -> bool {
    let is_twin = |a: &Argument, b: &Argument| a.name.text == b.name.text && a.value.is(&b.value);
    first.len() == second.len() && first.iter().all(|a| second.iter().any(|b| is_twin(a, b)))
}

impl Value {
    fn is(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (ValueKind::List(a), ValueKind::List(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is(b))
            }
            (ValueKind::Object(a), ValueKind::Object(b)) => are_same_arguments(a, b),
            (a, b) => {
                std::mem::discriminant(a) == std::mem::discriminant(b)
                    && self.word.text == other.word.text
            }
        }
    }
}

fn operation(node: &cst::OperationDefinition) -> Operation {
    let mut kind = Word::first_of(node.syntax());
    if node.operation_type().is_none() {
        "query".clone_into(&mut kind.text);
    }
    let variables = items(node.variable_definitions()).map(|it: cst::VariableDefinition| {
        let (ty, type_name) = written_type(it.ty());
        let default = it.default_value().map(|default| value(default.value()));
        Variable { name: variable_name(it.variable()), ty, type_name, default }
    });
    Operation {
        kind,
        name: node.name().map(|name| Word::first_of(name.syntax())),
        variables: variables.collect(),
        directives: directives(node.directives()),
        selections: selections(node.selection_set()),
    }
}

fn fragment(node: &cst::FragmentDefinition) -> Fragment {
    let name = node.fragment_name().and_then(|it| it.name());
    Fragment {
        name: name.map(|name| Word::first_of(name.syntax())),
        on: condition(node.type_condition()).unwrap_or_default(),
        directives: directives(node.directives()),
        selections: selections(node.selection_set()),
    }
}

fn condition(node: Option<cst::TypeCondition>) -> Option<Word> {
    Some(Word::of(node?.named_type()?.name()))
}

fn selections(set: Option<cst::SelectionSet>) -> Vec<Selection> {
    let mut selections = Vec::new();
    for node in items(set) {
        selections.push(selection(&node));
    }
    selections
}

fn selection(node: &cst::Selection) -> Selection {
    let kind = match node {
        cst::Selection::Field(field) => {
            let name = Word::of(field.name());
            SelectionKind::Field(Field {
                key: field.alias().map_or_else(|| name.clone(), |alias| Word::of(alias.name())),
                name,
                arguments: arguments(field.arguments()),
                selections: selections(field.selection_set()),
            })
        }
        cst::Selection::FragmentSpread(spread) => {
            SelectionKind::Spread(Word::of(spread.fragment_name().and_then(|it| it.name())))
        }
        cst::Selection::InlineFragment(inline) => SelectionKind::Inline {
            on: condition(inline.type_condition()),
            selections: selections(inline.selection_set()),
        },
    };
    Selection { directives: directives(syntax::child(node.syntax())), kind }
}

fn directives(list: Option<cst::Directives>) -> Vec<Directive> {
    let directives = items(list).map(|it: cst::Directive| Directive {
        name: Word::of(it.name()),
        arguments: arguments(it.arguments()),
    });
    directives.collect()
}

fn arguments(list: Option<cst::Arguments>) -> Vec<Argument> {
    items(list).map(|it: cst::Argument| argument(it.name(), it.value())).collect()
}

fn argument(name: Option<cst::Name>, node: Option<cst::Value>) -> Argument {
    Argument { name: Word::of(name), value: value(node) }
}

/// The word's place takes in the `$`, and its text does not.
fn variable_name(node: Option<cst::Variable>) -> Word {
    let Some(node) = node else { return Word::default() };
    let Word { text, at } = Word::of(node.name());
    Word { text, at: Range { start: Word::first_of(node.syntax()).at.start, ..at } }
}

fn value(node: Option<cst::Value>) -> Value {
    let word = node.as_ref().map(|node| Word::first_of(node.syntax())).unwrap_or_default();
    let kind = match node {
        Some(cst::Value::Variable(variable)) => {
            return Value { word: variable_name(Some(variable)), kind: ValueKind::Variable };
        }
        Some(cst::Value::IntValue(_)) => ValueKind::Int,
        Some(cst::Value::FloatValue(_)) => ValueKind::Float,
        Some(cst::Value::StringValue(_)) => ValueKind::String,
        Some(cst::Value::BooleanValue(_)) => ValueKind::Boolean,
        Some(cst::Value::EnumValue(_)) => ValueKind::Enum,
        Some(cst::Value::NullValue(_)) | None => ValueKind::Null,
        Some(cst::Value::ListValue(list)) => {
            ValueKind::List(list.values().map(Some).map(value).collect())
        }
        Some(cst::Value::ObjectValue(object)) => ValueKind::Object(
            object.object_fields().map(|it| argument(it.name(), it.value())).collect(),
        ),
    };
    Value { word, kind }
}
