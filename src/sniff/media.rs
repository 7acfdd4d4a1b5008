//! The signatures that take more than a byte pattern.

use crate::bytes::Bytes;

/// The major brand and the compatible brands of a complete `ftyp` box at the start.
pub(crate) fn brands(header: &[u8]) -> impl Iterator<Item = &[u8; 4]> {
    let size = header.be32(0).map_or(0, |size| size as usize);
    let whole = header.has(4, b"ftyp") && size.is_multiple_of(4) && header.len() >= size.max(12);
    let ftyp = header.upto(if whole { size.max(12) } else { 0 });
    ftyp.after(8).first_chunk().into_iter().chain(ftyp.after(16).as_chunks().0)
}

/// <https://mimesniff.spec.whatwg.org/#signature-for-mp4>
pub(super) fn is_mp4(header: &[u8]) -> bool {
    brands(header).any(|brand| brand.starts_with(b"mp4"))
}

/// <https://mimesniff.spec.whatwg.org/#signature-for-webm>
///
/// The size is read after the element's ID, where it is; the standard's text reads it at index 0.
pub(crate) fn is_webm(header: &[u8]) -> bool {
    header.starts_with(b"\x1A\x45\xDF\xA3")
        && (4..38).filter(|&at| header.has(at, b"\x42\x82")).any(|at| {
            let size_len = header.byte(at + 2).map_or(0, |first| first.leading_zeros().min(7) + 1);
            header.after(at + 2 + size_len as usize).span(|b| b == 0).1.starts_with(b"webm")
        })
}

/// <https://mimesniff.spec.whatwg.org/#signature-for-mp3-without-id3>
///
/// The standard's steps match no real file. This is their intent: two Layer III headers, one
/// frame apart.
pub(crate) fn is_mp3_without_id3(header: &[u8]) -> bool {
    let layer3 = |bytes| MpegFrame::parse(bytes).filter(|frame| frame.layer == 3);
    layer3(header).and_then(|first| layer3(header.after(first.len))).is_some()
}

/// An MPEG audio frame header (ISO/IEC 11172-3 and 13818-3).
pub(crate) struct MpegFrame {
    pub(crate) layer: u8,
    pub(crate) len: usize,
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
        let hertz = [44_100, 48_000, 32_000].get(usize::from((rates >> 2) & 3))? >> (3 - version).min(2);
        let slot = if layer == 1 { 4 } else { 1 };
        let padding = usize::from((rates >> 1) & 1);
        Some(Self { layer, len: (samples / 8 / slot * bits_per_second / hertz + padding) * slot })
    }
}
