//! A DOS header that points to a PE header makes a Windows program.

use super::{Walker, Want, want};
use crate::bytes::Bytes;
use crate::detect::Detected;
use crate::detect::catalog::executable::{DOS, PE};

#[derive(Default)]
pub(super) struct Pe {
    found: bool,
}

impl Walker for Pe {
    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        if offset == 0 {
            return want(0, bytes.le32(0x3C)?.into(), 4);
        }
        self.found = bytes == b"PE\0\0";
        None
    }

    fn conclude(&self, _: bool) -> Detected {
        if self.found { Detected::certain(&PE, "PE header") } else { Detected::likely(&DOS, "DOS header") }
    }
}
