//! PNG: an animation control chunk before the image data makes it APNG.

use super::walk::{Walker, Want, want};
use crate::bytes::Bytes;

#[derive(Default)]
pub(crate) struct Png {
    pub(crate) animated: bool,
}

impl Walker for Png {
    fn first_len(&self) -> usize {
        8
    }

    fn read(&mut self, offset: u64, chunk: &[u8]) -> Option<Want> {
        if offset == 0 {
            return want(0, 8, 8);
        }
        let kind = chunk.array::<4>(4)?;
        self.animated = &kind == b"acTL";
        if self.animated || &kind == b"IDAT" || !kind.iter().all(u8::is_ascii_alphabetic) {
            return None;
        }
        want(offset, 12 + u64::from(chunk.be32(0)?), 8)
    }
}
