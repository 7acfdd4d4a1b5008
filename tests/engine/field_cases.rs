//! Ordinary files that other detectors misname, or upload checks misjudge.

use mimewise::{Declared, Options};
use serde_json::json;

use crate::cases::{check_all, classify_with, load, read, strings, text};

#[test]
fn every_field_case_gets_its_format_verdict_and_charset() {
    check_all(&load("tests/data/field-cases/cases.jsonl"), |case| {
        let mut declared = case["declared"].as_str().map(Declared::new).unwrap_or_default();
        declared.filename = case["filename"].as_str().map(Into::into);
        let answer = classify_with(
            &read(format!("tests/data/field-cases/{}", text(&case["file"]))),
            declared,
            Options::default(),
        );
        let (essence, acceptable) = (answer.detected.format.essence(), strings(&case["detected"]));
        let expected = acceptable.iter().find(|&name| name == essence).unwrap_or(&acceptable[0]);
        let charset = answer.charset.filter(|_| case["charset"].is_string()).map(|charset| charset.name());
        (
            json!([essence, answer.verdict.mismatch(), charset]),
            json!([expected, case["mismatch"] == true, case["charset"]]),
        )
    });
}
