//! The commands, in-process and through a server.

use serde_json::json;

use crate::harness::{PNG, SCRIPTED_PAGE, Server, mimewise, run};

#[test]
fn a_directory_gives_the_same_lines_in_process_and_through_a_server() {
    let server = Server::start(&[]);
    let command = ["sniff", "--json", "tests/data/field-cases/files"];
    let local = run(&mut mimewise(&command), b"");
    assert_eq!(local.stdout.lines().count(), std::fs::read_dir(command[2]).unwrap().count());
    assert!(local.stdout.starts_with(r#"{"path":"tests/data/field-cases/files/"#));
    assert!(local.stdout == run(mimewise(&command).args(["--server", &server.address]), b"").stdout);
}

#[test]
fn the_exit_status_tells_a_failed_check_from_an_error() {
    for (flags, content, code) in [
        (&["--check", "--declared=image/png", "--accept=image/*,.pdf"][..], PNG, 0),
        (&["--declared=image/gif"], PNG, 0),
        (&["--check", "--declared=image/gif"], PNG, 1),
        (&["--check", "--accept=.pdf"], PNG, 1),
        (&["--check", "--declared=text/html"], SCRIPTED_PAGE, 1),
        (&["--check", "no-such-file"], SCRIPTED_PAGE, 2),
        (&["--no-such-flag"], PNG, 2),
    ] {
        assert_eq!(run(mimewise(&["sniff", "-"]).args(flags), content).code, code, "{flags:?}");
    }
}

#[test]
fn the_table_gives_the_reason_and_shows_a_name_as_text() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a\x1B[2J.png"), SCRIPTED_PAGE).unwrap();
    let table = run(mimewise(&["sniff", "--declared=image/png", "."]).current_dir(&folder), b"").stdout;
    let row: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row, ["text/html", "conflict", "high", r"./a\u{1b}[2J.png"]);
    assert!(table.contains("refuse it") && table.contains("extension belongs to another format"), "{table}");
}

#[test]
fn a_refusal_gives_every_cause_and_an_entry_that_matches_nothing_a_warning() {
    let refused = run(&mut mimewise(&["sniff", "--json", "--accept=png,image/*", "-"]), SCRIPTED_PAGE);
    let (answer, warning) = (refused.json(), "The accept entry \"png\" can match nothing");
    let refusals = answer["verdict"]["refusals"].as_array().unwrap();
    let codes: Vec<_> = refusals.iter().map(|refusal| &refusal["code"]).collect();
    assert_eq!(codes, ["REFUSAL_CODE_NOT_LISTED", "REFUSAL_CODE_ACTIVE_CONTENT"]);
    assert_eq!(answer["verdict"]["reason"], refusals[0]["message"]);
    assert!(answer["diagnostics"][0]["message"].as_str().unwrap().starts_with(warning));
    assert!(refused.code == 0 && refused.stderr.contains(warning), "{}", refused.stderr);
}

#[test]
fn every_other_call_has_a_command() {
    let form = b"--b\r\nContent-Disposition: form-data; name=a\r\n\r\n{}\r\n--b--\r\n";
    for (command, stdin, pointer, expected) in [
        (
            &["parse", "Text/HTML", "--set=charset=utf-8"][..],
            &b""[..],
            "/mimeType/serialized",
            json!("text/html;charset=utf-8"),
        ),
        (&["script", "--type=module", "--declared=text/plain"], b"", "/executes", json!(false)),
        (&["script", "--destination=json-module", "--declared=text/json"], b"", "/executes", json!(true)),
        (
            &["html", "--base-url=https://example.com"],
            b"<script src=a></script>",
            "/scripts/0/src",
            json!("https://example.com/a"),
        ),
        (&["decode", "--label=latin1", "--normalization=nfkd"], b"\xB2", "/text", json!("2")),
        (&["links"], b"See https://example.com.", "/segments/1/url", json!("https://example.com")),
        (&["data-url", "data:image/png,%3Chtml%3E"], b"", "/classification/verdict/mismatch", json!(true)),
        (&["sniff", "--context=text-track", "data:,a"], b"", "/computed/essence", json!("text/vtt")),
        (
            &["multipart", "--content-type=multipart/form-data;boundary=b"],
            form,
            "/parts/0/classification/detected/essence",
            json!("application/json"),
        ),
    ] {
        assert_eq!(run(mimewise(command).arg("--json"), stdin).json().pointer(pointer), Some(&expected), "{command:?}");
        let readable = run(&mut mimewise(command), stdin);
        assert!(readable.code == 0 && !readable.stdout.is_empty(), "{command:?}");
    }
    assert!(run(&mut mimewise(&["formats"]), b"").stdout.contains("PNG image"));
}
