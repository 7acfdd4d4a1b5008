//! ID3 tags of any size, and the audio behind them.

use super::walk::{Walker, Want, want};
use crate::bytes::BLOCK;
use crate::catalog::checks::media;

#[derive(Default)]
pub(crate) struct Tagged {
    /// The first block after the tags.
    pub(crate) audio: Vec<u8>,
}

impl Walker for Tagged {
    fn first_len(&self) -> usize {
        10
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        if let Some(len) = media::id3_len(bytes) {
            return want(offset, len, BLOCK);
        }
        // Some taggers pad beyond the length that they state.
        let padding = bytes.iter().take_while(|&&b| b == 0).count();
        if padding > 0 {
            return want(offset, padding as u64, BLOCK);
        }
        self.audio = bytes.to_vec();
        None
    }
}
