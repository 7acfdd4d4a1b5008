//! Holds content against the rules.

use super::allow_list::{Admission, AllowList};
use super::label::{Label, Labels};
use super::refusal::Refusal;
use crate::active::{ActiveKind, Findings};
use crate::catalog::{Nature, TEXT, Trait, ZIP, former_format};
use crate::detect::{Confidence, Detection};
use crate::report::Capped;

pub(crate) struct Rules<'a> {
    pub(crate) accept: Option<AllowList<'a>>,
    pub(crate) allow_active: &'a [ActiveKind],
}

/// What is known of the content.
pub(crate) struct Subject<'a> {
    pub(crate) detection: &'a Detection,
    pub(crate) findings: &'a Findings,
    pub(crate) size: u64,
    /// Active content could be in a part that was not read.
    pub(crate) may_hide_more: bool,
    pub(crate) labels: &'a Labels<'a>,
    /// Whether the content is, or could be, what a label says.
    pub(crate) bears_out: &'a dyn Fn(Label<'_>) -> bool,
}

pub(crate) struct Decision {
    pub(crate) admission: Option<Admission>,
    pub(crate) refusals: Capped<Refusal>,
}

impl Rules<'_> {
    /// `None` if there is no rule.
    pub(crate) fn decide(&self, subject: &Subject<'_>) -> Option<Decision> {
        let admission = self.admit(self.accept.as_ref()?, subject);
        let not_listed =
            admission.is_none().then(|| Refusal::not_listed(subject.detection.detected.format, subject.size));
        let active = subject.findings.records().filter(|record| !self.allow_active.contains(&record.kind));
        let not_read = subject.may_hide_more.then(Refusal::not_read);
        let mut refusals = Capped::default();
        for refusal in not_listed.into_iter().chain(active.map(Refusal::active)).chain(not_read) {
            if !refusals.contains(&refusal) {
                refusals.push(refusal);
            }
        }
        Some(Decision { admission, refusals })
    }

    fn admit(&self, list: &AllowList<'_>, subject: &Subject<'_>) -> Option<Admission> {
        let Detection { detected, text, .. } = subject.detection;
        if list.admits(detected.format) {
            return Some(Admission::Itself);
        }
        // Better guessing, or a new name, must never break a list.
        let is_guess = detected.confidence == Confidence::Guess && detected.format.is_text();
        let former = text.as_ref().and_then(|_| former_format(detected.format));
        if let Some(general) = is_guess.then_some(&TEXT).into_iter().chain(former).find(|&it| list.admits(it)) {
            return Some(Admission::As(general));
        }
        let passes = |&label: &Label<'_>| {
            list.names(label) && self.may_pass_as(label, subject.detection) && (subject.bears_out)(label)
        };
        Some(match subject.labels.all().find(passes)? {
            Label::Format(format) => Admission::As(format),
            Label::Type(_) | Label::Extension(_) => Admission::Unknown,
        })
    }

    /// What never passes as its label, however well the two agree.
    fn may_pass_as(&self, label: Label<'_>, detection: &Detection) -> bool {
        let formats = [detection.detected.format, detection.built_in.format];
        if formats.iter().any(|format| format.parents().any(|parent| *parent == ZIP)) {
            return false;
        }
        let Label::Format(named) = label else { return !formats.iter().any(|format| format.inherits(Trait::Live)) };
        let is_allowed = match named.nature() {
            Nature::Executable => self.allow_active.contains(&ActiveKind::Executable),
            Nature::Encrypted => self.allow_active.contains(&ActiveKind::Encrypted),
            Nature::Passive | Nature::Carrier => true,
        };
        is_allowed && (named.is_text() || !detection.detected.format.is_text())
    }
}
