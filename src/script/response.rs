//! Whether a response's type lets it be used as a script or a style sheet.

use super::{Refusal, ScriptKind};
use crate::mime::Group;

/// What a response is fetched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// A `<script src>` element.
    #[default]
    Element,
    /// A classic worker.
    Worker,
    /// `importScripts()` in a worker.
    ImportScripts,
    /// An import with `type: "json"`.
    JsonModule,
    /// An import with `type: "css"`.
    CssModule,
    /// `<link rel=stylesheet>` in a page that is not in quirks mode.
    Style,
}

/// The types that a load accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    /// Anything but media and CSV; under `nosniff`, JavaScript.
    Lenient,
    JavaScript,
    Json,
    Css,
    /// CSS or, without `nosniff`, no type at all.
    StyleSheet,
}

impl Destination {
    /// The kind of script that is loaded. An element's kind comes from its attributes.
    pub(crate) fn kind(self) -> Option<ScriptKind> {
        match self {
            Self::Element => None,
            Self::Worker | Self::ImportScripts => Some(ScriptKind::Classic),
            Self::JsonModule | Self::CssModule => Some(ScriptKind::Module),
            Self::Style => Some(ScriptKind::DataBlock),
        }
    }

    pub(crate) fn expectation(self, kind: ScriptKind) -> Expectation {
        match self {
            Self::Element if kind == ScriptKind::Classic => Expectation::Lenient,
            Self::Element | Self::Worker | Self::ImportScripts => Expectation::JavaScript,
            Self::JsonModule => Expectation::Json,
            Self::CssModule => Expectation::Css,
            Self::Style => Expectation::StyleSheet,
        }
    }
}

/// <https://fetch.spec.whatwg.org/#should-response-to-request-be-blocked-due-to-mime-type?>
fn is_media_or_csv(essence: &str) -> bool {
    essence == "text/csv" || ["audio/", "image/", "video/"].iter().any(|type_| essence.starts_with(type_))
}

impl Expectation {
    /// Why a response of this type is refused. The essence is empty if there is no type.
    pub(crate) fn refusal(self, essence: &str, nosniff: bool) -> Option<Refusal> {
        let javascript = Group::JavaScript.contains(essence);
        let (accepted, refusal) = match self {
            Self::Lenient if nosniff => (javascript, "Under `nosniff`, a script needs a JavaScript type."),
            Self::Lenient => (!is_media_or_csv(essence), "An image, audio, video or CSV response is never a script."),
            Self::JavaScript => (javascript, "Modules and workers need a JavaScript type."),
            Self::Json => (Group::Json.contains(essence), "A JSON module needs a JSON type."),
            Self::StyleSheet if essence.is_empty() => (!nosniff, "Under `nosniff`, a style sheet needs `text/css`."),
            Self::Css | Self::StyleSheet => (essence == "text/css", "A style sheet needs the type `text/css`."),
        };
        (!accepted).then_some(refusal)
    }
}
