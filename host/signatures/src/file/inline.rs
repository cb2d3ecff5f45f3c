//! A Ruby file's inline RBS, as a signature file whose places are those of the comments.

use rbkind_diagnostics::{Diagnostic, FileId, Severity, Span};
use rbkind_syntax::{InlineItem, InlineRbs, MappedText};
use rbkind_types::Name;

use super::ast::Contents;
use super::parser::{self, Fault};
use super::{Origin, SignatureFile};
use crate::SYNTAX_ERROR;

/// An asserted type is parsed as that of a constant, with this name and its position.
const ASSERTION: &str = "Asserted__";

impl SignatureFile {
    /// An annotation that does not parse costs only itself. `is_class` tells which `A` a nested
    /// `class A::B` means.
    pub fn inline(id: FileId, rbs: &InlineRbs, is_class: &dyn Fn(Name) -> bool) -> Self {
        let mut warnings = Vec::new();
        let whole = assemble(&rbs.items, is_class, |_, _| true);
        let parsed = parse(id, &whole).or_else(|_| {
            let parses = |part: &MappedText, alone: &dyn Fn() -> MappedText| {
                let fault = parse(id, &alone()).err();
                let is_sound = fault.is_none();
                warnings.extend(fault.filter(|_| !part.is_tentative).map(|it| warning(id, it)));
                is_sound
            };
            parse(id, &assemble(&rbs.items, is_class, parses))
        });
        let mut contents = parsed.unwrap_or_else(|fault| {
            warnings.push(warning(id, fault));
            Contents::default()
        });
        contents.diagnostics.extend(warnings);
        for constant in std::mem::take(&mut contents.constants) {
            match constant.name.as_str().rsplit_once(ASSERTION).and_then(|it| it.1.parse().ok()) {
                Some(position) => drop(contents.asserted_types.insert(position, constant)),
                None => contents.constants.push(constant),
            }
        }
        contents.is_inline = true;
        Self { id, origin: Origin::Project, contents }
    }
}

fn parse(id: FileId, text: &MappedText) -> Result<Contents, Fault> {
    parser::parse(id, text.as_str(), Some(text))
}

fn warning(id: FileId, Fault { span, message }: Fault) -> Diagnostic {
    // What the parser meets after the comment is not the user's text.
    let reason = message.strip_suffix(", at `end`").unwrap_or(&message);
    let reason = reason.strip_suffix(", but the file ends").unwrap_or(reason);
    let reason =
        reason.replace("unexpected token for class/module declaration member", "expected its end");
    let text = format!("this RBS comment does not parse, and is ignored: {reason}");
    Diagnostic { severity: Severity::Warning, ..Diagnostic::new(&SYNTAX_ERROR, id.at(span), text) }
}

/// The text of a signature file. `keeps` is shown each part that comes from comments, and a whole
/// file that holds only that part.
fn assemble(
    items: &[InlineItem],
    is_class: &dyn Fn(Name) -> bool,
    mut keeps: impl FnMut(&MappedText, &dyn Fn() -> MappedText) -> bool,
) -> MappedText {
    let (mut text, mut nesting, mut assertions) = (MappedText::default(), Vec::new(), 0);
    let mut add = |text: &mut MappedText, part: &MappedText, before: &str, after: &str| {
        let alone = || {
            let mut alone = MappedText::default();
            alone.push_for(before, part.source_of(0, 1));
            alone.append(part);
            alone.push(after);
            alone
        };
        if !part.is_empty() && keeps(part, &alone) {
            text.append(part);
        }
    };
    for item in items {
        let (before, after) = if nesting.is_empty() { ("", "") } else { ("class A\n", "\nend") };
        match item {
            InlineItem::Open { is_module, path, span, annotations, header } => {
                let keyword = if *is_module { "module" } else { "class" };
                let name = full_name(path, &nesting, is_class);
                add(&mut text, annotations, "", "class A\nend");
                text.push_for(&format!("{keyword} ::{name}"), *span);
                add(&mut text, header, &format!("{keyword} A"), "\nend");
                nesting.push(name);
            }
            InlineItem::Close => {
                text.push("end");
                nesting.pop();
            }
            InlineItem::Member(member) => add(&mut text, member, before, after),
            InlineItem::AssertedType(ty) => {
                let mut constant = MappedText::default();
                constant.push_for(&format!("{ASSERTION}{assertions}: "), Span::default());
                constant.append(ty);
                add(&mut text, &constant, before, after);
                assertions += 1;
            }
        }
        text.push("\n");
    }
    text
}

/// Ruby looks the first part of a longer path up, where RBS would declare it anew.
fn full_name(path: &str, nesting: &[Name], is_class: &dyn Fn(Name) -> bool) -> Name {
    let outer = match path.split_once("::") {
        Some(("", absolute)) => return Name::new(absolute),
        Some((first, _)) => nesting.iter().rfind(|it| is_class(it.child(Name::new(first)))),
        None => nesting.last(),
    };
    outer.map_or(Name::new(path), |outer| outer.child(Name::new(path)))
}
