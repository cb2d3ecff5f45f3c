//! What the schema's files declare, whichever their format, and its merging into one schema.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use rbkind_sdk::Origin;

use super::{Directive, Fault, Field, Input, Kind, is_builtin};
use crate::config;
use crate::names::hint;
use crate::syntax::Word;

/// Each kind of operation, with the type that is its root unless the schema says otherwise.
const DEFAULT_ROOTS: [(&str, &str); 3] =
    [("query", "Query"), ("mutation", "Mutation"), ("subscription", "Subscription")];

/// A name in one of the files.
pub struct Mention {
    pub word: Word,
    pub file: Rc<str>,
}

impl Mention {
    pub fn origin(&self) -> Origin {
        in_file(&self.file, self.word.at.clone())
    }

    fn fault(&self, message: String) -> Fault {
        Fault { message, origin: self.origin() }
    }
}

pub fn in_file(file: &str, at: Range<usize>) -> Origin {
    Origin::File(file.to_owned(), at)
}

pub struct TypeDeclaration {
    pub name: Mention,
    pub kind: Kind,
    pub is_extension: bool,
    pub fields: Vec<(String, Field)>,
    pub inputs: Vec<Input>,
    pub interfaces: Vec<String>,
    /// An enum's values or a union's types. Once merged, as `NamedType::members`.
    pub members: Vec<String>,
}

impl TypeDeclaration {
    pub fn name(&self) -> &str {
        &self.name.word.text
    }
}

/// What a type is used as.
#[derive(Clone, Copy)]
pub enum Role {
    Output,
    Input,
    Interface,
    Object,
}

impl Role {
    /// What it needs, if `kind` will not do.
    fn unmet_by(self, kind: Kind) -> Option<&'static str> {
        match self {
            Self::Output => (kind == Kind::Input).then_some("an output type"),
            Self::Input => kind.is_composite().then_some("an input type"),
            Self::Interface => (kind != Kind::Interface).then_some("an interface"),
            Self::Object => (kind != Kind::Object).then_some("an object type"),
        }
    }
}

#[derive(Default)]
pub struct Declarations {
    /// The file being read.
    pub file: Rc<str>,
    pub types: Vec<TypeDeclaration>,
    pub directives: Vec<(String, Directive)>,
    /// Kinds of operation, each with its root type.
    pub roots: Vec<(String, String)>,
    /// Whether `roots` is the whole list, and not just extensions of the default one.
    pub lists_roots: bool,
    references: Vec<(Mention, Role)>,
}

/// A whole and consistent schema.
pub struct Definitions {
    /// Sorted by name.
    pub types: Vec<TypeDeclaration>,
    /// Of two with one name, the later counts.
    pub directives: Vec<(String, Directive)>,
    pub roots: Vec<(String, String)>,
}

impl Declarations {
    pub fn mention(&self, word: Word) -> Mention {
        Mention { word, file: Rc::clone(&self.file) }
    }

    /// Notes a use of a type, to be checked once all are known, and gives its name.
    pub fn refer(&mut self, word: Word, role: Role) -> String {
        let name = word.text.clone();
        self.references.push((self.mention(word), role));
        name
    }

    pub fn merge(self) -> Result<Definitions, Fault> {
        let mut types = merge_extensions(self.types)?;
        let positions: HashMap<String, usize> =
            types.iter().enumerate().map(|(index, it)| (it.name().to_owned(), index)).collect();
        for (mention, role) in &self.references {
            let name = &mention.word.text;
            let Some(kind) = positions.get(name).map(|&index| types[index].kind) else {
                let hint = hint(name, types.iter().map(TypeDeclaration::name));
                return Err(mention.fault(format!("the schema has no type `{name}`{hint}")));
            };
            if let Some(needed) = role.unmet_by(kind) {
                let actual = kind.description();
                return Err(mention.fault(format!("`{name}` is {actual}, but {needed} is needed")));
            }
        }
        for index in 0..types.len() {
            if types[index].kind == Kind::Object {
                let name = types[index].name().to_owned();
                for interface in std::mem::take(&mut types[index].interfaces) {
                    types[positions[&interface]].members.push(name.clone());
                }
                types[index].members = vec![name];
            }
        }
        types.iter_mut().for_each(drop_repeats);

        let mut roots = self.roots;
        for (operation, name) in DEFAULT_ROOTS.into_iter().filter(|_| !self.lists_roots) {
            if positions.get(name).is_some_and(|&index| types[index].kind == Kind::Object) {
                roots.insert(0, (operation.to_owned(), name.to_owned()));
            }
        }
        if !roots.iter().any(|(operation, _)| operation == "query") {
            let message = "the schema has no query root; define `type Query`".to_owned();
            return Err(match types.iter().find(|it| !is_builtin(it.name())) {
                Some(any) => Fault { message, origin: in_file(&any.name.file, 0..0) },
                None => config::fault("schema", message),
            });
        }
        Ok(Definitions { types, directives: self.directives, roots })
    }
}

fn merge_extensions(mut declared: Vec<TypeDeclaration>) -> Result<Vec<TypeDeclaration>, Fault> {
    declared.sort_by(|a, b| (a.name(), a.is_extension).cmp(&(b.name(), b.is_extension)));
    let mut types: Vec<TypeDeclaration> = Vec::with_capacity(declared.len());
    for next in declared {
        let name = next.name();
        match types.last_mut().filter(|last| last.name() == name) {
            None if next.is_extension => {
                return Err(next.name.fault(format!("`{name}` is extended but never defined")));
            }
            None => types.push(next),
            Some(_) if is_builtin(name) => {}
            Some(first) if !next.is_extension => {
                let file = &first.name.file;
                return Err(next.name.fault(format!("`{name}` is already defined in {file}")));
            }
            Some(first) if first.kind != next.kind => {
                let (actual, extended) = (first.kind.description(), next.kind.description());
                return Err(next.name.fault(format!("`{name}` is {actual}, not {extended}")));
            }
            Some(first) => {
                first.fields.extend(next.fields);
                first.inputs.extend(next.inputs);
                first.interfaces.extend(next.interfaces);
                first.members.extend(next.members);
            }
        }
    }
    Ok(types)
}

/// Published schemas do repeat a field, and their users cannot mend that. The first one counts.
fn drop_repeats(ty: &mut TypeDeclaration) {
    let mut seen = HashSet::new();
    ty.fields.retain(|(name, _)| seen.insert(name.clone()));
    ty.inputs.retain(|input| seen.insert(input.name.clone()));
    ty.members.sort_unstable();
    ty.members.dedup();
}
