//! Weighs the label, the findings and what browsers do.

use super::acceptance::is_listed;
use super::agreement::Content;
use super::{Agreement, Options};
use crate::active::{ActiveKind, Findings};
use crate::browser::Prediction;
use crate::catalog::{BINARY, Catalog, ZIP};
use crate::detect::text::may_open_with_tag;
use crate::detect::{Confidence, Detection};
use crate::mime::{Declared, MimeType};

/// Whether the label is true, and how much that matters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// How the label relates to the content.
    pub agreement: Agreement,
    /// What serving the content as declared could lead to.
    pub risk: Risk,
    /// What is wrong and what to do about it, in one sentence.
    pub reason: String,
    /// The file name's extension belongs to other formats only.
    pub extension_mismatch: bool,
    /// Whether the content passes [`Options::accept`], if that was given.
    pub accepted: Option<bool>,
}

impl Verdict {
    /// Whether the label is false.
    #[must_use]
    pub fn mismatch(&self) -> bool {
        self.agreement == Agreement::Conflict
    }
}

/// What serving content as declared could lead to, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Risk {
    /// Nothing.
    None,
    /// A conflict between passive formats.
    Low,
    /// It carries active content, or may in a part that was not read, but no browser runs it.
    Medium,
    /// A browser could run script that it carries, or active content hides under a false label.
    High,
}

/// Extensions that say nothing, because common formats outside the catalog have them too.
const SHARED_EXTENSIONS: [&str; 13] =
    ["a", "alias", "as", "box", "db", "hdr", "img", "key", "lib", "map", "mod", "pack", "pub"];

const REFUSE_OR_GUARD: &str = "refuse it, or serve it only with the `serving` headers.";

pub(super) struct Case<'a> {
    pub(super) content: Content<'a>,
    pub(super) declared: &'a Declared,
    pub(super) supplied: Option<&'a MimeType<'static>>,
    pub(super) browsers: &'a [Prediction],
    pub(super) findings: &'a Findings,
}

/// What matters most about a case, from most to least.
#[derive(Clone, Copy)]
enum Concern {
    RunsScript,
    HidesActive(&'static str),
    CarriesActive(&'static str),
    PartlyRead,
    FalseLabel,
    Nothing,
}

impl Case<'_> {
    pub(super) fn verdict(&self, options: &Options) -> Verdict {
        let label = self.supplied.map_or("", MimeType::essence);
        let agreement =
            if label.is_empty() { Agreement::Undeclared } else { self.content.agreement(label, &options.catalog) };
        let concern = self.concern(agreement);
        let detected = self.content.detection.detected;
        let listed = (!options.accept.is_empty())
            .then(|| is_listed(&options.accept, &options.catalog, detected, (label, agreement)));
        let is_allowed = || self.findings.kinds.iter().all(|kind| options.allow_active.contains(kind));
        Verdict {
            agreement,
            risk: match concern {
                Concern::RunsScript | Concern::HidesActive(_) => Risk::High,
                Concern::CarriesActive(_) | Concern::PartlyRead => Risk::Medium,
                Concern::FalseLabel => Risk::Low,
                Concern::Nothing => Risk::None,
            },
            reason: self.reason(concern, agreement, listed, &options.catalog),
            extension_mismatch: self.has_false_extension(&options.catalog),
            accepted: listed.map(|listed| listed && is_allowed() && !self.may_hide_more()),
        }
    }

    fn concern(&self, agreement: Agreement) -> Concern {
        let is_false = agreement == Agreement::Conflict;
        match self.findings.list.first() {
            Some(_) if self.is_rendered() && self.findings.kinds.contains(&ActiveKind::Script) => Concern::RunsScript,
            Some(finding) if is_false => Concern::HidesActive(finding.detail),
            Some(finding) => Concern::CarriesActive(finding.detail),
            None if self.may_hide_more() => Concern::PartlyRead,
            None if is_false => Concern::FalseLabel,
            None => Concern::Nothing,
        }
    }

    fn is_rendered(&self) -> bool {
        self.browsers.iter().any(|prediction| prediction.can_run_script)
    }

    /// Whether active content could be in a part that was not read. A ZIP, or a comment, could yet lead to a document.
    fn may_hide_more(&self) -> bool {
        let Detection { detected, built_in, .. } = self.content.detection;
        let may_carry = detected.format.may_carry() || built_in.format.may_carry() || *built_in.format == ZIP;
        let is_before_root = built_in.confidence == Confidence::Guess && may_open_with_tag(self.content.extent.head);
        !self.content.extent.complete && (may_carry || is_before_root || self.is_rendered())
    }

    fn has_false_extension(&self, catalog: &Catalog) -> bool {
        // Windows drops the dots and spaces at the end of a name.
        let name = self.declared.filename.as_deref().unwrap_or_default().trim_end_matches(['.', ' ']);
        let Some((_, extension)) = name.rsplit_once('.') else { return false };
        let extension = extension.to_ascii_lowercase();
        let mut owners = catalog.with_extension(&extension).peekable();
        !SHARED_EXTENSIONS.contains(&&*extension)
            && owners.peek().is_some()
            && owners.all(|owner| self.content.agreement(owner.essence(), catalog) == Agreement::Conflict)
    }

    /// Only the catalog's names go into it, so it is safe to log and to show.
    fn reason(&self, concern: Concern, agreement: Agreement, listed: Option<bool>, catalog: &Catalog) -> String {
        let format = self.content.detection.detected.format;
        let is = match self.content.extent.size {
            0 => "empty",
            _ if *format == BINARY => "of no known format",
            _ => format.essence(),
        };
        let label = || {
            let named = self.supplied.and_then(|mime| catalog.find(mime.essence()));
            named.map_or("the declared type", |named| named.essence())
        };
        let rest: &[&str] = match concern {
            Concern::RunsScript => &[" with script that a browser would run as it is labelled: ", REFUSE_OR_GUARD],
            Concern::HidesActive(detail) => &[", not ", label(), ", and has active content (", detail, "): refuse it."],
            Concern::CarriesActive(detail) => &[" and has active content (", detail, "): ", REFUSE_OR_GUARD],
            Concern::PartlyRead => &[" and could have active content in the part that was not read: send all of it."],
            Concern::FalseLabel => &[", not ", label(), ": correct the label or refuse it."],
            Concern::Nothing if listed == Some(false) => &[", which is not on the accept list: refuse it."],
            Concern::Nothing => match agreement {
                Agreement::Exact => &[", as declared."],
                Agreement::Alias => &[", declared under another of its names."],
                Agreement::General => &[", declared under a more general type."],
                Agreement::Undeclared => &[", and no real type was declared."],
                _ => &[", which neither confirms nor contradicts the declared type."],
            },
        };
        ["The content is ", is, &rest.concat()].concat()
    }
}
