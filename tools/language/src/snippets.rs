//! Cuts short runs of lines from a file, so that the model also learns from small inputs.

use fastrand::Rng;

use crate::language::formats::PLAIN;

/// Up to `count` snippets of `text`: its opening lines first, then lines from anywhere.
pub fn cut<'a>(text: &'a [u8], essence: &str, count: usize, random: &mut Rng) -> impl Iterator<Item = &'a [u8]> {
    let mut starts = vec![0];
    starts.extend(memchr::memchr_iter(b'\n', text).map(|end| end + 1));
    starts.push(text.len());
    let last = starts.len() - 1;
    (0..count)
        .map(move |index| {
            let lines = match (essence, index) {
                (PLAIN, 0..4) => random.usize(1..6),
                (_, 0 | 1) => random.usize(4..14),
                _ => random.usize(10..50),
            };
            let first = if index == 0 { 0 } else { random.usize(0..last) };
            &text[starts[first]..starts[last.min(first + lines)]]
        })
        .filter(move |snippet| snippet.len() < text.len() && shows_format(snippet, essence))
}

/// Whether a snippet still deserves its file's label. The middle of a comment does not.
fn shows_format(snippet: &[u8], essence: &str) -> bool {
    let has = |marks: &[&str]| marks.iter().any(|mark| memchr::memmem::find(snippet, mark.as_bytes()).is_some());
    match essence {
        PLAIN => !snippet.trim_ascii().is_empty(),
        "text/markdown" => snippet.starts_with(b"# ") || has(&["\n# ", "## ", "]("]),
        "text/html" => has(&["</"]),
        "text/x-diff" => has(&["\n@@ "]),
        "text/x-ini" | "application/toml" => snippet.starts_with(b"[") || has(&["\n["]),
        "text/x-scss" => has(&["$", "@include", "&"]),
        "application/typescript" => has(&[": string", ": number", ": boolean", ": void", "interface ", "type "]),
        "text/x-c++" => has(&["::", "class ", "template", "namespace "]),
        "text/x-objcsrc" => has(&["@", "#import"]),
        "text/x-handlebars-template" | "text/x-jinja2-template" | "text/x-twig" => has(&["{{", "{%"]),
        _ => snippet.split(|&byte| byte == b'\n').filter(|line| looks_like_code(line)).count() >= 3,
    }
}

fn looks_like_code(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let words = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
    let bare = words.filter(|word| word.iter().all(u8::is_ascii_lowercase)).count();
    let comment = matches!(line, [b'*' | b';', ..] | [b'/', b'/' | b'*', ..] | [b'#' | b'%' | b'-', b' ' | b'#' | b'%' | b'-', ..]);
    line.len() > 2 && bare < 5 && !comment
}
