//! The frames of MPEG audio.

use crate::bytes::Bytes;

/// An MPEG audio frame header (ISO/IEC 11172-3 and 13818-3).
pub(crate) struct MpegFrame {
    pub(crate) layer: u8,
    pub(crate) len: usize,
    pub(crate) samples: usize,
    pub(crate) hertz: usize,
}

impl MpegFrame {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let [0xFF, kind @ 0xE0..=0xFF, rates, _] = bytes.array(0)? else { return None };
        let (version, layer) = ((kind >> 3) & 3, 4 - ((kind >> 1) & 3));
        let (kilobits, samples): ([u16; 14], usize) = match (version, layer) {
            (1, _) | (_, 4) => return None,
            (3, 1) => ([32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448], 384),
            (3, 2) => ([32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384], 1152),
            (3, _) => ([32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320], 1152),
            (_, 1) => ([32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256], 384),
            _ => ([8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160], if layer == 2 { 1152 } else { 576 }),
        };
        let bits_per_second = 1000 * usize::from(*kilobits.get(usize::from(rates >> 4).checked_sub(1)?)?);
        // MPEG-2 halves the sampling rates of MPEG-1, and MPEG-2.5 halves them again.
        let hertz: usize = [44_100, 48_000, 32_000].get(usize::from((rates >> 2) & 3))? >> (3 - version).min(2);
        let slot = if layer == 1 { 4 } else { 1 };
        let padding = usize::from((rates >> 1) & 1);
        Some(Self { layer, len: (samples / 8 / slot * bits_per_second / hertz + padding) * slot, samples, hertz })
    }
}
