//! Cuts a call's work into turns.

/// How much is classified before other calls get a turn. Deadlines and cancellation act there too.
pub(super) const TURN: usize = 64 * 1024;

#[derive(Default)]
pub struct Pace {
    this_turn: usize,
}

impl Pace {
    /// To be called before work worth `bytes`.
    pub async fn spend(&mut self, bytes: usize) {
        if self.this_turn >= TURN {
            self.this_turn = 0;
            tokio::task::yield_now().await;
        }
        self.this_turn += bytes;
    }
}
