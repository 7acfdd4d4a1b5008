//! Multipart bodies.

use mimewise::{DocumentError, Multipart, Options, Part, RefusalCode};

use crate::build::PNG;
use crate::cases::{codes, options};

pub fn read(body: &[u8], chunk: usize) -> Result<Vec<Part>, DocumentError> {
    read_with(body, chunk, Options::default())
}

fn read_with(body: &[u8], chunk: usize, options: Options) -> Result<Vec<Part>, DocumentError> {
    let mut multipart = Multipart::new("multipart/form-data; boundary=\"b c\"", options)?;
    let parts = body.chunks(chunk).map(|chunk| multipart.feed(chunk)).collect::<Result<Vec<_>, _>>()?;
    multipart.finish().map(|()| parts.concat())
}

#[test]
fn each_part_is_held_against_its_own_label_in_any_chunks() {
    let body = [
        &b"preamble\r\n--b c \r\nContent-Disposition: form-data; name=note\r\n\r\n\r\n--b cd\r\n\r\n"[..],
        b"--b c\r\ncontent-disposition: form-data;\r\n name=\"a;%22\"; filename=\"C:\\a \\\"b.gif\"\r\nContent-Type: image/gif\r\n\r\n",
        PNG,
        b"\r\n--b c\r\nContent-Disposition: attachment; name=c; filename=x; filename*=UTF-8''%C3%A9\r\nContent-Type: text/html\r\n\r\n",
        b"\r\n--b c\r\n\r\n--b c--\r\nepilogue\r\n--b c\r\n",
    ]
    .concat();
    let parts = read(&body, body.len()).unwrap();
    let summary = parts
        .iter()
        .map(|it| (&*it.name, it.filename.as_deref(), it.classification.size, it.classification.verdict.mismatch()));
    let picture = ("a;\"", Some("C:\\a \"b.gif"), PNG.len() as u64, true);
    assert_eq!(
        summary.collect::<Vec<_>>(),
        [("note", None, 10, false), picture, ("c", Some("é"), 0, false), ("", None, 0, false)]
    );
    assert!(parts[2].classification.browsers[0].can_run_script, "a part's disposition is not the response's");
    for chunk in 1..40 {
        assert_eq!(read(&body, chunk).unwrap(), parts, "{chunk}");
    }
}

#[test]
fn a_broken_body_is_refused_with_the_cause() {
    for (body, cause) in [
        ("--other\r\n\r\na\r\n--other--".into(), "the boundary does not occur"),
        ("--b c\r\n\r\na".into(), "ends before its closing boundary"),
        (format!("--b c\r\nA: {}", "a".repeat(20_000)), "16384 bytes in a part's headers"),
        ("--b c\r\n\r\n\r\n".repeat(1025), "1024 parts"),
    ] {
        let error = read(body.as_bytes(), 1000).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Multipart::new("multipart/form-data", Options::default()).unwrap_err().to_string().contains("no boundary"));
}

/// The codes of each part of a body under a list of pictures. `|` stands for a line's end.
fn judged(body: &str) -> Vec<Vec<RefusalCode>> {
    let (body, rules) = (body.replace('|', "\r\n"), options(|it| it.accept = vec!["image/*".into()]));
    let parts = read_with(body.as_bytes(), body.len(), rules.clone()).unwrap();
    assert!((1..9).all(|chunk| read_with(body.as_bytes(), chunk, rules.clone()).unwrap() == parts), "{body}");
    parts.iter().map(|part| codes(&part.classification)).collect()
}

const FIELD: &str = "--b c|Content-Disposition: form-data; name=a";

#[test]
fn rules_hold_for_files_and_the_other_parts_are_accepted() {
    for field in
        ["||<script>a()</script>", "|Content-Type: text/plain; charset=utf-8||a", "; filename=\"\"|Content-Type: a/b||"]
    {
        assert_eq!(judged(&format!("|{FIELD}{field}|--b c--||")), [[]], "{field}");
    }
    for file in
        ["; filename=a||", "; filename=\"\"||a", "; FILENAME*=a||a", "; filename*0=a||a", "|Content-Type: a/b||a"]
    {
        assert_eq!(judged(&format!("{FIELD}{file}|--b c--")), [[RefusalCode::NotListed]], "{file}");
    }
}

#[test]
fn what_another_parser_could_read_differently_is_not_read() {
    for body in [
        format!("preamble|{FIELD}||a|--b c--"),
        format!("{FIELD}||a|--b c--|epilogue"),
        format!("{FIELD}|Content-Disposition: form-data; filename=a||a|--b c--"),
        format!("{FIELD}|Content-Transfer-Encoding: base64||YQ==|--b c--"),
        format!("{FIELD}||a\n{FIELD}||a|--b c--"),
        format!("{FIELD}||a|--b c and more||a|--b c--"),
    ] {
        assert_eq!(judged(&body).concat(), [RefusalCode::NotRead], "{body}");
    }
    assert_eq!(judged(&format!("{FIELD}||a|{FIELD}||--b c--").replace('|', "\n")), [[], []]);
    assert_eq!(judged(&format!("{FIELD}||{FIELD}|Content-Transfer-Encoding: binary|||--b c--")), [[], []]);
}
