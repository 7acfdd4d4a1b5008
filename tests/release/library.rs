//! Every public item of the library. Most breaks show as this file's failure to compile.

#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::borrow::Cow;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use mimewise::{
    ActiveKind, Agreement, Browser, Capped, Catalog, Category, Charset, CharsetSource, Classification, Classifier,
    Codec, CodecKind, Confidence, Context, Declared, DecodedText, Destination, Detected, Diagnostic, DocumentError,
    Finding, Format, FormatsError, Group, HtmlOptions, HtmlScan, Inspection, InvalidParameter, Links, Media, MimeType,
    Multipart, Normalization, Options, Outcome, PageScript, Part, Prediction, Registration, Risk, ScriptClassification,
    ScriptElement, ScriptKind, ScriptPrediction, Segment, Serving, Severity, TypedReference, Verdict, classify_script,
    decode_data_url, decode_text, find_links, scan_html,
};
use serde::de::DeserializeOwned;

/// Each type has these traits, and the automatic ones.
macro_rules! traits {
    ($($type:ty: $first:ident $(+ $more:ident)*;)*) => {$(
        const _: () = {
            const fn has<T: $first $(+ $more)* + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
            has::<$type>();
        };
    )*};
}

/// Each field has this type, and can be moved out.
macro_rules! fields {
    ($($type:ty { $($field:ident: $field_type:ty),* $(,)? })*) => {$($(
        const _: fn($type) -> $field_type = |value| value.$field;
    )*)*};
}

/// Each variant is a unit, and `as` gives its place in the list.
macro_rules! assert_numbers {
    ($($type:ident { $($variant:ident),* })*) => {$(
        for (place, variant) in [$($type::$variant),*].into_iter().enumerate() {
            assert_eq!(variant as usize, place, "{}::{variant:?}", stringify!($type));
        }
    )*};
}

traits! {
    ActiveKind: Copy + Debug + Eq;
    Agreement: Copy + Debug + Eq;
    Browser: Copy + Debug + Eq;
    Capped<Finding>: Clone + Debug + Default + Eq;
    Catalog: Clone + Debug + Default;
    Category: Copy + Debug + DeserializeOwned + Eq;
    Charset: Copy + Debug + Eq;
    CharsetSource: Copy + Debug + Eq;
    Classification: Clone + Debug + Eq;
    Codec: Clone + Debug + Eq;
    CodecKind: Copy + Debug + Eq;
    Confidence: Copy + Debug + Eq;
    Context: Copy + Debug + Default + Eq;
    Declared: Clone + Debug + Default + Eq;
    DecodedText: Clone + Debug + Eq;
    Destination: Copy + Debug + Default + Eq;
    Detected: Copy + Debug + Eq;
    Diagnostic: Clone + Debug + Eq;
    DocumentError: Clone + Eq + Error;
    Finding: Copy + Debug + Eq;
    Format: Debug + Eq;
    FormatsError: Clone + Eq + Error;
    Group: Copy + Debug + Eq;
    HtmlOptions: Clone + Debug + Default;
    HtmlScan: Clone + Debug + Eq;
    Inspection<'static>: Clone + Debug + Eq;
    InvalidParameter: Copy + Eq + Error;
    Links<'static>: Clone + Debug + Default + Eq;
    Media: Clone + Debug + Eq;
    MimeType<'static>: Clone + Debug + Display + Eq;
    Normalization: Copy + Debug + Default + Eq;
    Options: Clone + Debug + Default;
    Outcome: Copy + Debug + Eq;
    PageScript: Clone + Debug + Eq;
    Part: Clone + Debug + Eq;
    Prediction: Clone + Debug + Eq;
    Registration: Copy + Debug + Eq;
    Risk: Copy + Debug + Ord;
    ScriptClassification: Clone + Debug + Eq;
    ScriptElement: Clone + Debug + Default + Eq;
    ScriptKind: Copy + Debug + Eq;
    ScriptPrediction: Copy + Debug + Eq;
    Segment<'static>: Clone + Debug + Eq;
    Serving: Clone + Debug + Eq;
    Severity: Copy + Debug + Eq;
    TypedReference: Clone + Debug + Eq;
    Verdict: Clone + Debug + Eq;
}

const _: () = {
    const fn has<T: Debug + Send + Unpin>() {}
    has::<Classifier>();
    has::<Multipart>();
};

fields! {
    Charset { source: CharsetSource, conflicts_with_declared: bool }
    Classification {
        declared: Option<MimeType<'static>>,
        computed: Option<MimeType<'static>>,
        detected: Detected,
        charset: Option<Charset>,
        verdict: Verdict,
        browsers: Vec<Prediction>,
        active_content: Capped<Finding>,
        serving: Serving,
        size: u64,
        sha256: Option<[u8; 32]>,
        complete: bool,
    }
    Codec { id: String, known: Option<(&'static str, CodecKind)> }
    Declared {
        content_type: Vec<String>,
        content_type_options: Vec<String>,
        content_disposition: Option<String>,
        filename: Option<String>,
        non_http: bool,
    }
    DecodedText { charset: Charset, text: String, had_errors: bool }
    Detected { format: &'static Format, confidence: Confidence, evidence: &'static str }
    Diagnostic { code: &'static str, severity: Severity, message: String, offset: Option<u64>, line: Option<u32> }
    Finding { kind: ActiveKind, detail: &'static str, offset: Option<u64> }
    HtmlOptions {
        base_url: Option<String>,
        fragment_context: Option<String>,
        serialize: bool,
        cancelled: Arc<AtomicBool>,
    }
    HtmlScan {
        charset: Charset,
        scripts: Vec<PageScript>,
        active_content: Capped<Finding>,
        typed_references: Vec<TypedReference>,
        parse_errors: Capped<Diagnostic>,
        serialized: Option<String>,
    }
    Inspection<'static> {
        mime_type: Option<MimeType<'static>>,
        valid: bool,
        diagnostics: Capped<Diagnostic>,
        registration: Option<Registration>,
        media: Option<Media>,
    }
    Links<'static> { segments: Vec<Segment<'static>>, html: String }
    Media {
        codecs: Vec<Codec>,
        profiles: Vec<String>,
        implied_codec: Option<&'static str>,
        valid_audio: bool,
        valid_video: bool,
        valid_for_eme: bool,
    }
    Options {
        catalog: Catalog,
        context: Context,
        supported_types: Vec<String>,
        sniff_feeds: bool,
        accept: Vec<String>,
        allow_active: Vec<ActiveKind>,
        sha256: bool,
        answer_early: bool,
    }
    PageScript {
        line: u32,
        src: Option<String>,
        element: ScriptElement,
        kind: ScriptKind,
        executes: bool,
        diagnostics: Vec<Diagnostic>,
    }
    Part { name: String, filename: Option<String>, classification: Classification }
    Prediction { browser: Browser, outcome: Outcome, content_type: Option<Cow<'static, str>>, can_run_script: bool }
    ScriptClassification {
        kind: ScriptKind,
        executes: bool,
        reason: &'static str,
        diagnostics: Vec<Diagnostic>,
        charset: Option<Charset>,
        browsers: Vec<ScriptPrediction>,
    }
    ScriptElement {
        type_: Option<String>,
        language: Option<String>,
        event: Option<String>,
        html_for: Option<String>,
        nomodule: bool,
        svg: bool,
    }
    ScriptPrediction { browser: Browser, kind: ScriptKind, executes: bool }
    Segment<'static> { text: &'static str, url: Option<String> }
    Serving {
        content_type: String,
        content_disposition: String,
        content_type_options: &'static str,
        content_security_policy: &'static str,
    }
    TypedReference {
        line: u32,
        element: &'static str,
        url: Option<String>,
        type_: String,
        diagnostics: Capped<Diagnostic>,
    }
    Verdict { agreement: Agreement, risk: Risk, reason: String, extension_mismatch: bool, accepted: Option<bool> }
}

const _: fn(&ScriptElement, Option<&Declared>, Destination) -> ScriptClassification = classify_script;
const _: fn(&str) -> Result<(Declared, Vec<u8>), DocumentError> = decode_data_url;
const _: fn(&[u8], Option<&str>, Option<&str>, Normalization) -> Result<DecodedText, DocumentError> = decode_text;
const _: fn(&str, bool) -> Result<Links<'_>, DocumentError> = find_links;
const _: fn(&[u8], &Declared, &HtmlOptions) -> Result<HtmlScan, DocumentError> = scan_html;

const _: fn(Browser) -> &'static str = Browser::version;

const _: fn(&Capped<Finding>) -> u32 = Capped::omitted;
const _: fn(&Capped<Finding>) -> &[Finding] = Deref::deref;
const _: fn(Capped<Finding>) -> std::vec::IntoIter<Finding> = IntoIterator::into_iter;
const _: fn() -> Capped<Classifier> = Capped::default;

const _: fn(&str) -> Result<Catalog, FormatsError> = Catalog::with_formats;
const _: fn(&Catalog, &[u8]) -> Detected = Catalog::detect;
const _: fn(&Catalog, &str) -> Option<&'static Format> = Catalog::find;
const _: fn(&Catalog) -> Vec<&'static Format> = |catalog| collect(catalog.formats());

const _: fn(Category) -> &'static str = Category::name;

const _: fn(&Charset) -> &'static str = Charset::name;
const _: fn(&Charset) -> &'static str = Charset::output_encoding;
const _: fn(&Charset) -> bool = Charset::is_ascii_compatible;

const _: fn(Declared, Options) -> Classifier = Classifier::new;
const _: fn(&mut Classifier, &[u8]) = Classifier::feed;
const _: fn(&Classifier) -> bool = Classifier::is_done;
const _: fn(&mut Classifier, Option<u64>, u64) = Classifier::skip_to_tail;
const _: fn(Classifier) -> Classification = Classifier::finish;

const _: fn(String) -> Declared = Declared::new;
const _: fn(Cow<'static, str>) -> Declared = Declared::new;
const _: fn(&'static str) -> Declared = Declared::new;
const _: fn(&Declared) -> Option<MimeType<'static>> = Declared::mime_type;
const _: fn(&Declared) -> bool = Declared::nosniff;

const _: fn(&'static str, String) -> DocumentError = |argument, cause| DocumentError::Invalid { argument, cause };
const _: fn(usize, &'static str) -> DocumentError = |limit, what| DocumentError::Limit { limit, what };
const _: DocumentError = DocumentError::Cancelled;

const _: fn(&Format) -> &'static str = Format::essence;
const _: fn(&Format) -> &'static str = Format::description;
const _: fn(&Format) -> Category = Format::category;
// These iterators do not borrow the format.
const _: fn(&Format) -> Box<dyn Iterator<Item = &'static str> + Send + Sync> = |format| Box::new(format.extensions());
const _: fn(&Format) -> Box<dyn Iterator<Item = &'static str> + Send + Sync> = |format| Box::new(format.aliases());
const _: fn(&Format) -> Box<dyn Iterator<Item = &'static Format> + Send + Sync> = |format| Box::new(format.parents());

const _: for<'a> fn(&'a str, &[(&str, &str)], bool) -> Result<Inspection<'a>, InvalidParameter> =
    |value, set_parameters, skip_required_parameters| Inspection::new(value, set_parameters, skip_required_parameters);

const _: fn(&str) -> Option<MimeType<'_>> = |input| MimeType::parse(input);
const _: for<'a> fn(&'a MimeType<'_>) -> [&'a str; 3] = |mime| [mime.essence(), mime.type_(), mime.subtype()];
const _: for<'a> fn(&'a MimeType<'static>, &str) -> Option<Cow<'a, str>> = MimeType::parameter;
const _: for<'a> fn(&'a MimeType<'_>) -> Vec<(Cow<'a, str>, Cow<'a, str>)> = |mime| collect(mime.parameters());
const _: fn(&mut MimeType<'static>, &str, &str) -> Result<(), InvalidParameter> = MimeType::set_parameter;
const _: fn(&str) -> Option<MimeType<'static>> = |input| MimeType::parse(input).map(MimeType::into_owned);
const _: fn(&MimeType<'static>, Group) -> bool = MimeType::is;
const _: fn(&MimeType<'_>) -> Vec<Group> = |mime| collect(mime.groups());

const _: fn(&str, Options) -> Result<Multipart, DocumentError> = Multipart::new;
const _: fn(&mut Multipart, &[u8]) -> Result<Vec<Part>, DocumentError> = Multipart::feed;
const _: fn(Multipart) -> Result<(), DocumentError> = Multipart::finish;

const _: fn(&Verdict) -> bool = Verdict::mismatch;

fn collect<T>(items: impl Iterator<Item = T> + Send + Sync) -> Vec<T> {
    items.collect()
}

#[test]
fn every_variant_keeps_its_number() {
    assert_numbers! {
        ActiveKind { Script, Macro, PdfAction, Executable, Embedded, Encrypted }
        Agreement { Exact, Alias, General, Unverified, Undeclared, Conflict }
        Browser { Chromium, Firefox }
        Category { Image, Audio, Video, Font, Document, Archive, Executable, Web, Data, Code, Other }
        CharsetSource { Bom, Declared, Meta, XmlDeclaration, Detected, Default }
        CodecKind { Audio, Video, Text }
        Confidence { Certain, Likely, Guess }
        Context { Browsing, Image, AudioOrVideo, Font, TextTrack, Object, Plugin, Style, Script, CacheManifest }
        Destination { Element, Worker, ImportScripts, JsonModule, CssModule, Style }
        Group {
            Image, AudioOrVideo, Font, ZipBased, Archive, Xml, Html, Scriptable, JavaScript, Json, TextBased, Styling,
            Composite
        }
        InvalidParameter { Name, Value }
        Normalization { None, Nfc, Nfd, Nfkc, Nfkd }
        Outcome { Html, Xml, Text, Image, Media, Pdf, Download, Other }
        Registration { Registered, Unregistered, Private }
        Risk { None, Low, Medium, High }
        ScriptKind { Classic, Module, ImportMap, SpeculationRules, WebBundle, DataBlock }
        Severity { Error, Warning, Info }
    }
}

#[test]
fn risks_keep_their_order() {
    assert!([Risk::None, Risk::Low, Risk::Medium, Risk::High].is_sorted());
}

#[test]
fn defaults_keep_their_values() {
    let options = Options::default();
    assert_eq!(options.context, Context::Browsing);
    assert!(options.accept.is_empty() && options.allow_active.is_empty() && options.supported_types.is_empty());
    assert!(!options.sniff_feeds && !options.sha256 && !options.answer_early);
    assert_eq!(Destination::default(), Destination::Element);
    assert_eq!(Normalization::default(), Normalization::None);
}
