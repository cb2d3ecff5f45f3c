//! Named subsets of a class, and what belongs to them.

use crate::{Kind, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Refinement {
    /// Of a String, an Array or a Hash.
    NonEmpty,
    /// Of a String that `Float()` accepts.
    Numeric,
    /// Of a String built from literals alone.
    Literal,
    /// Of an Integer.
    NonZero,
}

impl Refinement {
    /// Whether the form of `ty` shows that all its values belong to this refinement.
    pub(crate) fn admits(self, ty: Type) -> bool {
        match (self, ty.kind()) {
            (Self::NonEmpty, Kind::String(text)) => !text.as_str().is_empty(),
            (Self::NonEmpty, Kind::Tuple(items)) => !items.is_empty(),
            (Self::NonEmpty, Kind::Shape(shape)) => shape.required_fields().next().is_some(),
            (Self::Numeric, Kind::String(text)) => is_numeric(text.as_str()),
            (Self::NonEmpty, Kind::Refined(Self::Numeric, _))
            | (Self::Literal, Kind::String(_)) => true,
            (_, Kind::Refined(own, _)) => own == self,
            _ => false,
        }
    }
}

/// Whether `Float(text)` succeeds in every release of Ruby.
fn is_numeric(text: &str) -> bool {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let is_digits = |text: &str, radix| {
        text.split('_').all(|group| !group.is_empty() && group.chars().all(|c| c.is_digit(radix)))
    };
    let text = unsigned(text.trim_ascii()).to_ascii_lowercase();
    if let Some(digits) = text.strip_prefix("0x") {
        return is_digits(digits, 16) && !digits.contains('_');
    }
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let is_mantissa = match mantissa.split_once('.') {
        Some((whole, fraction)) => {
            (whole.is_empty() || is_digits(whole, 10)) && is_digits(fraction, 10)
        }
        None => is_digits(mantissa, 10),
    };
    is_mantissa && is_digits(unsigned(exponent), 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numeric_text_is_what_ruby_converts() {
        for text in ["1", "-1.5", ".5", "1_000", " 1\n", "0x1A", "+1E-3", "1_0.0_1e1_0"] {
            assert!(is_numeric(text), "{text}");
        }
        for text in ["", ".", "-", "1__0", "_1", "1_", "1e", "e1", "0x", "inf", "--1", "1 1"] {
            assert!(!is_numeric(text), "{text}");
        }
    }
}
