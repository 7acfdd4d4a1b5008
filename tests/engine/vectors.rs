//! The public test vectors, which are read from outside the project.

use mimewise::{Context, Declared, Destination, HtmlOptions, MimeType, Options, ScriptElement};
use serde_json::{Value, json};

use crate::cases::{check_all, classify_with, load, read, shared, strings, text, unbase64};

fn vectors(name: &str) -> Vec<Value> {
    load(shared("vectors").join(name))
}

fn headers(content_type: &Value) -> Declared {
    let mut declared = Declared::default();
    declared.content_type = strings(content_type);
    declared
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn types_parse_and_serialize() {
    check_all(&[vectors("wpt/mime-types.json"), vectors("wpt/generated-mime-types.json")].concat(), |case| {
        (json!(MimeType::parse(text(&case["input"])).map(|mime| mime.to_string())), case["output"].clone())
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn types_are_in_their_groups() {
    let normal = |names: Vec<String>| -> std::collections::BTreeSet<_> {
        let names = names.into_iter().map(|name| name.replace([' ', '-'], "").to_lowercase());
        names
            .filter(|name| !["textbased", "styling", "composite", "scriptinglanguage"].contains(&name.as_str()))
            .collect()
    };
    check_all(&vectors("wpt/mime-groups.json"), |case| {
        let mime = MimeType::parse(text(&case["input"])).unwrap();
        (normal(mime.groups().map(|group| format!("{group:?}")).collect()), normal(strings(&case["groups"])))
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn a_type_is_extracted_from_several_headers() {
    check_all(&vectors("wpt/content-types.json"), |case| {
        (json!(headers(&case["contentType"]).mime_type().map(|mime| mime.to_string())), case["mimeType"].clone())
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn a_classic_script_runs_under_nosniff_only_as_javascript() {
    check_all(&vectors("wpt/script-content-types.json"), |case| {
        let mut response = headers(&case["contentType"]);
        response.content_type_options = vec!["nosniff".into()];
        let script = mimewise::classify_script(&ScriptElement::default(), Some(&response), Destination::Element);
        let encoding = script.charset.filter(|_| script.executes).map(|charset| charset.name());
        (json!([script.executes, encoding]), json!([case["executes"], case["encoding"]]))
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn nosniff_is_determined() {
    check_all(&vectors("wpt/x-content-type-options.json"), |case| {
        let headers = text(&case["input"]).split("\r\n").filter_map(|line| line.split_once(':'));
        let mut declared = Declared::default();
        declared.content_type_options = headers
            .filter(|(name, _)| name.eq_ignore_ascii_case("x-content-type-options"))
            .map(|(_, value)| value.into())
            .collect();
        (declared.nosniff(), case["nosniff"] == true)
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn real_media_files_compute_to_their_types() {
    for (name, essence) in [
        ("mp3-raw.mp3", "audio/mpeg"),
        ("mp3-with-id3.mp3", "audio/mpeg"),
        ("mp4.mp4", "video/mp4"),
        ("ogg.ogg", "application/ogg"),
        ("wav.wav", "audio/wave"),
        ("webm.webm", "video/webm"),
        ("flac.flac", "application/octet-stream"),
    ] {
        let answer =
            classify_with(&read(shared("vectors/wpt/media").join(name)), Declared::default(), Options::default());
        assert_eq!(answer.computed.unwrap().essence(), essence, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn the_type_is_computed_in_every_context() {
    check_all(&vectors("sniffing.jsonl"), |case| {
        let mut declared = case["content_type"].as_str().map(Declared::new).unwrap_or_default();
        declared.non_http = case["http"] == false;
        declared.content_type_options.extend((case["nosniff"] == true).then(|| "nosniff".into()));
        let mut options = Options::default();
        options.context = match text(&case["context"]) {
            "navigate" => Context::Browsing,
            "object" => Context::Object,
            "image" => Context::Image,
            "font" => Context::Font,
            "audio_or_video" => Context::AudioOrVideo,
            "text_track" => Context::TextTrack,
            other => panic!("{other}"),
        };
        options.sniff_feeds = case["sniff_feeds"] == true;
        options.supported_types = strings(&case["supported_types"]);
        let computed = classify_with(&unbase64(&case["content"]), declared, options).computed;
        (json!(computed.as_ref().map(MimeType::essence)), case["computed"].clone())
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn links_are_found() {
    check_all(&vectors("links.jsonl"), |case| {
        let links = mimewise::find_links(text(&case["text"]), case["lax"] == true).unwrap();
        let segments = links.segments.iter().map(|it| [it.text].into_iter().chain(it.url.as_deref()).collect());
        (json!([segments.collect::<Vec<Vec<_>>>(), links.html]), json!([case["segments"], case["html"]]))
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn a_page_is_read_in_the_encoding_that_it_declares() {
    check_all(&vectors("html-charset.jsonl"), |case| {
        let scan = mimewise::scan_html(&unbase64(&case["content"]), &Declared::default(), &HtmlOptions::default());
        (scan.unwrap().charset.name().to_lowercase(), text(&case["encoding"]).to_lowercase())
    });
}

#[test]
#[ignore = "needs ../shared/vectors"]
fn data_urls_decode() {
    check_all(&vectors("wpt/data-urls.json"), |case| {
        let decoded = mimewise::decode_data_url(text(&case[0])).ok();
        let (mime, content) =
            decoded.map(|(label, content)| (label.mime_type().map(|mime| mime.to_string()), content)).unzip();
        (json!([mime, content]), json!([case[1], case[2]]))
    });
    check_all(&vectors("wpt/base64.json"), |case| {
        let decoded = mimewise::decode_data_url(&format!("data:;base64,{}", text(&case[0])));
        (json!(decoded.ok().map(|(_, content)| content)), case[1].clone())
    });
}
