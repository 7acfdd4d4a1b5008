//! Decodes text as it streams.

use encoding_rs::Encoding;

/// Turns a stream in some encoding into UTF-8, piece by piece.
pub(crate) struct Transcoder {
    decoder: encoding_rs::Decoder,
    output: String,
}

impl Transcoder {
    pub(crate) fn new(encoding: &'static Encoding) -> Self {
        Self { decoder: encoding.new_decoder_with_bom_removal(), output: String::new() }
    }

    /// The text of the next piece. A character that the piece cuts off comes with the next one.
    pub(crate) fn decode(&mut self, bytes: &[u8]) -> &[u8] {
        self.output.clear();
        self.output.reserve(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        // With room for the worst case, the decoder consumes everything.
        let _ = self.decoder.decode_to_string(bytes, &mut self.output, false);
        self.output.as_bytes()
    }
}
