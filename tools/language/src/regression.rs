//! Multinomial logistic regression, by stochastic gradient descent with feature dropout.

#![expect(clippy::cast_precision_loss, reason = "counts only scale the steps")]

use crate::dataset::Example;
use crate::language::formats::ESSENCES;
use crate::language::model::LANES;
use crate::vocabulary::Vocabulary;

/// The size of the first steps. It falls with each epoch, and with each change to a weight.
const RATE: f32 = 0.7;
/// The share of an example's features that a step sees, so that no single one is relied on.
const KEPT: f32 = 0.4;

/// A feature's weight for each format.
pub type Row = [f32; LANES];

pub struct Fit {
    pub weights: Vec<Row>,
    /// How much each feature moves the scores over the training set.
    pub importance: Vec<f32>,
}

/// Fits a row of weights for each feature of `vocabulary`.
pub fn fit(examples: &[Example], vocabulary: &Vocabulary, epochs: usize) -> Fit {
    let mut encoded: Vec<_> = examples.iter().map(|example| (example, vocabulary.rows(example.text))).collect();
    let mut weights = vec![[0.0; LANES]; vocabulary.features.len()];
    let mut squared_gradients = vec![[0.001_f32; LANES]; weights.len()];
    let mut random = fastrand::Rng::with_seed(2);
    let mut kept = Vec::new();
    for epoch in 0..epochs {
        let rate = RATE * (1.0 - epoch as f32 / epochs as f32);
        random.shuffle(&mut encoded);
        for (example, rows) in &encoded {
            kept.clear();
            kept.extend(rows.iter().map(|&row| row as usize).filter(|_| random.f32() < KEPT));
            let scale = 1.0 / (KEPT * (rows.len() as f32 + 1.0).sqrt());
            let gradient = gradient(&weights, &kept, scale, example);
            if gradient.iter().map(|lane| lane * lane).sum::<f32>() < 1e-9 {
                continue;
            }
            for &row in &kept {
                for ((weight, squares), lane) in weights[row].iter_mut().zip(&mut squared_gradients[row]).zip(gradient)
                {
                    *squares += lane * lane;
                    *weight -= rate * lane / squares.sqrt();
                }
            }
        }
    }
    let importance = weights
        .iter()
        .zip(squared_gradients)
        .map(|(row, evidence)| row.iter().map(|weight| weight * weight).sum::<f32>() * evidence.iter().sum::<f32>())
        .collect();
    Fit { weights, importance }
}

/// The gradient of an example's weighted cross-entropy with respect to any one of its rows.
fn gradient(weights: &[Row], rows: &[usize], scale: f32, example: &Example) -> Row {
    let mut lanes = [0.0; LANES];
    for &row in rows {
        for (lane, weight) in lanes.iter_mut().zip(weights[row]) {
            *lane += weight;
        }
    }
    let scores = &mut lanes[..ESSENCES.len()];
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    for score in &mut *scores {
        *score = ((*score - best) * scale).max(-30.0).exp();
    }
    let total: f32 = scores.iter().sum();
    lanes[example.class] -= total;
    lanes.map(|lane| lane / total * scale * example.weight)
}
