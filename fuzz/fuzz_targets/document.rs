//! Pages, links, data: URLs and multipart bodies: no panic, and no text lost.

#![no_main]

use mimewise::{Declared, DocumentError, HtmlOptions, Multipart, Options, Part};

fn parts(body: &[u8], chunk: usize) -> Result<Vec<Part>, DocumentError> {
    let mut multipart = Multipart::new("multipart/form-data;boundary=b", Options::default())?;
    let parts = body.chunks(chunk).map(|chunk| multipart.feed(chunk)).collect::<Result<Vec<_>, _>>()?;
    multipart.finish().map(|()| parts.concat())
}

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut options = HtmlOptions::default();
    options.serialize = true;
    options.fragment_context =
        [None, Some("td"), Some("svg"), Some("template"), Some("select")][content.len() % 5].map(Into::into);
    let _ = mimewise::scan_html(content, &Declared::default(), &options);

    let text = String::from_utf8_lossy(content);
    assert_eq!(mimewise::find_links(&text, true).unwrap().segments.iter().map(|it| it.text).collect::<String>(), text);
    let _ = mimewise::decode_data_url(&text);
    assert_eq!(parts(content, 3), parts(content, usize::MAX));
});
