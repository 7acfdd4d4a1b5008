//! The standard filters that can hold text (7.4), as they stream.

use weezl::{BitOrder, LzwStatus, decode::Decoder};

use super::dictionary::Filter;
use super::lexer::is_space;
use super::word::Word;
use crate::bytes::{Bytes, hex_digit};
use crate::heap::{Heap, holds};
use crate::read::inflate::{Inflater, Stop};

/// The most that a stage takes or gives at once.
const PIECE: usize = 1024;
/// The longest row of a predictor.
const MAX_ROW: usize = 8 * 1024;
/// Each of these holds a window or a table.
pub(super) const MAX_DECOMPRESSORS: usize = 2;

type Out<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), Stop>;

/// Where decoded bytes go.
pub(super) trait Sink {
    /// Asks to produce `len` more bytes, at any stage.
    fn allows(&mut self, len: usize) -> bool;
    fn take(&mut self, bytes: &[u8]) -> Result<(), Stop>;
}

pub(super) struct Filters(Vec<Stage>);

enum Stage {
    Flate(Inflater),
    Lzw(Decoder),
    AsciiHex(Option<u8>),
    /// The digits of a group so far, and how many they are.
    Ascii85(u32, u8),
    RunLength(Run),
    Predictor(Predictor),
}

#[derive(Clone, Copy)]
enum Run {
    Length,
    Literal(u8),
    Repeated(u8),
}

fn is_decompressor(filter: &Filter) -> bool {
    matches!(filter.name, Word::Flate | Word::Lzw)
}

pub(super) fn decompressors(filters: &[Filter]) -> usize {
    filters.iter().filter(|filter| is_decompressor(filter)).count()
}

impl Filters {
    /// `None` if one is unknown. Making an inflater costs more than most streams do, so a `spare` one is used first.
    pub(super) fn new(filters: &[Filter], spare: &mut Option<Inflater>) -> Option<Self> {
        (decompressors(filters) <= MAX_DECOMPRESSORS).then_some(())?;
        let mut stages = Vec::new();
        for filter in filters {
            stages.push(match filter.name {
                Word::Flate => {
                    let mut inflater = spare.take().unwrap_or_else(Inflater::zlib);
                    inflater.reset_to_zlib();
                    Stage::Flate(inflater)
                }
                Word::Lzw if filter.changes_early => Stage::Lzw(Decoder::with_tiff_size_switch(BitOrder::Msb, 8)),
                Word::Lzw => Stage::Lzw(Decoder::new(BitOrder::Msb, 8)),
                Word::AsciiHex => Stage::AsciiHex(None),
                Word::Ascii85 => Stage::Ascii85(0, 0),
                Word::RunLength => Stage::RunLength(Run::Length),
                _ => return None,
            });
            if is_decompressor(filter) && filter.predictor > 1 {
                stages.push(Stage::Predictor(Predictor::new(filter)?));
            }
        }
        Some(Self(stages))
    }

    pub(super) fn into_inflater(self) -> Option<Inflater> {
        self.0.into_iter().find_map(|stage| if let Stage::Flate(inflater) = stage { Some(inflater) } else { None })
    }

    /// Whether the data says itself where it ends.
    pub(super) fn is_delimited(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn feed(&mut self, bytes: &[u8], sink: &mut dyn Sink) -> Result<(), Stop> {
        feed(&mut self.0, bytes, sink)
    }
}

fn feed(stages: &mut [Stage], bytes: &[u8], sink: &mut dyn Sink) -> Result<(), Stop> {
    let Some((first, later)) = stages.split_first_mut() else { return sink.take(bytes) };
    first
        .feed(bytes, &mut |piece| if sink.allows(piece.len()) { feed(later, piece, sink) } else { Err(Stop::TooLarge) })
}

impl Stage {
    fn feed(&mut self, input: &[u8], out: Out<'_>) -> Result<(), Stop> {
        match self {
            Self::Flate(inflater) => inflater.feed(input, out),
            Self::Lzw(decoder) => feed_lzw(decoder, input, out),
            Self::AsciiHex(high) => bytewise(input, out, |byte, decoded| push_hex(high, byte, decoded)),
            Self::Ascii85(group, len) => bytewise(input, out, |byte, decoded| push_base85(group, len, byte, decoded)),
            Self::RunLength(run) => bytewise(input, out, |byte, decoded| push_run(run, byte, decoded)),
            Self::Predictor(predictor) => bytewise(input, out, |byte, decoded| predictor.push(byte, decoded)),
        }
    }
}

fn bytewise(
    input: &[u8],
    out: Out<'_>,
    mut push: impl FnMut(u8, &mut Vec<u8>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut decoded = Vec::new();
    for &byte in input {
        let outcome = push(byte, &mut decoded);
        if outcome.is_err() || decoded.len() >= PIECE {
            out(&decoded).and(outcome)?;
            decoded.clear();
        }
    }
    out(&decoded)
}

/// 7.4.4.2
fn feed_lzw(decoder: &mut Decoder, mut input: &[u8], out: Out<'_>) -> Result<(), Stop> {
    let mut piece = [0; PIECE];
    loop {
        let result = decoder.decode_bytes(input, &mut piece);
        input = input.after(result.consumed_in);
        out(piece.upto(result.consumed_out))?;
        match result.status {
            Ok(LzwStatus::Done) => return Err(Stop::Ended),
            Ok(_) if result.consumed_in + result.consumed_out == 0 => return Ok(()),
            Ok(_) => {}
            Err(_) => return Err(Stop::Damaged),
        }
    }
}

/// 7.4.2
fn push_hex(high: &mut Option<u8>, byte: u8, decoded: &mut Vec<u8>) -> Result<(), Stop> {
    match (hex_digit(byte), high.take()) {
        (Some(low), Some(high)) => decoded.push(high << 4 | low),
        (digit @ Some(_), None) => *high = digit,
        (None, held) if is_space(byte) => *high = held,
        (None, held) => {
            decoded.extend(held.map(|high| high << 4));
            return Err(if byte == b'>' { Stop::Ended } else { Stop::Damaged });
        }
    }
    Ok(())
}

/// 7.4.3
fn push_base85(group: &mut u32, len: &mut u8, byte: u8, decoded: &mut Vec<u8>) -> Result<(), Stop> {
    let add = |group: u32, digit: u8| group.wrapping_mul(85).wrapping_add(digit.into());
    match byte {
        b'!'..=b'u' if *len < 4 => (*group, *len) = (add(*group, byte - b'!'), *len + 1),
        b'!'..=b'u' => {
            decoded.extend(add(*group, byte - b'!').to_be_bytes());
            (*group, *len) = (0, 0);
        }
        b'z' if *len == 0 => decoded.extend([0; 4]),
        b'~' => {
            let padded = (*len..5).fold(*group, |group, _| add(group, 84));
            decoded.extend(padded.to_be_bytes().upto(usize::from(len.saturating_sub(1))));
            return Err(Stop::Ended);
        }
        _ if is_space(byte) => {}
        _ => return Err(Stop::Damaged),
    }
    Ok(())
}

/// 7.4.5
fn push_run(run: &mut Run, byte: u8, decoded: &mut Vec<u8>) -> Result<(), Stop> {
    *run = match (*run, byte) {
        (Run::Length, 128) => return Err(Stop::Ended),
        (Run::Length, ..128) => Run::Literal(byte),
        (Run::Length, _) => Run::Repeated(u8::MAX - byte + 2),
        (Run::Literal(more), _) => {
            decoded.push(byte);
            more.checked_sub(1).map_or(Run::Length, Run::Literal)
        }
        (Run::Repeated(times), _) => {
            decoded.extend(std::iter::repeat_n(byte, times.into()));
            Run::Length
        }
    };
    Ok(())
}

/// The predictors of PNG, and TIFF's for whole bytes (7.4.4.4).
struct Predictor {
    /// How far back the pixel to the left is.
    pixel: usize,
    above: Vec<u8>,
    row: Vec<u8>,
    /// The method of the row under way. In PNG it is the row's first byte.
    method: Option<u8>,
    is_tiff: bool,
}

impl Predictor {
    const TIFF: i64 = 2;
    const SUB: u8 = 1;

    fn new(filter: &Filter) -> Option<Self> {
        let is_tiff = filter.predictor == Self::TIFF;
        let bits = usize::try_from(filter.colors.checked_mul(filter.bits)?).ok()?;
        let row = bits.checked_mul(filter.columns.try_into().ok()?)?.div_ceil(8);
        let is_known = (1..=MAX_ROW).contains(&row) && if is_tiff { filter.bits == 8 } else { filter.predictor >= 10 };
        is_known.then(|| Self { pixel: bits.div_ceil(8), above: vec![0; row], row: Vec::new(), method: None, is_tiff })
    }

    fn push(&mut self, byte: u8, decoded: &mut Vec<u8>) -> Result<(), Stop> {
        let Some(method) = self.method.or(self.is_tiff.then_some(Self::SUB)) else {
            self.method = Some(byte);
            return Ok(());
        };
        let (at, before) = (self.row.len(), self.row.len().checked_sub(self.pixel));
        let value = |row: &[u8], at: Option<usize>| at.and_then(|at| row.byte(at)).unwrap_or_default();
        let (left, above, corner) =
            (value(&self.row, before), value(&self.above, Some(at)), value(&self.above, before));
        let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
        let predicted = match method {
            0 => 0,
            Self::SUB => left,
            2 => above,
            3 => left.midpoint(above),
            4 => [left, above, corner].into_iter().min_by_key(|&near| estimate.abs_diff(near.into())).unwrap_or(left),
            _ => return Err(Stop::Damaged),
        };
        self.row.push(byte.wrapping_add(predicted));
        decoded.push(byte.wrapping_add(predicted));
        if self.row.len() == self.above.len() {
            std::mem::swap(&mut self.row, &mut self.above);
            self.row.clear();
            self.method = None;
        }
        Ok(())
    }
}

holds!(Filters: 0);

impl Heap for Stage {
    fn heap(&self) -> usize {
        /// A table of 4,096 codes, and room for the longest.
        const LZW: usize = 32 * 1024;
        match self {
            Self::Flate(inflater) => inflater.heap(),
            Self::Lzw(_) => LZW,
            Self::Predictor(predictor) => predictor.above.heap() + predictor.row.heap(),
            Self::AsciiHex(_) | Self::Ascii85(..) | Self::RunLength(_) => 0,
        }
    }
}
