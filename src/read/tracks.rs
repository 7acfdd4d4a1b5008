//! What the containers of sound and video have in common.

/// The kinds of track that a media container has shown.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tracks {
    pub(crate) audio: bool,
    pub(crate) video: bool,
    /// The list of tracks was read to its end.
    pub(crate) all_read: bool,
}

impl Tracks {
    /// Whether it is known if there is video.
    pub(crate) fn are_settled(self) -> bool {
        self.video || self.all_read
    }
}
