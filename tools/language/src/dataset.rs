//! Reads the files that `fetch.py` listed, and weighs them.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::language::formats::{ESSENCES, PLAIN};
use crate::{Result, evidence, logs, snippets};

/// How much of a file the detector hands to the model.
const HEAD_BYTES: usize = 36 * 1024;
/// What a snippet counts for, beside a whole file.
const SNIPPET_WEIGHT: f32 = 0.4;

/// A labelled file.
pub struct Document {
    pub class: usize,
    pub package: String,
    pub text: Vec<u8>,
    /// Less than 1 where a package or a format has many files.
    pub weight: f32,
}

/// A whole file or a snippet of one.
pub struct Example<'a> {
    pub class: usize,
    pub text: &'a [u8],
    pub weight: f32,
}

/// The start of a file.
pub fn head(path: &Path) -> Result<Vec<u8>> {
    let mut text = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    text.truncate(HEAD_BYTES);
    text.shrink_to_fit();
    Ok(text)
}

/// The documents of one split, with each package's together.
pub fn load(data: &Path, split: &str) -> Result<Vec<Document>> {
    let mut documents = Vec::new();
    for line in fs::read_to_string(data.join("manifest.tsv"))?.lines() {
        let [its_split, label, package, path, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("bad manifest line: {line}").into());
        };
        if its_split == split {
            documents.push(Document {
                class: class_of(label).ok_or_else(|| format!("no class for {label}"))?,
                package: package.to_owned(),
                text: head(&data.join(path))?,
                weight: 1.0,
            });
        }
    }
    documents.sort_by(|a, b| a.package.cmp(&b.package));
    weigh(&mut documents);
    Ok(documents)
}

/// A package counts for a format by the root of its files, and so does a format among formats.
fn weigh(documents: &mut [Document]) {
    let mut files: HashMap<(String, usize), f32> = HashMap::new();
    for document in &*documents {
        *files.entry((document.package.clone(), document.class)).or_default() += 1.0;
    }
    let mut totals = [0.0; ESSENCES.len()];
    for document in &mut *documents {
        document.weight = (5.0 / files[&(document.package.clone(), document.class)]).sqrt().min(1.0);
        totals[document.class] += document.weight;
    }
    for document in documents {
        document.weight *= (400.0 / totals[document.class]).sqrt().min(3.0);
    }
}

/// Follows one plain document in eight with a made-up log in its words.
pub fn with_logs(documents: Vec<Document>) -> Vec<Document> {
    let mut random = fastrand::Rng::with_seed(3);
    let with_log = |document: Document| {
        let is_chosen = ESSENCES[document.class] == PLAIN && random.u8(..8) == 0;
        let text = is_chosen.then(|| logs::invent(&document.text, &mut random)).flatten();
        let log = text.map(|text| Document { text, package: document.package.clone(), ..document });
        std::iter::once(document).chain(log)
    };
    documents.into_iter().flat_map(with_log).collect()
}

/// Each document and snippets of it, where they show a format.
pub fn examples(documents: &[Document]) -> Vec<Example<'_>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut examples = Vec::new();
    for document in documents {
        let essence = ESSENCES[document.class];
        let snippets = snippets::cut(&document.text, essence, &mut random).into_iter().map(|text| (text, true));
        for (text, is_snippet) in snippets.chain([(document.text.as_slice(), false)]) {
            if let Some(class) = evidence::format_shown(text, essence, is_snippet).and_then(class_of) {
                let weight = document.weight * if is_snippet { SNIPPET_WEIGHT } else { 1.0 };
                examples.push(Example { class, text, weight });
            }
        }
    }
    examples
}

fn class_of(essence: &str) -> Option<usize> {
    ESSENCES.iter().position(|&known| known == essence)
}
