//! Response headers under which no content can run script.

use std::fmt::Write;

use super::Agreement;
use crate::catalog::{Format, TEXT, Trait};
use crate::charset::{Charset, CharsetSource};
use crate::detect::{Confidence, Detected};

/// The headers to serve content with. They are safe whether or not anything active was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Serving {
    /// `Content-Type`.
    pub content_type: String,
    /// `Content-Disposition`.
    pub content_disposition: String,
    /// `X-Content-Type-Options`.
    pub content_type_options: &'static str,
    /// `Content-Security-Policy`.
    pub content_security_policy: &'static str,
}

const POLICY: &str = "default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'; sandbox";

/// A browser's player fetches the file again, which fails from the opaque origin of a full sandbox.
const MEDIA_POLICY: &str = "default-src 'none'; media-src 'self'; style-src 'unsafe-inline'; sandbox allow-same-origin";

/// The most bytes in a name on common file systems.
const NAME_LIMIT: usize = 255;

impl Serving {
    pub(super) fn new(
        detected: Detected,
        agreement: Agreement,
        charset: Option<Charset>,
        filename: Option<&str>,
    ) -> Self {
        // A guess alone must not make text loadable as a script or a style sheet, or stop it from showing.
        let is_guess =
            detected.confidence == Confidence::Guess && !matches!(agreement, Agreement::Exact | Agreement::Alias);
        let format = if is_guess && detected.format.is_text() { &TEXT } else { detected.format };
        let is_media = format.is_media() && !format.may_carry();
        let mut content_disposition =
            String::from(if is_media || is_safe_to_show(format) { "inline" } else { "attachment" });
        if let Some(filename) = filename {
            append_filename(&mut content_disposition, filename);
        }
        Self {
            content_type: match charset {
                Some(charset) => content_type(format, charset),
                None => format.essence().to_owned(),
            },
            content_disposition,
            content_type_options: "nosniff",
            content_security_policy: if is_media { MEDIA_POLICY } else { POLICY },
        }
    }
}

fn content_type(format: &Format, charset: Charset) -> String {
    // ASCII is UTF-8 too, and `replacement` is a name but no label.
    let is_utf8 = charset.source == CharsetSource::Default || charset.scheme == encoding_rs::REPLACEMENT.into();
    let mut value = [format.essence(), "; charset=", if is_utf8 { "utf-8" } else { charset.name() }].concat();
    value.make_ascii_lowercase();
    value
}

/// Whether browsers show the format in a viewer that runs none of its script in the site's origin.
fn is_safe_to_show(format: &Format) -> bool {
    format.has(Trait::Shown) || (format.essence().starts_with("text/") && !format.may_carry())
}

/// RFC 6266: an ASCII name for every client, and the whole one for those that read RFC 8187.
fn append_filename(header: &mut String, filename: &str) {
    let is_shown = |c: &char| {
        !c.is_control() && !matches!(c, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    let name: String = filename.rsplit(['/', '\\']).next().unwrap_or_default().chars().filter(is_shown).collect();
    // The end of a long name is kept, since it holds the extension.
    let name = name.get(name.ceil_char_boundary(name.len().saturating_sub(NAME_LIMIT))..).unwrap_or_default().trim();
    if name.trim_matches('.').is_empty() {
        return;
    }
    let is_plain = |c: char| c.is_ascii() && !matches!(c, '"' | '%' | ';');
    header.push_str("; filename=\"");
    header.extend(name.chars().map(|c| if is_plain(c) { c } else { '_' }));
    header.push('"');
    if !name.chars().all(is_plain) {
        header.push_str("; filename*=UTF-8''");
        for byte in name.bytes() {
            if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
                header.push(byte.into());
            } else {
                // Writing to a string cannot fail.
                let _ = write!(header, "%{byte:02X}");
            }
        }
    }
}
