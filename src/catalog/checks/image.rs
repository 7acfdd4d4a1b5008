use crate::bytes::Bytes;

/// Anything but a sentence about the format.
pub(crate) fn gif(head: &[u8]) -> bool {
    !(head.has(6, b" ") && head.upto(13).iter().all(|b| (b' '..=b'~').contains(b)))
}

/// The size of the second header is one of the defined ones.
pub(crate) fn bmp(head: &[u8]) -> bool {
    matches!(head.le32(14), Some(12 | 16 | 40 | 52 | 56 | 64 | 108 | 124))
}

/// There is a first image, and it lies behind the directory.
pub(crate) fn icon(head: &[u8]) -> bool {
    let (Some(count @ 1..=255), Some(1..), Some(offset)) = (head.le16(4), head.le32(14), head.le32(18)) else {
        return false;
    };
    (6 + 16 * u32::from(count)..1 << 24).contains(&offset)
}

/// The first frame marker is SOF55.
pub(crate) fn jpeg_ls(head: &[u8]) -> bool {
    let mut segment = head.after(2);
    while let [0xFF, 0xE0..=0xEF | 0xF8 | 0xFE, high, low, ..] = *segment {
        segment = segment.after(2 + usize::from(u16::from_be_bytes([high, low])));
    }
    segment.starts_with(b"\xFF\xF7")
}

/// A version such as `AC1032` or `AC2.10`, and then a zero.
pub(crate) fn dwg(head: &[u8]) -> bool {
    let (version, rest) = head.after(2).span(|b| b.is_ascii_digit() || b == b'.');
    matches!(version.len(), 3 | 4) && rest.starts_with(b"\0")
}

/// Version, encoding and bit depth are defined values, and the window is not inside out.
pub(crate) fn pcx(head: &[u8]) -> bool {
    matches!(head, [_, 0 | 2..=5, 0 | 1, 1 | 2 | 4 | 8, ..])
        && head.le16(4) <= head.le16(8)
        && matches!(head.byte(65), Some(1..=4))
}

pub(crate) fn sgi(head: &[u8]) -> bool {
    matches!(head, [_, _, 0 | 1, 1 | 2, 0, 1..=3, ..])
}

/// An image type that agrees with the colour map, a size, and a defined depth.
pub(crate) fn targa(head: &[u8]) -> bool {
    let kind =
        matches!(head, [_, 0, 2 | 3 | 10 | 11, 0, 0, 0, 0, _, ..] | [_, 1, 1 | 9, 0, 0, _, _, 15 | 16 | 24 | 32, ..]);
    kind && head.le16(12) > Some(0)
        && head.le16(14) > Some(0)
        && matches!(head.array(16), Some([8 | 15 | 16 | 24 | 32, ..0x40]))
}

/// The lines of a PAM header come in any order, among comments.
pub(crate) fn arbitrary_map(head: &[u8]) -> bool {
    const KEYWORDS: [&[u8]; 5] = [b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL", b"TUPLTYPE"];
    let mut lines = head.split(|&b| b == b'\n').skip(1).map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !matches!(line, [] | [b'#', ..]));
    first.is_some_and(|line| KEYWORDS.contains(&line.span(|b| !b.is_ascii_whitespace()).0))
}
