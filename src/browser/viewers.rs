//! The types that both browsers treat alike.

/// The types that both browsers show as a picture.
pub(super) const IMAGES: &[&str] = &[
    "image/apng",
    "image/avif",
    "image/bmp",
    "image/gif",
    "image/jpeg",
    "image/jpg",
    "image/pjpeg",
    "image/png",
    "image/vnd.microsoft.icon",
    "image/webp",
    "image/x-icon",
    "image/x-png",
];

/// The types that both browsers open a player for.
pub(super) const MEDIA: &[&str] = &[
    "application/ogg",
    "audio/aac",
    "audio/flac",
    "audio/matroska",
    "audio/mp3",
    "audio/mp4",
    "audio/mpeg",
    "audio/ogg",
    "audio/webm",
    "audio/x-m4a",
    "audio/x-matroska",
    "video/matroska",
    "video/mp4",
    "video/webm",
    "video/x-m4v",
    "video/x-matroska",
];

/// The `text/` subtypes that both browsers download instead of showing.
pub(super) fn is_downloaded_text(essence: &str) -> bool {
    const SUBTYPES: &[&str] = &[
        "calendar",
        "comma-separated-values",
        "csv",
        "directory",
        "ldif",
        "ofx",
        "qif",
        "rtf",
        "tab-separated-values",
        "tsv",
        "vcalendar",
        "vcard",
        "vnd.sun.j2me.app-descriptor",
        "x-calendar",
        "x-csv",
        "x-ms-contact",
        "x-ms-iqy",
        "x-ms-odc",
        "x-ms-rqy",
        "x-qif",
        "x-vcalendar",
        "x-vcard",
        "x-vcf",
    ];
    essence.strip_prefix("text/").is_some_and(|subtype| SUBTYPES.contains(&subtype))
}
