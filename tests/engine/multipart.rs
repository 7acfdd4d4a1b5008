//! Multipart bodies.

use mimewise::{DocumentError, Multipart, Options, Part};

use crate::build::PNG;

pub fn read(body: &[u8], chunk: usize) -> Result<Vec<Part>, DocumentError> {
    let mut multipart = Multipart::new("multipart/form-data; boundary=\"b c\"", Options::default())?;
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
