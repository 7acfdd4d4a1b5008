//! What a connection shares with its calls.

use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

/// How long an idle client has to act on a GOAWAY before it is cut off.
const LINGER: Duration = Duration::from_secs(1);

/// What a call needs to know of its connection.
#[derive(Clone, Default)]
pub struct Connection {
    /// Cancelled when GOAWAY is sent.
    pub closing: CancellationToken,
    pub calls: TaskTracker,
}

impl Connection {
    pub async fn stays_idle(&self) {
        self.calls.close();
        loop {
            self.calls.wait().await;
            sleep(LINGER).await;
            if self.calls.is_empty() {
                return;
            }
        }
    }
}
