//! Hashes a text's tokens, token pairs and line shapes.

use super::sample::Sample;
use super::tokens::{self, Token};

/// What a feature is made of. It seeds the hash, which keeps the families apart.
#[derive(Clone, Copy)]
enum Family {
    /// Present in every text, so its weights are the prior.
    Bias = 1,
    /// One token, in either case: `select`.
    Token,
    /// Two tokens: `import {`.
    Pair,
    /// Three shapes: `a := a`.
    Shapes,
    /// A line's first token and the shape of its last: `def` and `):`.
    LineEnds,
    /// The shapes of a line's first two tokens and its last, with the break after it.
    LineShape,
    /// The shapes that start two successive lines.
    LineStarts,
    /// The first token of the text, the shape of its first line, or some of each.
    Opening,
    /// A line's indentation, its first token and the shape of its second: `FROM a`.
    LineHead,
    /// A line's indentation and the shapes of its first and last tokens: `[` and `]`.
    LineEdges,
}

/// Calls `emit` with the hash of each feature of `sample`. A feature may come more than once.
#[inline]
pub(crate) fn each(sample: &Sample, mut emit: impl FnMut(u32)) {
    let mut emit = |family: Family, parts: [u64; 3]| emit(hash(family, parts));
    emit(Family::Bias, [0; 3]);

    let [mut last, mut first, mut second] = [Token::default(); 3];
    let (mut earlier_shape, mut last_shape, mut previous_start) = (0, 0, 0);
    let mut indent = 0;
    let mut column = 0_usize;
    tokens::each(sample, |token| {
        let shape = token.shape ^ token.spacing();
        emit(Family::Token, [token.caseless, 0, 0]);
        emit(Family::Pair, [last.text, token.text ^ token.spacing(), 0]);
        emit(Family::Shapes, [earlier_shape, last_shape, shape]);
        (earlier_shape, last_shape) = (last_shape, shape);

        if token.is_break {
            if column > 0 {
                let start = first.shape.rotate_left(32) ^ second.shape ^ second.spacing();
                emit(Family::LineEnds, [first.text, last.shape, 0]);
                emit(Family::LineShape, [start, last.shape, token.text]);
                emit(Family::LineStarts, [previous_start, start, 0]);
                if previous_start == 0 {
                    emit(Family::Opening, [first.text, 0, 0]);
                    emit(Family::Opening, [start, last.shape, 1]);
                    emit(Family::Opening, [first.text, last.shape, 2]);
                    emit(Family::Opening, [first.text, second.shape, 3]);
                }
                emit(Family::LineHead, [first.text, second.shape ^ second.spacing(), indent]);
                emit(Family::LineEdges, [first.shape, last.shape, indent]);
                previous_start = start;
            }
            // The break's first byte is the line feed.
            indent = token.text >> 8;
            (column, second) = (0, Token::default());
        } else {
            match column {
                0 => first = token,
                1 => second = token,
                _ => {}
            }
            column += 1;
        }
        last = token;
    });
}

/// A multiplicative hash, of which the upper half is kept because it is the well-mixed one.
#[inline]
fn hash(family: Family, [a, b, c]: [u64; 3]) -> u32 {
    let sum = (family as u64)
        .wrapping_mul(0xA076_1D64_78BD_642F)
        .wrapping_add(a.rotate_left(1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
        .wrapping_add(b.rotate_left(1).wrapping_mul(0xC2B2_AE3D_27D4_EB4F))
        .wrapping_add(c.rotate_left(1).wrapping_mul(0xD6E8_FEB8_6659_FD93));
    (sum >> 32) as u32
}
