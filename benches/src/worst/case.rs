//! An input of any size, and what is run on it.

use std::hint::black_box;

use mimewise::{Classifier, Declared, Options};

pub struct Case {
    pub name: &'static str,
    /// Makes an input of about this many bytes.
    pub build: fn(usize) -> Vec<u8>,
    pub run: fn(&[u8]),
    /// How many classifiers are nested on it. Their memory must not grow with the input. 0 if it is read whole.
    pub levels: usize,
}

pub fn repeat(start: &[u8], unit: &[u8], len: usize) -> Vec<u8> {
    [start, &unit.repeat(len / unit.len())].concat()
}

pub fn numbered(start: &str, unit: fn(usize) -> String, len: usize) -> Vec<u8> {
    start.bytes().chain((0..).flat_map(|n| unit(n).into_bytes())).take(len).collect()
}

pub fn classify_in(chunk: usize, label: &str, content: &[u8]) {
    let mut classifier = Classifier::new(Declared::new(label), Options::default());
    content.chunks(chunk).for_each(|chunk| classifier.feed(chunk));
    black_box(classifier.finish());
}

pub fn classify(content: &[u8]) {
    classify_in(65_536, "", content);
}

pub const fn streaming(name: &'static str, build: fn(usize) -> Vec<u8>, run: fn(&[u8])) -> Case {
    Case { name, build, run, levels: 1 }
}

pub const fn whole(name: &'static str, build: fn(usize) -> Vec<u8>, run: fn(&[u8])) -> Case {
    Case { name, build, run, levels: 0 }
}
