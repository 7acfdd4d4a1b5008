//! `--max-buffered-bytes`: the memory that all calls may hold at once.
//!
//! A call reserves all that a message will need before reading it, and never waits while it holds
//! anything, so calls cannot deadlock. The budget is split in three:
//!
//! - a quarter for small reservations, so that they never queue behind large ones;
//! - a half that any call may queue for;
//! - a quarter for what the queued calls' clients send meanwhile, which limits the queue's length.

use std::sync::Arc;

use bytesize::ByteSize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tonic::Status;

/// How much a client may send on a stream that the server is not reading.
pub const STREAM_WINDOW: u32 = 512 * 1024;

const SMALL: u64 = 1 << 20;
/// Permits count these, so that a reservation of any size fits a `u32`.
const UNIT: u64 = 1024;
const SHORTEST_QUEUE: usize = 16;

pub struct Budget {
    total: u64,
    express: Pool,
    shared: Pool,
    queue: Semaphore,
}

struct Pool {
    size: u32,
    free: Arc<Semaphore>,
    /// How many calls are waiting that could use it.
    waiting: watch::Sender<usize>,
}

pub struct Reservation {
    pub bytes: u64,
    waiting: watch::Sender<usize>,
    _permit: OwnedSemaphorePermit,
}

impl Budget {
    pub fn new(total: u64) -> Self {
        let queue = usize::try_from(total / 4 / u64::from(STREAM_WINDOW)).unwrap_or_default();
        Self {
            total,
            express: Pool::new(total / 4),
            shared: Pool::new(total / 2),
            queue: Semaphore::new(queue.max(SHORTEST_QUEUE)),
        }
    }

    /// Waits for `bytes`, or for the whole shared pool if that is less.
    pub async fn reserve(&self, bytes: u64) -> Result<Reservation, Status> {
        let express = (bytes <= SMALL).then_some(&self.express);
        let pools = || express.into_iter().chain([&self.shared]);
        if let Some(reservation) = pools().find_map(|pool| pool.try_reserve(bytes)) {
            return Ok(reservation);
        }
        let _place =
            self.queue.try_acquire().map_err(|_| self.refusal("the server's memory is in use; retry later"))?;
        let _waiting: Vec<_> = pools().map(Waiting::new).collect();
        let reservations = pools().map(|pool| Box::pin(pool.reserve(bytes)));
        futures_util::future::select_all(reservations).await.0
    }

    pub fn refusal(&self, cause: &str) -> Status {
        Status::resource_exhausted(format!("{cause} (--max-buffered-bytes is {})", ByteSize(self.total)))
    }
}

impl Pool {
    fn new(bytes: u64) -> Self {
        let size = units(bytes).max(1);
        Self { size, free: Arc::new(Semaphore::new(size as usize)), waiting: watch::Sender::new(0) }
    }

    fn try_reserve(&self, bytes: u64) -> Option<Reservation> {
        let permit = Arc::clone(&self.free).try_acquire_many_owned(units(bytes).min(self.size)).ok()?;
        Some(Reservation { bytes, waiting: self.waiting.clone(), _permit: permit })
    }

    async fn reserve(&self, bytes: u64) -> Result<Reservation, Status> {
        let permit = Arc::clone(&self.free).acquire_many_owned(units(bytes).min(self.size)).await;
        Ok(Reservation {
            bytes,
            waiting: self.waiting.clone(),
            _permit: permit.map_err(|error| Status::internal(error.to_string()))?,
        })
    }
}

fn units(bytes: u64) -> u32 {
    bytes.div_ceil(UNIT).try_into().unwrap_or(u32::MAX)
}

impl Reservation {
    /// Completes when another call is waiting for the memory that this holds.
    pub fn wanted(&self) -> impl Future<Output = ()> + use<> {
        let mut waiting = self.waiting.subscribe();
        async move { drop(waiting.wait_for(|&calls| calls > 0).await) }
    }
}

/// Counts a call as waiting for as long as it lives.
struct Waiting<'a>(&'a Pool);

impl<'a> Waiting<'a> {
    fn new(pool: &'a Pool) -> Self {
        pool.waiting.send_modify(|calls| *calls += 1);
        Self(pool)
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.waiting.send_modify(|calls| *calls -= 1);
    }
}
