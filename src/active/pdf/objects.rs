//! Inflates a PDF's object streams as they pass.

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZError, MZFlush, MZStatus};

use crate::bytes::Bytes;

/// So much is inflated for any file, and `RATIO` times its length so far on top.
const ALLOWANCE: u64 = 256 * 1024;
const RATIO: u64 = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    /// In an object stream's dictionary, with the last eight bytes.
    Dictionary(u64),
    /// Past the `stream` keyword.
    Start,
    Inflating {
        has_output: bool,
    },
}

#[derive(Default)]
pub(super) struct ObjectStreams {
    state: State,
    inflater: Option<Box<InflateState>>,
    inflated: u64,
    /// A filter has been named that leaves data looking as if it had none.
    pub(super) may_be_hex: bool,
    /// Some objects could not be read.
    pub(super) gave_up: bool,
}

impl ObjectStreams {
    pub(super) fn expect(&mut self) {
        if self.state == State::Idle {
            self.state = State::Dictionary(0);
        }
    }

    pub(super) fn abandon(&mut self) {
        self.state = State::Idle;
    }

    /// Reads `input`, which ends at offset `end`, and passes on the objects that it inflates to.
    pub(super) fn feed(&mut self, mut input: &[u8], end: u64, objects: &mut dyn FnMut(&[u8])) {
        while let Some((&byte, rest)) = input.split_first() {
            (self.state, input) = match self.state {
                State::Idle => return,
                State::Dictionary(recent) => match (recent << 8 | u64::from(byte)).to_be_bytes() {
                    [.., b's', b't', b'r', b'e', b'a', b'm'] => (State::Start, rest),
                    [.., b'e', b'n', b'd', b'o', b'b', b'j'] => (State::Idle, rest),
                    recent => (State::Dictionary(u64::from_be_bytes(recent)), rest),
                },
                State::Start if byte.is_ascii_whitespace() => (State::Start, rest),
                // With no filter, the objects are scanned like the rest of the file.
                State::Start if byte.is_ascii_digit() && !self.may_be_hex => (State::Idle, rest),
                State::Start => {
                    self.inflater
                        .get_or_insert_with(|| InflateState::new_boxed(DataFormat::Zlib))
                        .reset(DataFormat::ZLibIgnoreChecksum);
                    (State::Inflating { has_output: false }, input)
                }
                State::Inflating { has_output } => {
                    let state =
                        self.inflate(input, ALLOWANCE.saturating_add(end.saturating_mul(RATIO)), has_output, objects);
                    self.gave_up |= state.is_none();
                    (state.unwrap_or_default(), &[][..])
                }
            };
        }
    }

    /// The state after `input`, or `None` if the stream cannot be read.
    fn inflate(
        &mut self,
        mut input: &[u8],
        cap: u64,
        mut has_output: bool,
        objects: &mut dyn FnMut(&[u8]),
    ) -> Option<State> {
        let mut buffer = [0; 4096];
        while self.inflated < cap {
            let result = inflate(self.inflater.as_mut()?, input, &mut buffer, MZFlush::None);
            let output = buffer.upto(result.bytes_written);
            input = input.after(result.bytes_consumed);
            self.inflated += output.len() as u64;
            // Objects start with their numbers. Anything else is under a second filter.
            if let Some(first) = output.trim_ascii_start().first().filter(|_| !has_output) {
                has_output = first.is_ascii_digit().then_some(true)?;
            }
            objects(output);
            match result.status {
                Ok(MZStatus::StreamEnd) => return Some(State::Idle),
                Ok(_) if !input.is_empty() || !output.is_empty() => {}
                Ok(_) | Err(MZError::Buf) => return Some(State::Inflating { has_output }),
                Err(_) => return None,
            }
        }
        None
    }
}
