//! Deflate (RFC 1951), as it streams.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress_with_limit, inflate_flags};

use crate::bytes::Bytes;

/// How many bytes of a stream are enough to choose its reader.
pub(super) const HEAD: usize = 256;

const WINDOW: usize = 32 * 1024;
/// The most that is passed on at once, so that nothing behind has to hold more.
const PIECE: usize = 8 * 1024;

/// Whether two bytes are a header of zlib as writers make them (RFC 1950, 2.2).
pub(super) fn is_zlib_header(header: u16) -> bool {
    header & 0x8F20 == 0x0800 && header.is_multiple_of(31)
}

/// Why a stream is not decoded further.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// It has ended.
    Ended,
    /// Whoever reads it has seen enough.
    Enough,
    Damaged,
    /// The allowance has run out.
    TooLarge,
}

pub(super) struct Inflater {
    state: Box<DecompressorOxide>,
    window: Vec<u8>,
    produced: usize,
    has_input: bool,
    /// How much of zlib's header (RFC 1950) is still to come. Its checksum is ignored, as real readers ignore it.
    header: u8,
}

impl Inflater {
    pub(super) fn raw() -> Self {
        Self { state: Box::default(), window: vec![0; WINDOW], produced: 0, has_input: false, header: 0 }
    }

    pub(super) fn zlib() -> Self {
        Self { header: 2, ..Self::raw() }
    }

    /// Starts on another raw stream.
    pub(super) fn reset(&mut self) {
        self.state.init();
        (self.produced, self.has_input) = (0, false);
    }

    /// Whether the stream has begun. Some writers call an empty entry deflated.
    pub(super) fn has_input(&self) -> bool {
        self.has_input
    }

    /// Passes what `input` inflates to on to `out`. The first [`HEAD`] bytes come alone, so that little
    /// is spent on a stream that turns out not to be wanted.
    pub(super) fn feed(
        &mut self,
        mut input: &[u8],
        mut out: impl FnMut(&[u8]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.has_input |= !input.is_empty();
        while let (1.., Some((&byte, rest))) = (self.header, input.split_first()) {
            let is_deflate = byte & 0x0F == 8;
            if self.header == 2 && !is_deflate {
                return Err(Stop::Damaged);
            }
            (self.header, input) = (self.header - 1, rest);
        }
        loop {
            let at = self.produced % WINDOW;
            let limit = if self.produced < HEAD { HEAD - self.produced } else { PIECE };
            let flags = inflate_flags::TINFL_FLAG_HAS_MORE_INPUT;
            let (status, read, written) =
                decompress_with_limit(&mut self.state, input, &mut self.window, at, limit, flags);
            (input, self.produced) = (input.after(read), self.produced.wrapping_add(written));
            out(self.window.after(at).upto(written))?;
            match status {
                TINFLStatus::HasMoreOutput if read + written > 0 => {}
                TINFLStatus::NeedsMoreInput => return Ok(()),
                TINFLStatus::Done => return Err(Stop::Ended),
                _ => return Err(Stop::Damaged),
            }
        }
    }
}
