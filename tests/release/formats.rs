//! The names of the built-in formats, and the syntax of an operator's own.

use mimewise::{Catalog, Format};

use crate::rows;

#[test]
fn every_format_keeps_its_name_its_aliases_and_its_extensions() {
    let catalog = Catalog::default();
    let mut lost = Vec::new();
    for row in rows(include_str!("formats.txt")) {
        let name = row[0];
        let is_kept = |word: &&&str| match word.strip_prefix('.') {
            Some(extension) => catalog.find(name).is_some_and(|format| format.extensions().any(|it| it == extension)),
            None => catalog.find(word).map(Format::essence) == Some(name),
        };
        lost.extend(row.iter().filter(|word| !is_kept(word)).map(|word| format!("{word} of {name}")));
    }
    assert!(lost.is_empty(), "lost: {lost:#?}");
}

#[test]
fn every_key_of_a_formats_file_keeps_its_meaning() {
    let catalog = Catalog::with_formats(include_str!("formats-v1.toml")).unwrap();
    let ledger = catalog.find("application/x-example-ledger").unwrap();
    assert_eq!(ledger.essence(), "application/vnd.example.ledger");
    assert_eq!(ledger.description(), "Ledger export");
    assert_eq!(ledger.category().name(), "data");
    assert_eq!(ledger.parents().next().map(Format::essence), Some("application/zip"));
    assert_eq!(ledger.extensions().collect::<Vec<_>>(), ["ldg", "ledger"]);
    assert_eq!(catalog.detect(b"\0\0\0\0LEDGER1\0").format, ledger);
    assert_eq!(catalog.detect(b"LDG\x01\0\0\0\0").format, ledger);

    let child = catalog.find("application/vnd.example.ledger-draft").unwrap();
    assert_eq!((child.parents().next(), child.category()), (Some(ledger), ledger.category()));
}

#[test]
fn every_category_of_a_formats_file_keeps_its_name() {
    for name in ["image", "audio", "video", "font", "document", "archive", "executable", "web", "data", "code", "other"]
    {
        let catalog = Catalog::with_formats(&format!("[[format]]\nname = 'example/a'\ncategory = '{name}'")).unwrap();
        assert_eq!(catalog.find("example/a").unwrap().category().name(), name);
    }
}
