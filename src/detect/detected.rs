//! A format, and the grounds for naming it.

use crate::catalog::Format;

/// The format that the bytes show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detected {
    /// The catalog's entry.
    pub format: &'static Format,
    /// How far to trust it.
    pub confidence: Confidence,
    /// What showed it, for a person to read.
    pub evidence: &'static str,
}

/// How far to trust a [`Detected`] format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Confidence {
    /// A signature or a parse proves it.
    Certain,
    /// The structure fits, or the deciding part was not read.
    Likely,
    /// No parser confirmed it.
    Guess,
}

impl Detected {
    pub(super) fn certain(format: &'static Format, evidence: &'static str) -> Self {
        Self { format, confidence: Confidence::Certain, evidence }
    }

    pub(super) fn likely(format: &'static Format, evidence: &'static str) -> Self {
        Self { format, confidence: Confidence::Likely, evidence }
    }

    pub(super) fn guess(format: &'static Format, evidence: &'static str) -> Self {
        Self { format, confidence: Confidence::Guess, evidence }
    }
}

/// What the content shows that bears on its label, besides its format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Contents {
    #[default]
    Plain,
    /// A package has parts that hold macros.
    Macros,
    /// It wraps an encrypted Office package, of whichever kind.
    LockedPackage,
    /// The text is base64 of another file.
    Base64,
}
