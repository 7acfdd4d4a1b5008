//! A few threads for the work that cannot be cut into turns on the async ones.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mimewise::Checkpoint;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

use crate::server::call::Call;
use crate::server::convert::panicked;

pub struct Threads(Arc<Semaphore>);

impl Threads {
    pub(super) fn new() -> Self {
        Self(Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get) + 1)))
    }

    /// Runs `work` on a thread of its own if its input has more than a few bytes.
    pub async fn offload<T: Send + 'static>(
        &self,
        input_len: usize,
        call: &Arc<Call>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        if input_len <= 2048 {
            return Ok(work());
        }
        // The work keeps the call's memory reserved, even if the caller has left.
        let held = (Arc::clone(&self.0).acquire_owned().await, Arc::clone(call));
        let task = tokio::task::spawn_blocking(move || {
            let _held = held;
            work()
        });
        task.await.map_err(|_| panicked())
    }

    pub(super) fn lane(&self, call: &Arc<Call>) -> Lane {
        Lane(Arc::new(Turns { threads: Arc::clone(&self.0), call: Arc::clone(call), state: Mutex::default() }))
    }
}

/// Runs one upload's expansion of members. That gives up its thread at each checkpoint, and stops once this is dropped.
pub(super) struct Lane(Arc<Turns>);

struct Turns {
    threads: Arc<Semaphore>,
    call: Arc<Call>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    thread: Option<OwnedSemaphorePermit>,
    /// What the call has been charged for decompressors' windows.
    windows: usize,
    failure: Option<Status>,
}

impl Lane {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        // Its state is whole at every moment.
        let turns = AssertUnwindSafe(Arc::clone(&self.0));
        Checkpoint::new(move |windows| turns.take_turn(windows))
    }

    pub(super) async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Status> {
        let turns = Arc::clone(&self.0);
        // It asks for its turn on the thread, so that no turn is held by work that waits for a thread.
        let task = tokio::task::spawn_blocking(move || {
            let windows = turns.state().windows;
            let outcome = turns.take_turn(windows).is_continue().then(work);
            turns.state().thread = None;
            outcome
        });
        let outcome = task.await.ok().flatten();
        self.0.state().failure.take().map_or_else(|| outcome.ok_or_else(panicked), Err)
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.0.state().failure = Some(Status::cancelled("the call has ended"));
    }
}

impl Turns {
    fn take_turn(&self, windows: usize) -> ControlFlow<()> {
        let mut state = self.state();
        state.thread = None;
        let before = std::mem::replace(&mut state.windows, windows);
        state.failure = state.failure.take().or_else(|| self.call.keep_instead(before, windows).err());
        if state.failure.is_some() {
            return ControlFlow::Break(());
        }
        drop(state);
        let thread = Handle::current().block_on(Arc::clone(&self.threads).acquire_owned());
        self.state().thread = thread.ok();
        ControlFlow::Continue(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
