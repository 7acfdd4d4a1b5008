//! Chooses the margin, on packages that are in neither the training set nor the test set.

use crate::Result;
use crate::dataset::Document;
use crate::language::formats::{ESSENCES, PLAIN};
use crate::language::model::Model;

/// The wrong answers allowed, in thousandths. The aim is 15 on other packages, so this is less.
const MAX_WRONG: usize = 10;
/// The answers, each with a label, that the report counts as general and not as wrong.
const GENERAL: [(&str, &str); 2] = [("text/javascript", "application/typescript"), ("text/x-c", "text/x-c++")];

/// The least margin that keeps the wrong answers within bounds.
pub fn margin(file: &[u8], documents: &[Document]) -> Result<u32> {
    let model = Model::new(file).ok_or("the weights are too short")?;
    let rankings: Vec<_> =
        documents.iter().map(|document| (ESSENCES[document.class], model.rank(&document.text))).collect();
    for margin in (0..4000).step_by(10) {
        let (mut exact, mut wrong) = (0, 0);
        for (label, ranking) in &rankings {
            let answer = ranking.answer(margin).unwrap_or(PLAIN);
            if answer == *label {
                exact += 1;
            } else if answer != PLAIN && !GENERAL.contains(&(answer, label)) {
                wrong += 1;
            }
        }
        let files = rankings.len();
        if wrong * 1000 <= files * MAX_WRONG {
            eprintln!("margin {margin}: {exact} exact and {wrong} wrong of {files} calibration files");
            return Ok(margin);
        }
    }
    Err("no margin keeps the wrong answers within bounds".into())
}
