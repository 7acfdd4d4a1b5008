//! Trains the language model, and runs it for the report.

mod calibration;
mod dataset;
mod evidence;
#[deny(clippy::indexing_slicing, clippy::unwrap_used)]
#[path = "../../../src/detect/language/mod.rs"]
mod language;
mod logs;
mod regression;
mod snippets;
mod vocabulary;
mod weights;

use std::error::Error;
use std::hint::black_box;
use std::io::{BufRead, stdin};
use std::path::Path;
use std::time::Instant;

use vocabulary::Vocabulary;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["train", data, output] => train(Path::new(data), Path::new(output)),
        ["guess"] => guess(),
        _ => Err("usage: language-trainer train DATA WEIGHTS | guess < PATHS".into()),
    }
}

/// Fits a wide model, keeps the features that it relies on, fits those and calibrates the result.
fn train(data: &Path, output: &Path) -> Result<()> {
    let documents = dataset::with_logs(dataset::load(data, "train")?);
    let examples = dataset::examples(&documents);
    eprintln!("{} files, {} with snippets", documents.len(), examples.len());

    let candidates = Vocabulary::candidates(&documents);
    let draft = regression::fit(&examples, &candidates, 2);
    let vocabulary = candidates.strongest(&draft.importance);
    let fitted = regression::fit(&examples, &vocabulary, 12);

    let mut file = weights::encode(&vocabulary, &fitted.weights);
    let margin = calibration::margin(&file, &dataset::load(data, "calibration")?)?;
    weights::set_margin(&mut file, margin);
    Ok(std::fs::write(output, file)?)
}

/// Prints the compiled-in model's answer for each path on standard input, and its nanoseconds.
///
/// A file's time is its best of five passes over all the files, so that the processor cannot
/// learn one file's branches.
fn guess() -> Result<()> {
    let mut files = Vec::new();
    for path in stdin().lock().lines() {
        files.push((dataset::head(Path::new(&path?))?, None, u128::MAX));
    }
    for _ in 0..5 {
        for (text, answer, best) in &mut files {
            let start = Instant::now();
            *answer = black_box(language::guess(black_box(text)));
            *best = start.elapsed().as_nanos().min(*best);
        }
    }
    for (_, answer, nanoseconds) in files {
        println!("{}\t{nanoseconds}", answer.unwrap_or(language::formats::PLAIN));
    }
    Ok(())
}
