//! The Ruby in an ERB template.

use rbkind_diagnostics::{Diagnostic, FileId, Span};

use crate::{SYNTAX_ERROR, SourceFile};

impl SourceFile {
    /// As [`SourceFile::parse_as`], for the code in a template's tags. Spans are the template's own.
    pub fn parse_erb(id: FileId, template: &str, ruby: Option<(u32, u32)>) -> Self {
        match code_in(template) {
            Ok(code) => Self::parse_as(id, &code, ruby),
            Err(tag) => {
                let place = id.at(Span::new(tag, tag + "<%".len()));
                let problem = Diagnostic::new(&SYNTAX_ERROR, place, "this tag has no closing `%>`");
                Self { diagnostics: vec![problem], ..Self::parse(id, "") }
            }
        }
    }
}

/// Each byte of code stays at its offset, and all else becomes white space. Fails with the offset
/// of a tag that is never closed.
fn code_in(template: &str) -> Result<String, usize> {
    let mut code = String::with_capacity(template.len());
    let pad_to =
        |code: &mut String, end: usize| code.extend(std::iter::repeat_n(' ', end - code.len()));
    let mut position = 0;
    while let Some(tag) = template[position..].find("<%").map(|it| position + it) {
        let after_sign = &template[tag + 2..];
        if after_sign.starts_with('%') {
            position = tag + 3;
            continue;
        }
        let inside = &after_sign[..after_sign.find("%>").ok_or(tag)?];
        let marks = ["==", "=", "-"].into_iter().find(|mark| inside.starts_with(mark));
        let start = marks.map_or(0, str::len);
        let ruby = inside[start..].strip_suffix(['-', '=']).unwrap_or(&inside[start..]);
        pad_to(&mut code, tag + 2 + start);
        if inside.starts_with('#') {
            // It may hold a directive, so it stays, as one line.
            code.push_str(&ruby.replace(['\n', '\r'], " "));
        } else {
            code.push_str(ruby);
        }
        position = tag + 2 + inside.len() + 2;
        // The line break ends a comment, and the semicolon a statement that wants to go on.
        pad_to(&mut code, position - 2);
        code.push_str("\n;");
    }
    Ok(code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_keeps_its_offsets() {
        let template = "é <%= a -%>\n<%% b %><%- c # d %><%# e\nf %><%== g %>";
        let code = code_in(template).unwrap();
        assert_eq!(code.len(), template.len());
        for letter in ['a', 'c', 'd', 'e', 'f', 'g'] {
            assert_eq!(code.find(letter), template.find(letter));
        }
        assert_eq!(
            Vec::from_iter(code.lines().map(str::trim)),
            ["a", ";             c # d", ";  # e f", ";     g", ";"]
        );
    }

    #[test]
    fn blocks_cases_and_yields_span_tags() {
        let template =
            "<% case a %>\n<% when 1 %><%= b do |c| %>x<%= yield :d %><% end %><% end %>";
        assert_eq!(SourceFile::parse_erb(FileId::new("a.erb"), template, None).diagnostics, []);
    }

    #[test]
    fn an_open_tag_is_located() {
        let parsed = SourceFile::parse_erb(FileId::new("a.erb"), "<% a %> <%= b", None);
        assert_eq!(parsed.diagnostics[0].location.span, Span::new(8, 10));
    }
}
