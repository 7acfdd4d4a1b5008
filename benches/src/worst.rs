//! The worst input that we can build for each parser.

use std::hint::black_box;

use mimewise::{Classifier, Declared, HtmlOptions, Inspection, Multipart, Normalization, Options};

pub struct Case {
    pub name: &'static str,
    /// Makes an input of about this many bytes.
    pub build: fn(usize) -> Vec<u8>,
    pub run: fn(&[u8]),
    /// The parser streams, so its memory must not grow with the input.
    pub streams: bool,
}

fn repeat(start: &[u8], unit: &[u8], len: usize) -> Vec<u8> {
    [start, &unit.repeat(len / unit.len())].concat()
}

fn numbered(start: &str, unit: fn(usize) -> String, len: usize) -> Vec<u8> {
    start.bytes().chain((0..).flat_map(|n| unit(n).into_bytes())).take(len).collect()
}

fn classify_in(chunk: usize, label: &str, content: &[u8]) {
    let mut classifier = Classifier::new(Declared::new(label), Options::default());
    content.chunks(chunk).for_each(|chunk| classifier.feed(chunk));
    black_box(classifier.finish());
}

fn classify(content: &[u8]) {
    classify_in(65_536, "", content);
}

fn scan_html(page: &[u8]) {
    let mut options = HtmlOptions::default();
    options.serialize = true;
    black_box(mimewise::scan_html(page, &Declared::default(), &options).is_ok());
}

fn multipart(body: &[u8]) {
    let mut parser = Multipart::new("multipart/form-data;boundary=b", Options::default()).ok();
    for byte in body.chunks(1) {
        parser.take_if(|parser| parser.feed(byte).is_err());
    }
}

fn compound(len: usize) -> Vec<u8> {
    let mut header = b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".to_vec();
    header.resize(512, 0);
    header[30] = 9;
    let mut entry = vec![0; 128];
    (entry[0], entry[64], entry[66]) = (b'a', 4, 1);
    repeat(&header, &entry, len)
}

fn deflated(len: usize) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(&repeat(b"1 0", b"/S/S", len), 6)
}

fn zip_bomb(len: usize) -> Vec<u8> {
    let header = b"PK\x03\x04\x14\0\x08\0\x08\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x13\0\0\0[Content_Types].xml";
    repeat(b"", &[header, &deflated(8 << 20)[2..]].concat(), len)
}

const fn streaming(name: &'static str, build: fn(usize) -> Vec<u8>, run: fn(&[u8])) -> Case {
    Case { name, build, run, streams: true }
}

const fn whole(name: &'static str, build: fn(usize) -> Vec<u8>, run: fn(&[u8])) -> Case {
    Case { name, build, run, streams: false }
}

pub const CASES: &[Case] = &[
    streaming("one-byte chunks", |len| repeat(b"<html>", b"<p a=b>c", len), |content| classify_in(1, "", content)),
    streaming(
        "ZIP entries",
        |len| repeat(b"", &[&b"PK\x03\x04"[..], &[0; 22], b"\x01\0\0\0a"].concat(), len),
        classify,
    ),
    streaming("ZIP of false signatures", |len| repeat(b"PK\x03\x04\x14\0\x08\0", b"PK\x07\x08", len), classify),
    streaming("ZIP bombs", zip_bomb, classify),
    streaming("compound directory", compound, classify),
    streaming("ISO boxes", |len| repeat(b"\0\0\0\x10ftypisom\0\0\0\0", b"\0\0\0\x08trak", len), classify),
    streaming("ID3 tags", |len| repeat(b"", b"ID3\x04\0\0\0\0\0\0", len), classify),
    streaming("picture of tags", |len| repeat(b"\xFF\xD8\xFF\0", b"<s", len), classify),
    streaming(
        "PDF bombs",
        |len| repeat(b"%PDF-1.7\n", &[&b"/ObjStm stream\n"[..], &deflated(1 << 20)].concat(), len),
        classify,
    ),
    streaming("PDF object streams", |len| repeat(b"%PDF-1.7\n", b"/ObjStm stream\nx", len), classify),
    streaming("JSON nesting", |len| repeat(&b"[".repeat(16_000), b"[],", len), classify),
    streaming("CSV field", |len| repeat(b"a,b\n\"", b"\"\"", len), classify),
    streaming("endless tag", |len| repeat(b"<a href='", b"&#0", len), classify),
    streaming(
        "ambiguous HTML",
        |len| repeat(b"<svg>\0\x1B<xmp><title><style>", b"<title>", len),
        |content| classify_in(65_536, "text/html", content),
    ),
    streaming("XML prefixes", |len| numbered("<?xml?><a", |n| format!(" xmlns:a{n}='b'"), len), classify),
    streaming("multipart near misses", |len| repeat(b"--b\r\n\r\n", b"\r\n--b                x", len), multipart),
    whole(
        "MIME parameters",
        |len| numbered("a/b", |n| format!(";a{n}=b"), len),
        |value| drop(black_box(Inspection::new(&String::from_utf8_lossy(value), &[], false))),
    ),
    whole(
        "Content-Type values",
        |len| repeat(b"a/b;charset=c", b",a/b", len),
        |value| classify_in(1, &String::from_utf8_lossy(value), b""),
    ),
    whole("page nested to the limit", |len| repeat(&b"<span>".repeat(500), b"</a><hr>", len), scan_html),
    whole("page of ampersands", |len| repeat(b"<p>", b"&amp;", len), scan_html),
    whole("page of new names", |len| numbered("", |n| format!("<br long-name-{}>", n % 16_000), len), scan_html),
    whole(
        "false links",
        |len| repeat(b"", b"<http://http://a:", len),
        |text| drop(black_box(mimewise::find_links(&String::from_utf8_lossy(text), true))),
    ),
    whole(
        "combining marks",
        |len| repeat(b"a", "\u{301}\u{316}".as_bytes(), len),
        |text| drop(black_box(mimewise::decode_text(text, None, None, Normalization::Nfc))),
    ),
];
