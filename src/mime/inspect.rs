//! All that can be said about a `Content-Type` value by itself.

use super::lint::{is_valid, lint};
use super::{InvalidParameter, Media, MimeType, Registration, registry};
use crate::report::{Capped, Diagnostic};

/// A value held against the grammar, the registry and the media APIs.
///
/// ```
/// let inspection = mimewise::Inspection::new("video/webm;", &[], false).unwrap();
/// assert_eq!(inspection.mime_type.unwrap().essence(), "video/webm");
/// assert_eq!((inspection.valid, inspection.diagnostics[0].code), (false, "empty-parameter"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inspection<'a> {
    /// The type, if the value parses.
    pub mime_type: Option<MimeType<'a>>,
    /// The value is a "valid MIME type string".
    pub valid: bool,
    /// What is wrong with the value, and then with the type.
    pub diagnostics: Capped<Diagnostic>,
    /// The type's standing in IANA's registry.
    pub registration: Option<Registration>,
    /// For an audio or video type, its streams.
    pub media: Option<Media>,
}

impl<'a> Inspection<'a> {
    /// Parses `value`, sets each name and value in `set_parameters`, and inspects the result.
    ///
    /// # Errors
    ///
    /// If a parameter cannot be set.
    pub fn new(
        value: &'a str,
        set_parameters: &[(&str, &str)],
        skip_required_parameters: bool,
    ) -> Result<Self, InvalidParameter> {
        let (valid, mut diagnostics) = (is_valid(value), lint(value));
        let Some(mut mime) = MimeType::parse(value) else {
            return Ok(Self { mime_type: None, valid, diagnostics, registration: None, media: None });
        };
        for (name, value) in set_parameters {
            mime.set_parameter(name, value)?;
        }
        let registration = Registration::of(&mime);
        registry::check_name(&mime, registration, &mut diagnostics);
        if !skip_required_parameters {
            registry::check_required(&mime, &mut diagnostics);
        }
        registry::check_parameters(&mime, &mut diagnostics);
        // The media APIs of both browsers allow a space before a parameter's value.
        let media = Media::of(&mime, valid || is_valid(&value.replace("= ", "=")));
        Ok(Self { mime_type: Some(mime), valid, diagnostics, registration: Some(registration), media })
    }
}
