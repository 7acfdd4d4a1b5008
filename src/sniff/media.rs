//! The signatures that take more than a byte pattern.

use crate::bytes::Bytes;
use crate::catalog::checks::mpeg::MpegFrame;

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
