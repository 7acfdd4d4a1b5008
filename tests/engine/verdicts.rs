//! Agreement, risk, acceptance and the serving headers.

use mimewise::{ActiveKind, Agreement, Classification, Declared, Options, Risk};

use crate::build::{
    DOCM, DOCX, GIF, PAGE, PNG, SCRIPTED_PAGE, SCRIPTED_SVG, TABLE, compound, docm, docx, noise, pdf, zip,
};
use crate::cases::{classify, classify_with};

const CODE: &[u8] = b"import os\n\n\ndef main():\n    for name in os.listdir('.'):\n        print(name)\n\n\nif __name__ == '__main__':\n    main()\n";

#[test]
fn each_label_agrees_as_the_table_says() {
    use Agreement::{Alias, Conflict, Exact, General, Undeclared, Unverified};
    for (content, label, agreement) in [
        (PNG, "Image/PNG; a=b", Exact),
        (PNG, "image/x-png", Alias),
        (TABLE.as_bytes(), "application/vnd.ms-excel", Alias),
        (&docx(), "application/zip", General),
        (TABLE.as_bytes(), "text/plain", General),
        (b"name\nAnna\nBo\n", "text/csv", Unverified),
        (b"name\nAnna\nBo\n", "application/vnd.ms-excel", Unverified),
        (CODE, "text/css", Unverified),
        (b"The key of the old server\n-----BEGIN PUBLIC KEY-----\n", "application/x-pem-file", Unverified),
        (b"<?xml version='1.0'?><html/>", "application/xml", Unverified),
        (b"null", "application/json", Unverified),
        (b"{\"a\": 1,}", "application/json", Unverified),
        (b"{}", "application/vnd.api+json", Unverified),
        (&noise(99), "image/x-unheard-of", Unverified),
        (&compound(&["EncryptedPackage"], 9), DOCX, Unverified),
        (b"", "text/csv", Unverified),
        (PNG, "binary/octet-stream", Undeclared),
        (PNG, "not a type", Undeclared),
        (GIF, "image/png", Conflict),
        (b"<?php echo 1;", "text/csv", Conflict),
        (b"@echo off\r\n", "application/x-msdownload", Alias),
        (b"", "image/png", Conflict),
        (&noise(99), "application/pdf", Conflict),
        (&noise(99), "text/plain", Conflict),
        (&docm(), DOCX, Conflict),
        (&zip(&[("a", b"")]), DOCX, Conflict),
        (PAGE.as_bytes(), "application/json", Conflict),
        (PAGE.as_bytes(), "text/csv", Conflict),
        (PAGE.as_bytes(), "image/x-unheard-of", Conflict),
        (b"Not found", "application/json", Conflict),
        (PNG, "application/vnd.api+json", Conflict),
        (PNG, "text/x-unheard-of", Conflict),
    ] {
        assert_eq!(classify(content, label).verdict.agreement, agreement, "{label}: {}", content.escape_ascii());
    }
}

#[test]
fn risk_follows_what_a_browser_runs_and_what_a_label_hides() {
    for (content, label, risk) in [
        (SCRIPTED_PAGE.as_bytes(), "text/html", Risk::High),
        (SCRIPTED_PAGE.as_bytes(), "image/png", Risk::High),
        (br#"{"a": "<img src=x onerror=x>"}"#, "text/html xxx", Risk::High),
        (&docm(), DOCX, Risk::High),
        (SCRIPTED_PAGE.as_bytes(), "text/plain", Risk::Medium),
        (&docm(), DOCM, Risk::Medium),
        (PAGE.as_bytes(), "image/png", Risk::Low),
        (PAGE.as_bytes(), "text/html", Risk::None),
        (br#"{"a": "<script>x</script>"}"#, "application/json", Risk::None),
    ] {
        assert_eq!(classify(content, label).verdict.risk, risk, "{label}: {}", content.escape_ascii());
    }
}

#[test]
fn the_reason_never_quotes_the_caller() {
    let reason = classify(PAGE, "image/x-callers-words").verdict.reason;
    assert_eq!(reason, "The content is text/html, not the declared type: correct the label or refuse it.");
}

fn is_accepted(content: &[u8], label: &str, accept: &str, allow_active: &[ActiveKind]) -> bool {
    let mut options = Options::default();
    (options.accept, options.allow_active) = (vec![accept.into()], allow_active.into());
    classify_with(content, Declared::new(label), options).verdict.accepted.unwrap()
}

#[test]
fn the_detected_format_must_be_on_the_list() {
    for (content, label, accept, expected) in [
        (PNG, "text/html", "image/*", true),
        (PNG, "", ".gif, .PNG", true),
        (PNG, "", "image/x-png", true),
        (PAGE.as_bytes(), "image/png", "image/*", false),
        (SCRIPTED_SVG.as_bytes(), "image/svg+xml", "image/*", false),
        (&docx(), "application/zip", "application/zip", false),
        (b"<svg onload=alert(1)>", "image/png", "image/*", false),
        (b"x<html><body><h1>Hi</h1><script>alert(1)</script></body></html>", "text/plain", "text/html", false),
        (br#"{"a": NaN}"#, "application/json", ".json", true),
        (CODE, "", "text/plain", true),
        (b"name\nAnna\n", "text/csv", ".csv", true),
        (b"name\nAnna\n", "application/vnd.ms-excel", "text/csv", true),
        (b"name\nAnna\n", "application/vnd.ms-excel", ".xls", false),
        (CODE, "application/json", "application/json", false),
    ] {
        assert_eq!(is_accepted(content, label, accept, &[]), expected, "{label}, {accept}");
    }
    assert!(is_accepted(&docm(), DOCM, ".docm", &[ActiveKind::Macro]));
    assert!(!is_accepted(&docm(), DOCM, ".docm", &[ActiveKind::Script]));
    assert_eq!(classify(PNG, "").verdict.accepted, None);
}

fn named(content: &[u8], filename: &str) -> Classification {
    let mut declared = Declared::default();
    declared.filename = Some(filename.into());
    classify_with(content, declared, Options::default())
}

#[test]
fn an_extension_is_false_only_if_it_belongs_to_other_formats() {
    for (filename, expected) in
        [("a.PNG", false), ("a", false), ("a.unheard", false), ("a.bin", false), ("a.db", false), ("a.png.exe. ", true)]
    {
        assert_eq!(named(PNG, filename).verdict.extension_mismatch, expected, "{filename}");
    }
}

#[test]
fn only_formats_that_are_safe_to_show_are_served_inline() {
    for (content, content_type, disposition) in [
        (PNG, "image/png", "inline"),
        (&pdf(""), "application/pdf", "inline"),
        (b"caf\xE9 cr\xE8me", "text/plain; charset=windows-1252", "inline"),
        (CODE, "text/plain; charset=utf-8", "inline"),
        (PAGE.as_bytes(), "text/html; charset=utf-8", "attachment"),
        (SCRIPTED_SVG.as_bytes(), "image/svg+xml; charset=utf-8", "attachment"),
        (&docx(), DOCX, "attachment"),
    ] {
        let serving = classify(content, "text/html").serving;
        assert_eq!((&*serving.content_type, &*serving.content_disposition), (content_type, disposition));
        assert!(serving.content_type_options == "nosniff" && serving.content_security_policy.contains("sandbox"));
    }
}

#[test]
fn a_file_name_cannot_break_out_of_its_header() {
    for (filename, parameters) in [
        ("C:\\photos/a b.png", r#"; filename="a b.png""#),
        ("é\";\r\nX: \u{202E}y", r#"; filename="___X: y"; filename*=UTF-8''%C3%A9%22%3BX%3A%20y"#),
        ("../..", ""),
    ] {
        assert_eq!(named(PNG, filename).serving.content_disposition, format!("inline{parameters}"));
    }
}
