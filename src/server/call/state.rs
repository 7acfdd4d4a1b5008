//! What a call holds, and how long it waits for its client.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use http::HeaderValue;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, sleep_until};
use tonic::Status;

use crate::server::budget::{Budget, Reservation};
use crate::server::settings::Limits;

/// While others wait for its memory, a client must keep up this many bytes a second...
const SLOWEST: f64 = 256.0 * 1024.0;
/// ...and may fall behind by this much.
const GRACE: Duration = Duration::from_secs(2);

/// It lives as long as anything that works for the call, and holds the call's place and memory.
pub struct Call {
    pub id: HeaderValue,
    pub limits: Limits,
    pub(super) budget: Arc<Budget>,
    state: Mutex<State>,
    _place: OwnedSemaphorePermit,
}

struct State {
    reservation: Option<Reservation>,
    /// When the client will have been too slow, unless it moves more bytes.
    slow_at: Instant,
}

impl Call {
    pub fn new(id: HeaderValue, limits: Limits, budget: Arc<Budget>, place: OwnedSemaphorePermit) -> Self {
        let state = State { reservation: None, slow_at: Instant::now() + GRACE };
        Self { id, limits, budget, state: state.into(), _place: place }
    }

    /// The call that a request belongs to.
    pub fn of<T>(request: &tonic::Request<T>) -> Result<Arc<Self>, Status> {
        request.extensions().get().cloned().ok_or_else(|| Status::internal("the request did not pass the gateway"))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes sure that the call holds `bytes`. It never holds less than before, since buffers keep their size.
    pub(super) async fn reserve(&self, bytes: u64) -> Result<(), Status> {
        let is_enough = {
            let reservation = &mut self.state().reservation;
            reservation.take_if(|held| held.bytes < bytes);
            reservation.is_some()
        };
        if !is_enough {
            let reservation = self.budget.reserve(bytes).await?;
            self.state().reservation = Some(reservation);
        }
        Ok(())
    }

    pub(super) fn note_progress(&self, bytes: usize) {
        let earned = Duration::from_secs_f64(f64::from(u32::try_from(bytes).unwrap_or(u32::MAX)) / SLOWEST);
        let (now, state) = (Instant::now(), &mut *self.state());
        state.slow_at = (state.slow_at.max(now) + earned).min(now + GRACE);
    }

    /// Waits for something that only the client can bring about.
    pub(super) async fn await_client<T>(&self, event: impl Future<Output = T>) -> Result<T, Status> {
        tokio::select! {
            biased;
            value = event => Ok(value),
            status = self.lose_patience() => Err(status),
        }
    }

    async fn lose_patience(&self) -> Status {
        let idle_timeout = self.limits.stream_idle_timeout;
        let (idle_at, slow_at) = (Instant::now() + idle_timeout, self.state().slow_at);
        sleep_until(slow_at.min(idle_at)).await;
        let wanted = self.state().reservation.as_ref().map(Reservation::wanted);
        tokio::select! {
            () = sleep_until(idle_at) => Status::deadline_exceeded(format!(
                "the client was idle for {} (--stream-idle-timeout)",
                humantime::format_duration(idle_timeout)
            )),
            Some(()) = futures_util::future::OptionFuture::from(wanted) => {
                self.budget.refusal("the client is too slow while other calls wait for its memory")
            }
        }
    }
}
