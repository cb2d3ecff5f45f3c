//! Three-valued answers.

use std::fmt;
use std::ops::Not;

/// The answer to a question about types. Only [`Verdict::No`] is ever reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    No,
    Maybe,
    Yes,
}

impl Verdict {
    pub fn is_yes(self) -> bool {
        self == Self::Yes
    }

    pub fn is_no(self) -> bool {
        self == Self::No
    }

    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_no() { self } else { self.min(other()) }
    }

    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_yes() { self } else { self.max(other()) }
    }

    /// Stops at the first no.
    pub fn all(verdicts: impl IntoIterator<Item = Self>) -> Self {
        !Self::any(verdicts.into_iter().map(Not::not))
    }

    /// What all of them say, or maybe if they differ.
    pub fn unanimous(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let agreed = |all, next| if all == next { all } else { Self::Maybe };
        verdicts.into_iter().reduce(agreed).unwrap_or(Self::Yes)
    }

    /// Stops at the first yes.
    pub fn any(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let mut best = Self::No;
        for verdict in verdicts {
            best = best.max(verdict);
            if best.is_yes() {
                break;
            }
        }
        best
    }
}

impl Not for Verdict {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Maybe => Self::Maybe,
            Self::Yes => Self::No,
        }
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::No => "no",
            Self::Maybe => "maybe",
            Self::Yes => "yes",
        })
    }
}
