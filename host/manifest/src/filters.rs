//! The tables that name the class-body calls, classes, strings and files that a plugin cares about.

use rbkind_diagnostics::Span;
use rbkind_hooks::{
    BlockRole, DeclarationAction, DeclarationFilter, DeclarationReceiver, Filters, LooksAt,
    TemplateCalls,
};
use rbkind_types::Name;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::overlay::{class_name, names};
use crate::validate::Checked;
use crate::{Located, Manifest, parse_glob};

/// A part of a call's surroundings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Detail {
    Class,
    Method,
    Facts,
    Tree,
    Path,
    Chaining,
}

pub(crate) fn looks_at(details: &[Detail]) -> LooksAt {
    let flag = |detail: &Detail| match detail {
        Detail::Class => LooksAt::CLASS,
        Detail::Method => LooksAt::METHOD,
        Detail::Facts => LooksAt::FACTS,
        Detail::Tree => LooksAt::TREE,
        Detail::Path => LooksAt::PATH,
        Detail::Chaining => LooksAt::CHAINING,
    };
    details.iter().map(flag).collect()
}

/// Class-body calls that go to the component's declaration callback.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DeclarationEntry {
    /// The constant that the call is on, as in `include Mixins[:a]`. `*::Name` is any constant of
    /// that name that is no class, and `*` any such constant at all.
    pub constant: Option<String>,
    /// For a call with no receiver: a class or module that the enclosing class descends from.
    pub descendant_of: Option<String>,
    /// `*` matches any method that the receiver lacks.
    pub methods: Located<Vec<String>>,
    /// With `tree`, the callback can see the call's code.
    #[serde(default)]
    pub looks_at: Vec<Detail>,
}

/// Classes that go to the component's class callback, once every class body has run.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClassEntry {
    /// Each class or module that descends from this one.
    pub descendant_of: Option<String>,
    /// Each class that calls one of `methods` on this constant. It may be `*::Name` or `*`.
    pub constant: Option<String>,
    /// The class-body calls that are collected for it. `*` matches any method that the class lacks.
    pub methods: Option<Located<Vec<String>>>,
}

/// Class-body calls that add nothing to their class but what their block does. They need no code.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MacroEntry {
    /// The constant that the call is on.
    pub constant: Option<String>,
    /// For a call with no receiver: a class or module that the enclosing class descends from.
    pub descendant_of: Option<String>,
    /// For a call with no receiver: whether it is outside any class.
    #[serde(default)]
    pub top_level: bool,
    pub methods: Located<Vec<String>>,
    /// What the macro does with its block.
    pub block: Option<BlockWord>,
    /// For `block = "method"`: a name that the method has besides the first argument. For
    /// `block = "subclass"`: the method that gives the class which is the first argument.
    pub name: Option<String>,
    /// For `block = "subclass"`: what it inherits from, if not the enclosing class.
    pub superclass: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BlockWord {
    /// Runs it as more of the class's body.
    Class,
    /// Runs it later, on an instance.
    Instance,
    /// Makes it an instance method, named by the first argument.
    Method,
    /// Runs it as the body of a new class.
    Subclass,
}

/// String literals that go to the component's return callback, wherever they are written.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StringEntry {
    /// What the text starts with, after any white space.
    pub starts_with: Vec<Located<String>>,
}

/// ERB or Ruby files that go to the component's claim callback.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TemplateEntry {
    /// Globs, relative to the project root.
    pub paths: Vec<Located<String>>,
}

/// Calls that render a claimed template, and give it locals.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TemplateCallEntry {
    /// Methods that take the template's name first, and then its locals as keywords.
    #[serde(default)]
    methods: Vec<String>,
    /// Keywords that name a template in a call of any method.
    #[serde(default)]
    name: Vec<String>,
    /// The keyword beside those that holds a Hash of locals.
    locals: Option<String>,
    /// The keyword that holds the value of one local.
    value: Option<String>,
    /// The keyword that holds a list, of which one local gets each element.
    each: Option<String>,
    /// The keyword that names that local.
    alias: Option<String>,
}

impl TemplateCallEntry {
    fn calls(&self) -> TemplateCalls {
        let all = |texts: &[String]| texts.iter().map(|it| Name::new(it)).collect();
        let [locals, value, each, alias] = [&self.locals, &self.value, &self.each, &self.alias]
            .map(|it| it.as_deref().map(Name::new));
        let (methods, name) = (all(&self.methods), all(&self.name));
        TemplateCalls { methods, name, locals, value, each, alias }
    }
}

impl Manifest {
    pub(crate) fn filters(&self) -> Filters {
        let document = &self.document;
        let filter = |receiver: Option<_>, methods: &Located<Vec<String>>, action| {
            let location = self.file.at(methods.span);
            Some(DeclarationFilter {
                receiver: receiver?,
                methods: names(methods),
                action,
                location,
            })
        };
        let callbacks = document.declaration_callbacks.iter().filter_map(|it| {
            let action =
                DeclarationAction::Callback { with_tree: it.looks_at.contains(&Detail::Tree) };
            filter(receiver(&it.constant, &it.descendant_of), &it.methods, action)
        });
        let collected = document.class_callbacks.iter().filter_map(|it| {
            let receiver = receiver(&it.constant, &it.descendant_of);
            filter(receiver, it.methods.as_ref()?, DeclarationAction::Collect)
        });
        let macros = document.macros.iter().filter_map(|it| {
            let top_level = it.top_level.then_some(DeclarationReceiver::TopLevel);
            let receiver = receiver(&it.constant, &it.descendant_of).or(top_level);
            filter(receiver, &it.methods, DeclarationAction::Macro(it.block_role()))
        });
        let ancestors = document
            .class_callbacks
            .iter()
            .filter_map(|it| Some((class_name(it.descendant_of.as_ref()?), self.file.at(it.span))));
        let located = |text: &Located<String>| (text.value.clone(), self.file.at(text.span));
        let compiled = |glob: &Located<String>| {
            Some((parse_glob(glob).ok()?.compile_matcher(), self.file.at(glob.span)))
        };
        let prefixes = document.string_callbacks.iter().flat_map(|it| &it.starts_with);
        Filters {
            declarations: callbacks.chain(collected).chain(macros).collect(),
            ancestors: ancestors.collect(),
            string_prefixes: prefixes.map(located).collect(),
            templates: document
                .templates
                .iter()
                .flat_map(|it| &it.paths)
                .filter_map(compiled)
                .collect(),
            template_calls: document.template_calls.iter().map(TemplateCallEntry::calls).collect(),
        }
    }

    pub(crate) fn check_filters(&self) -> Checked {
        const EITHER: &str = "give either `constant` or `descendant_of`";
        let document = &self.document;
        for entry in &document.declaration_callbacks {
            self.check_methods(&entry.methods)?;
            let has_one = entry.constant.is_some() != entry.descendant_of.is_some();
            self.demand(has_one, entry.span, "a declaration callback needs one receiver", EITHER)?;
            let has_no_other = entry.looks_at.iter().all(|&it| it == Detail::Tree);
            let cause = "a declaration callback can look only at `tree`";
            self.demand(has_no_other, entry.span, cause, "write `looks_at = [\"tree\"]`")?;
        }
        for entry in &document.class_callbacks {
            entry.methods.iter().try_for_each(|it| self.check_methods(it))?;
            let has_one = entry.constant.is_some() != entry.descendant_of.is_some();
            self.demand(has_one, entry.span, "a class callback needs one receiver", EITHER)?;
            let has_calls = entry.constant.is_none() || entry.methods.is_some();
            self.demand(
                has_calls,
                entry.span,
                "`constant` needs `methods`",
                "name at least one method",
            )?;
        }
        document.macros.iter().try_for_each(|entry| self.check_macro(entry))?;
        let mut prefixes = document.string_callbacks.iter().flat_map(|it| &it.starts_with);
        prefixes.try_for_each(|prefix| {
            let is_telling = prefix.starts_with(|first: char| !first.is_whitespace());
            self.demand(
                is_telling,
                prefix.span,
                "this prefix is blank, or starts with white space",
                "start it with a word or a sign",
            )
        })
    }

    fn check_macro(&self, entry: &Located<MacroEntry>) -> Checked {
        self.check_methods(&entry.methods)?;
        let demand = |holds, cause, cure| self.demand(holds, entry.span, cause, cure);
        let receivers = [entry.constant.is_some(), entry.descendant_of.is_some(), entry.top_level];
        let has_one = receivers.into_iter().filter(|&given| given).count() == 1;
        let cure = "give one of `constant`, `descendant_of` and `top_level = true`";
        demand(has_one, "a macro needs one receiver", cure)?;
        let is_method = entry.block == Some(BlockWord::Method);
        let is_subclass = entry.block == Some(BlockWord::Subclass);
        demand(
            entry.name.is_none() || is_method || is_subclass,
            "`name` has no effect here",
            "add `block = \"method\"`",
        )?;
        let cure = "add `block = \"subclass\"`";
        demand(entry.superclass.is_none() || is_subclass, "`superclass` has no effect here", cure)
    }

    fn demand(&self, holds: bool, span: Span, cause: &str, cure: &str) -> Checked {
        self.require(holds, span, || cause.to_owned(), cure)
    }
}

impl MacroEntry {
    fn block_role(&self) -> Option<BlockRole> {
        Some(match self.block? {
            BlockWord::Class => BlockRole::Class,
            BlockWord::Instance => BlockRole::Instance,
            BlockWord::Method => BlockRole::Method(self.name.as_deref().map(Name::new)),
            BlockWord::Subclass => BlockRole::Subclass {
                superclass: self.superclass.as_deref().map(class_name),
                reader: self.name.as_deref().map(Name::new),
            },
        })
    }
}

fn receiver(constant: &Option<String>, ancestor: &Option<String>) -> Option<DeclarationReceiver> {
    Some(match constant.as_deref() {
        Some("*") => DeclarationReceiver::AnyValue(None),
        Some(path) => match path.strip_prefix("*::") {
            Some(last) => DeclarationReceiver::AnyValue(Some(Name::new(last))),
            None => DeclarationReceiver::Constant(class_name(path)),
        },
        None => DeclarationReceiver::Descendant(class_name(ancestor.as_ref()?)),
    })
}
