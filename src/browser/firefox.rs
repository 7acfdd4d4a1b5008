//! Firefox.

use super::{Browser::Firefox, Outcome, Prediction, as_utf8, is_downloaded_text};
use crate::bytes::Bytes;
use crate::detect::BLOCK;
use crate::mime::syntax::{TAB_OR_SPACE, collect};
use crate::mime::{Declared, is_javascript_essence, split_list};
use crate::script::{ScriptElement, ScriptKind};
use crate::sniff::media;
use crate::sniff::patterns::{self, HTML_TAGS};

pub(super) const VERSION: &str = "153";

/// Firefox's own name for a missing type.
pub(super) const UNKNOWN: &str = "application/x-unknown-content-type";
const BINARY: &str = "application/octet-stream";
const SNIFFED_LEN: usize = 512;

pub(super) fn navigate(declared: &Declared, head: &[u8]) -> Prediction {
    if declared.content_disposition.as_deref().is_some_and(is_attachment) {
        return Prediction::without_document(Firefox, Outcome::Download);
    }
    let supplied = essence(declared);
    match sniff(&supplied, declared, head) {
        Some(sniffed) => view(sniffed),
        None if supplied == "multipart/x-mixed-replace" => view_parts(declared, head),
        None => view(&supplied),
    }
}

/// Fetch's extraction, and where that fails, the last value with a slash before any space or `;`.
pub(super) fn essence(declared: &Declared) -> String {
    if let Some(mime) = declared.mime_type() {
        return mime.essence().to_owned();
    }
    split_list(&declared.combined_content_type())
        .map(|value| collect(value, |b| !b" \t;".contains(&b)).0)
        .filter(|&essence| essence.contains('/') && essence != "*/*")
        .last()
        .unwrap_or(UNKNOWN)
        .to_ascii_lowercase()
}

/// Any first word but `inline` or a bare `filename` parameter, well formed or not.
fn is_attachment(header: &str) -> bool {
    let type_ = collect(header.trim_matches(TAB_OR_SPACE), |b| !b" \t;".contains(&b)).0;
    !(type_.is_empty() || type_.eq_ignore_ascii_case("inline") || type_.as_bytes().begins(b"filename"))
}

fn sniff(supplied: &str, declared: &Declared, head: &[u8]) -> Option<&'static str> {
    let nosniff = declared.nosniff();
    // A media signature beats any type. Even `nosniff` leaves that on for `application/` types.
    if (!nosniff || supplied.starts_with("application/"))
        && let Some(media) = media_signature(head)
    {
        return Some(media);
    }
    let is_apache_default = || Declared::is_apache_default(declared.combined_content_type().trim_matches(TAB_OR_SPACE));
    let head = head.upto(SNIFFED_LEN);
    match supplied {
        UNKNOWN if nosniff => Some(text_or_binary(head)),
        UNKNOWN => Some(unknown(head).unwrap_or_else(|| text_or_binary(head))),
        "text/plain" if !nosniff && is_apache_default() => Some(text_or_binary(head)),
        _ => None,
    }
}

fn media_signature(head: &[u8]) -> Option<&'static str> {
    const BRANDS: [(&[u8], &str); 12] = [
        (b"mp4", "video/mp4"),
        (b"avc", "video/mp4"),
        (b"3gp4", "video/mp4"),
        (b"3gp", "video/3gpp"),
        (b"M4V", "video/mp4"),
        (b"M4A", "audio/mp4"),
        (b"M4P", "audio/mp4"),
        (b"qt", "video/quicktime"),
        (b"crx", BINARY),
        (b"iso", "video/mp4"),
        (b"mmp4", "video/mp4"),
        (b"avif", "image/avif"),
    ];
    let of_brand = |brand: &[u8; 4]| BRANDS.iter().find(|(prefix, _)| brand.starts_with(prefix));
    Some(match head {
        _ if head.starts_with(b"OggS\0") => "application/ogg",
        _ if head.starts_with(b"RIFF") && head.has(8, b"WAVE") => {
            if head.has(20, b"\x55\0") {
                "audio/mpeg"
            } else {
                "audio/x-wav"
            }
        }
        _ if head.starts_with(b"ID3") || media::is_mp3_without_id3(head) => "audio/mpeg",
        _ if head.starts_with(b"fLaC") => "audio/flac",
        _ if head.starts_with(b"#EXTM3U") => "application/vnd.apple.mpegurl",
        _ if media::is_webm(head) => "video/webm",
        _ => media::brands(head.upto(SNIFFED_LEN)).find_map(of_brand)?.1,
    })
}

fn unknown(head: &[u8]) -> Option<&'static str> {
    let start = head.span(|b| b" \t\n\r".contains(&b)).1;
    Some(match head {
        _ if head.starts_with(b"%PDF-") => "application/pdf",
        _ if head.starts_with(b"%!PS-Adobe-") => "application/postscript",
        _ if start.starts_with(b"<?xml") => "text/xml",
        _ if start.starts_with(b"<!--") || HTML_TAGS.iter().any(|tag| patterns::opens_with_tag(start, tag)) => {
            "text/html"
        }
        _ => patterns::image(head)?,
    })
}

/// Unlike the standard, it takes a vertical tab for text.
fn text_or_binary(head: &[u8]) -> &'static str {
    let is_binary = head.split(|&b| b == 0x0B).any(patterns::has_binary_data);
    if is_binary && !(head.len() >= 4 && patterns::has_bom(head)) { BINARY } else { "text/plain" }
}

fn view(essence: &str) -> Prediction {
    let outcome = match essence {
        "text/html" => Outcome::Html,
        "text/xml"
        | "application/xml"
        | "application/xhtml+xml"
        | "application/vnd.wap.xhtml+xml"
        | "application/mathml+xml"
        | "application/rdf+xml"
        | "image/svg+xml" => Outcome::Xml,
        "application/pdf" => return Prediction::without_document(Firefox, Outcome::Pdf),
        "image/apng"
        | "image/avif"
        | "image/bmp"
        | "image/gif"
        | "image/jpeg"
        | "image/jpg"
        | "image/pjpeg"
        | "image/png"
        | "image/vnd.microsoft.icon"
        | "image/webp"
        | "image/x-icon"
        | "image/x-ms-bmp"
        | "image/x-png" => Outcome::Image,
        "application/ogg" | "audio/aac" | "audio/flac" | "audio/mp3" | "audio/mp4" | "audio/mpeg" | "audio/ogg"
        | "audio/webm" | "audio/x-m4a" | "video/mp4" | "video/quicktime" | "video/webm" | "video/x-m4v"
        | "video/x-matroska" => Outcome::Media,
        "application/json" | "application/http-index-format" => Outcome::Text,
        text if text.starts_with("text/") && text != "text/xsl" && !is_downloaded_text(text) => Outcome::Text,
        code if is_javascript_essence(code) => Outcome::Text,
        _ => return Prediction::without_document(Firefox, Outcome::Download),
    };
    Prediction::document(Firefox, outcome, as_utf8(essence).into_owned())
}

/// Each part replaces the one before, and is shown as its own `Content-Type` says.
fn view_parts(declared: &Declared, head: &[u8]) -> Prediction {
    let Some(boundary) = declared.mime_type().and_then(|mime| Some(format!("--{}", mime.parameter("boundary")?)))
    else {
        return Prediction::without_document(Firefox, Outcome::Other);
    };
    let parts = memchr::memmem::find_iter(head, &boundary).map(|at| head.after(at + boundary.len()));
    let mut views = parts.filter(|part| !part.starts_with(b"--")).map(view_part);
    let mut prediction = views.next().unwrap_or(Prediction::without_document(Firefox, Outcome::Other));
    let goes_on = head.len() >= BLOCK && !head.holds(format!("{boundary}--").as_bytes());
    prediction.has_later_documents = goes_on || views.any(|later| later.can_run_script);
    prediction.can_run_script |= prediction.has_later_documents;
    prediction
}

fn view_part(part: &[u8]) -> Prediction {
    let mut headers = part.split(|&b| b == b'\n').skip(1).map(<[u8]>::trim_ascii).take_while(|line| !line.is_empty());
    let value = headers.find(|line| line.begins(b"content-type:")).unwrap_or_default().after(13);
    let body = part.past(b"\n\r\n").or_else(|| part.past(b"\n\n")).unwrap_or_default().upto(SNIFFED_LEN);
    match essence(&Declared::new(String::from_utf8_lossy(value))).as_str() {
        UNKNOWN => view(unknown(body).unwrap_or_else(|| text_or_binary(body))),
        essence => view(essence),
    }
}

/// It follows the standard, without speculation rules and web bundles.
pub(super) fn script_kind(element: &ScriptElement) -> ScriptKind {
    match element.kind() {
        ScriptKind::SpeculationRules | ScriptKind::WebBundle => ScriptKind::DataBlock,
        kind => kind,
    }
}
