//! Writes the file that `language::model` reads.

use crate::language::model::{FILE_BYTES, LANES, ROWS, locate};
use crate::regression::Row;
use crate::vocabulary::Vocabulary;

/// The integer for a weight of 1. The few weights that then overflow an `i8` are clipped.
const UNIT: f32 = 20.0;

/// A weights file with a margin of zero.
#[expect(clippy::cast_possible_truncation, reason = "the cast clips a weight to an i8")]
pub fn encode(vocabulary: &Vocabulary, weights: &[Row]) -> Vec<u8> {
    let mut file = vec![0; FILE_BYTES];
    let (rows, slots) = file.split_at_mut(ROWS * LANES);
    let (rows, slots) = (rows.as_chunks_mut().0, slots.as_chunks_mut::<4>().0);
    for (row, (&feature, weights)) in (1_u16..).zip(vocabulary.features.iter().zip(weights)) {
        rows[usize::from(row)] = weights.map(|weight| ((weight * UNIT).round() as i8).cast_unsigned());
        let (slot, check) = locate(feature);
        slots[slot] = (u32::from(row) << 16 | u32::from(check)).to_le_bytes();
    }
    file
}

pub fn set_margin(file: &mut [u8], margin: u32) {
    file[FILE_BYTES - 4..].copy_from_slice(&margin.to_le_bytes());
}
