//! ID3 tags of any size, and the audio behind them.

use super::{Walker, Want, want};
use crate::detect::catalog::audio::{AAC, MP3};
use crate::detect::checks::media;
use crate::detect::{BLOCK, Category, Detected, Format, Texture, catalog};
use crate::sniff::media::MpegFrame;

#[derive(Default)]
pub(super) struct Tagged {
    audio: Option<&'static Format>,
}

impl Walker for Tagged {
    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        if let Some(len) = media::id3_len(bytes) {
            return want(offset, len, BLOCK);
        }
        // Some taggers pad beyond the length that they state.
        let padding = bytes.iter().take_while(|&&b| b == 0).count();
        if padding > 0 {
            return want(offset, padding as u64, BLOCK);
        }
        self.audio = if MpegFrame::parse(bytes).is_some() {
            Some(&MP3)
        } else if media::adts_frame_len(bytes).is_some() {
            Some(&AAC)
        } else {
            let found = catalog::match_binary(bytes, Texture::Binary);
            found.map(|(format, _)| format).filter(|format| format.category() == Category::Audio)
        };
        None
    }

    fn conclude(&self, _: bool) -> Detected {
        self.audio
            .map_or(Detected::likely(&MP3, "ID3 tag"), |format| Detected::certain(format, "audio after an ID3 tag"))
    }
}
