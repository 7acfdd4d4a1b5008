//! Holds a format against an allow-list.

use super::Agreement;
use crate::catalog::data::CSV;
use crate::catalog::{Catalog, Format, TEXT};
use crate::detect::{Confidence, Detected};
use crate::mime::{Group, MimeType};

/// Whether the content is on the list. `label` is its declared essence, and how that agrees.
pub(super) fn is_listed(accept: &[String], catalog: &Catalog, detected: Detected, label: (&str, Agreement)) -> bool {
    // Better guessing must never break an allow-list, so a guess also counts as what it could be.
    let is_guess = detected.confidence == Confidence::Guess && detected.format.is_text();
    let (essence, agreement) = label;
    let label_counts = is_guess && agreement != Agreement::Conflict;
    let named = catalog.find(essence);
    let as_labelled = named.map(|named| if CSV.has_habit(named.essence()) { &CSV } else { named });
    let as_labelled = as_labelled
        .filter(|named| label_counts && named.is_text() && (named.is_unmarked() || *detected.format == TEXT));
    let formats = [Some(detected.format), is_guess.then_some(&TEXT), as_labelled];
    let unknown_label =
        (label_counts && named.is_none() && essence.starts_with("text/") && !Group::Xml.contains(essence))
            .then_some(essence);
    accept.iter().flat_map(|entries| entries.split(',')).map(str::trim_ascii).any(|entry| {
        formats.iter().flatten().any(|format| admits(entry, format, catalog))
            || unknown_label.is_some_and(|label| entry.eq_ignore_ascii_case(label))
    })
}

fn admits(entry: &str, format: &Format, catalog: &Catalog) -> bool {
    if let Some(extension) = entry.strip_prefix('.') {
        // `.tar.gz` is gzip.
        let last = extension.rsplit('.').next().unwrap_or(extension);
        return format.extensions().any(|known| known.eq_ignore_ascii_case(last));
    }
    MimeType::parse(entry).is_some_and(|mime| match mime.essence().strip_suffix('*') {
        Some("*/") => true,
        Some(type_) if type_.ends_with('/') => format.essence().starts_with(type_),
        _ => catalog.find(mime.essence()) == Some(format),
    })
}
