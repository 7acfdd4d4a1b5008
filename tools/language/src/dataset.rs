//! Reads the files that `fetch.py` listed, and weighs them.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::language::formats::{ESSENCES, PLAIN};
use crate::{Result, snippets};

/// How much of a file the detector hands to the model.
const HEAD_BYTES: usize = 32 * 1024;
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
            let class = ESSENCES.iter().position(|&essence| essence == label);
            documents.push(Document {
                class: class.ok_or_else(|| format!("no class for {label}"))?,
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

/// Each document, and snippets of it. Plain text gets more, since short prose must not be named.
pub fn examples(documents: &[Document]) -> Vec<Example<'_>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut examples = Vec::new();
    for &Document { class, ref text, weight, .. } in documents {
        examples.push(Example { class, text, weight });
        let essence = ESSENCES[class];
        let count = if essence == PLAIN { 6 } else { 3 };
        examples.extend(
            snippets::cut(text, essence, count, &mut random)
                .map(|text| Example { class, text, weight: weight * SNIPPET_WEIGHT }),
        );
    }
    examples
}
