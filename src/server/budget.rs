//! `--max-buffered-bytes`: the memory that all calls may hold at once.
//!
//! Each call has a [`Share`], which follows what it holds. A newcomer gets one only while the budget has room,
//! and large shares leave a quarter of it to the small ones. Two more quarters lie beyond the budget:
//!
//! - uploads under way may overdraw by one, so that newcomers are refused before any of them is ended;
//! - calls that wait are charged to the other, so they hold none of the budget and cannot deadlock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytesize::ByteSize;
use tokio::sync::{Notify, watch};
use tokio::time::{Instant, timeout_at};
use tonic::Status;

/// How much a client may send on a stream that the server is not reading.
pub const STREAM_WINDOW: u32 = 512 * 1024;
/// A share, or a step in its growth, is small up to this size.
pub const SMALL: u64 = 1 << 20;

/// The part of the 128 MiB beyond the budget that is not needed for the program and its connections.
const HEADROOM: u64 = 96 << 20;
/// However small the budget is, sixteen calls can wait.
const SHORTEST_QUEUE: u64 = 16 * STREAM_WINDOW as u64;
/// A line that has stood still for this long is refused. By then any stalled client has lost its share.
const STANDSTILL: Duration = Duration::from_secs(15);

pub struct Budget {
    total: u64,
    ledger: Mutex<Ledger>,
    /// The lines of small and of large claims. Each holds the time when it last moved.
    lines: [tokio::sync::Mutex<Instant>; 2],
    waiting: watch::Sender<usize>,
    released: Notify,
}

#[derive(Default)]
struct Ledger {
    small: u64,
    large: u64,
    queued: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Newcomer,
    UnderWay,
}

/// What one call is charged. Dropping it gives that back.
pub struct Share {
    budget: Arc<Budget>,
    bytes: AtomicU64,
}

impl Budget {
    pub fn new(total: u64) -> Self {
        Self {
            total,
            ledger: Mutex::default(),
            lines: [Instant::now().into(), Instant::now().into()],
            waiting: watch::Sender::new(0),
            released: Notify::new(),
        }
    }

    /// The sum of all shares.
    pub fn held(&self) -> u64 {
        let ledger = self.ledger();
        ledger.small + ledger.large
    }

    /// The most that a call may need. One such call at a time may use much of the process's memory beyond the budget.
    pub fn largest_need(&self) -> u64 {
        self.largest_claim() + HEADROOM
    }

    /// No call is charged more for a message, so that one is never shut out for good.
    pub fn largest_claim(&self) -> u64 {
        self.total / 2
    }

    pub fn refusal(&self, cause: &str) -> Status {
        Status::resource_exhausted(format!("{cause} (--max-buffered-bytes is {})", ByteSize(self.total)))
    }

    fn full(&self) -> Status {
        self.refusal("the server's memory is in use; retry later")
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes a share of `from` bytes to one of `to`, if there is room.
    fn exchange(&self, from: u64, to: u64, claim: Claim) -> bool {
        let split = |bytes| if bytes > SMALL { (0, bytes) } else { (bytes, 0) };
        let (mut ledger, quarter) = (self.ledger(), self.total / 4);
        let small = ledger.small - split(from).0 + split(to).0;
        let large = ledger.large - split(from).1 + split(to).1;
        let has_room = match claim {
            _ if to <= from => true,
            Claim::Newcomer => small + large <= self.total && (to <= SMALL || large <= 3 * quarter),
            Claim::UnderWay => small + large <= self.total.saturating_add(quarter),
        };
        if has_room {
            (ledger.small, ledger.large) = (small, large);
        }
        if to < from && ledger.queued > 0 {
            self.released.notify_waiters();
        }
        has_room
    }
}

impl Share {
    pub fn new(budget: Arc<Budget>) -> Self {
        Self { budget, bytes: AtomicU64::new(0) }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    /// Becomes `bytes` before they are allocated, and waits for that if it must. Meanwhile the client
    /// can send `unread` bytes.
    pub async fn reserve(&self, bytes: u64, unread: u64) -> Result<(), Status> {
        let (budget, held) = (&*self.budget, self.bytes());
        let is_step = held > 0 && bytes <= held + SMALL;
        let claim = if is_step { Claim::UnderWay } else { Claim::Newcomer };
        let [small_line, large_line] = &budget.lines;
        let is_large = bytes > SMALL && !is_step;
        // Large claims keep their order, or the largest would never get a turn.
        if (!is_large || large_line.try_lock().is_ok()) && self.try_resize(bytes, claim) {
            return Ok(());
        }
        let _place = Place::take(budget, held + unread.max(1))?;
        self.try_resize(0, claim);
        let arrived = Instant::now();
        let mut moved = if is_large { large_line } else { small_line }.lock().await;
        loop {
            let released = budget.released.notified();
            if self.try_resize(bytes, claim) {
                *moved = Instant::now();
                return Ok(());
            }
            timeout_at(arrived.max(*moved) + STANDSTILL, released).await.map_err(|_| budget.full())?;
        }
    }

    /// Becomes `bytes`, which the call holds already.
    pub fn adjust(&self, bytes: u64) -> Result<(), Status> {
        if self.try_resize(bytes, Claim::UnderWay) { Ok(()) } else { Err(self.budget.full()) }
    }

    /// Completes when another call waits for memory, and this share may be what it waits for.
    pub async fn wanted(&self) {
        let budget = &*self.budget;
        let is_in_the_way = || self.bytes() > SMALL || budget.ledger().small > budget.total / 4;
        // The sender lives as long as the budget.
        let _ = budget.waiting.subscribe().wait_for(|&calls| calls > 0 && is_in_the_way()).await;
    }

    fn try_resize(&self, bytes: u64, claim: Claim) -> bool {
        let has_room = bytes == self.bytes() || self.budget.exchange(self.bytes(), bytes, claim);
        if has_room {
            self.bytes.store(bytes, Ordering::Relaxed);
        }
        has_room
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.try_resize(0, Claim::UnderWay);
    }
}

/// Counts a call as waiting, with the bytes that it holds meanwhile.
struct Place<'a>(&'a Budget, u64);

impl<'a> Place<'a> {
    fn take(budget: &'a Budget, bytes: u64) -> Result<Self, Status> {
        let mut ledger = budget.ledger();
        if ledger.queued > 0 && ledger.queued + bytes > (budget.total / 4).max(SHORTEST_QUEUE) {
            return Err(budget.full());
        }
        ledger.queued += bytes;
        drop(ledger);
        budget.waiting.send_modify(|calls| *calls += 1);
        Ok(Self(budget, bytes))
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.0.ledger().queued -= self.1;
        self.0.waiting.send_modify(|calls| *calls -= 1);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    const MIB: u64 = 1 << 20;

    fn shares(budget: &Arc<Budget>, count: usize, bytes: u64) -> Vec<Share> {
        let share = |_| {
            let share = Share::new(Arc::clone(budget));
            share.reserve(bytes, 0).now_or_never().unwrap().unwrap();
            share
        };
        (0..count).map(share).collect()
    }

    #[tokio::test(start_paused = true)]
    async fn a_full_budget_refuses_a_newcomer_and_lets_uploads_grow_by_a_quarter() {
        let budget = Arc::new(Budget::new(8 * MIB));
        let uploads = shares(&budget, 16, MIB / 2);
        assert!(Share::new(Arc::clone(&budget)).reserve(1, 0).await.is_err());
        let grown = uploads.iter().filter(|upload| upload.adjust(MIB).is_ok()).count();
        assert_eq!((grown, budget.held()), (4, 10 * MIB));
        drop(uploads);
        assert_eq!(budget.held(), 0);
    }

    #[tokio::test(start_paused = true)]
    async fn large_claims_wait_for_each_other_and_want_no_small_share() {
        let budget = Arc::new(Budget::new(8 * MIB));
        let (large, late) = (shares(&budget, 2, 3 * MIB), Share::new(Arc::clone(&budget)));
        let mut claim = std::pin::pin!(late.reserve(2 * MIB, 0));
        assert!(claim.as_mut().now_or_never().is_none());
        let small = shares(&budget, 2, MIB);
        assert!(large.iter().all(|share| share.wanted().now_or_never().is_some()));
        assert!(small.iter().all(|share| share.wanted().now_or_never().is_none()));
        drop(large);
        claim.await.unwrap();
    }
}
