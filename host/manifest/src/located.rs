//! Values that remember where they were written.

use std::borrow::Cow;
use std::ops::Deref;

use rbkind_diagnostics::Span;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer};

/// A TOML value with its place. A string's span includes its quotes.
#[derive(Clone, Debug)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

impl<T> Deref for Located<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Located<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spanned = toml::Spanned::deserialize(deserializer)?;
        Ok(Self { span: spanned.span().into(), value: spanned.into_inner() })
    }
}

impl<T: JsonSchema> JsonSchema for Located<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

/// The part of a string's `span` in `text` that lies between its quotes.
pub(crate) fn without_quotes(text: &str, span: Span) -> Span {
    let written = &text[span.range()];
    let Some(inner) = written.strip_prefix("\"\"\"").or_else(|| written.strip_prefix("'''")) else {
        return Span { start: span.start + 1, end: span.end - 1 };
    };
    // TOML drops a newline that follows the opening quotes.
    let kept = inner.strip_prefix("\r\n").or_else(|| inner.strip_prefix('\n')).unwrap_or(inner);
    Span::new(span.range().end - kept.len(), span.range().end - 3)
}
