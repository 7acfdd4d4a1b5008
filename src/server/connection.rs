//! What a connection shares with its calls.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;

/// How long a client that is owed nothing has to act on a GOAWAY.
const LINGER: Duration = Duration::from_secs(1);
/// How long any other has to read what is on its way, and hang up.
const DELIVERY: Duration = Duration::from_mins(5);

/// What a call needs to know of its connection.
#[derive(Default)]
pub struct Connection {
    /// Cancelled when GOAWAY is sent.
    pub closing: CancellationToken,
    pub calls: TaskTracker,
    /// Cancelled when the server is about to exit.
    exiting: CancellationToken,
    was_called: AtomicBool,
    had_large_reply: AtomicBool,
    was_taken_from: AtomicBool,
}

impl Connection {
    pub fn new(exiting: &CancellationToken) -> Self {
        Self { closing: exiting.child_token(), exiting: exiting.clone(), ..Self::default() }
    }

    /// The call is under way for as long as the token lives.
    pub fn start_call(&self) -> TaskTrackerToken {
        self.was_called.store(true, Relaxed);
        self.calls.token()
    }

    pub fn was_called(&self) -> bool {
        self.was_called.load(Relaxed)
    }

    pub fn note_large_reply(&self) {
        self.had_large_reply.store(true, Relaxed);
    }

    /// A call has taken some of what was read from the socket.
    pub fn note_taken(&self) {
        self.was_taken_from.store(true, Relaxed);
    }

    /// Lets other tasks run, for as long as the calls are working off what was read for them.
    pub async fn let_calls_catch_up(&self) {
        self.was_taken_from.store(false, Relaxed);
        loop {
            tokio::task::yield_now().await;
            if !self.was_taken_from.swap(false, Relaxed) {
                return;
            }
        }
    }

    /// Completes when a closing connection has had no call for so long that its client is given up on.
    pub async fn is_forsaken(&self) {
        self.calls.close();
        loop {
            self.calls.wait().await;
            sleep(LINGER).await;
            if self.was_called() && self.calls.is_empty() {
                // Small replies lie in the client's own buffers by now, so they do not hold up the exit.
                tokio::select! {
                    () = sleep(DELIVERY) => {}
                    () = self.exiting.cancelled(), if !self.had_large_reply.load(Relaxed) => {}
                }
            }
            if self.calls.is_empty() {
                return;
            }
        }
    }
}
