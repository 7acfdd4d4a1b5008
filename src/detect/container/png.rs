//! PNG: an animation control chunk before the image data makes it APNG.

use super::{Walker, Want, want};
use crate::bytes::Bytes;
use crate::detect::Detected;
use crate::detect::catalog::image::{APNG, PNG};

#[derive(Default)]
pub(super) struct Png {
    animated: bool,
}

impl Walker for Png {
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

    fn conclude(&self, _: bool) -> Detected {
        if self.animated {
            Detected::certain(&APNG, "animation control chunk")
        } else {
            Detected::certain(&PNG, "signature")
        }
    }
}
