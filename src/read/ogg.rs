//! Ogg (RFC 3533): the first page of every stream comes before any other page, and names its codec.

use super::Tracks;
use crate::bytes::Bytes;

const AUDIO: [&[u8]; 8] =
    [b"\x01vorbis", b"OpusHead", b"Speex   ", b"\x7FFLAC", b"fLaC", b"PCM     ", b"CELT    ", b"\x01audio"];
const VIDEO: [&[u8]; 6] = [b"\x80theora", b"\x01video", b"BBCD\0", b"OVP80", b"\x80daala", b"YUV4MPEG"];

pub(crate) fn tracks(mut page: &[u8]) -> Option<Tracks> {
    let mut tracks = Tracks { all_read: true, ..Tracks::default() };
    while page.starts_with(b"OggS") && page.byte(5)? & 2 != 0 {
        let (segments, packet) = page.after(27).split_at_checked(page.byte(26)?.into())?;
        tracks.audio |= AUDIO.iter().any(|codec| packet.starts_with(codec));
        tracks.video |= VIDEO.iter().any(|codec| packet.starts_with(codec));
        page = packet.after(segments.iter().map(|&len| usize::from(len)).sum());
    }
    Some(tracks)
}
