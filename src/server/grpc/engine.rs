//! Runs the library's work without holding up other calls.

use std::num::NonZero;
use std::sync::Arc;

use bytesize::ByteSize;
use mimewise::{Catalog, Classification, Classifier};
use tokio::sync::Semaphore;
use tonic::Status;

use super::convert;
use crate::proto;
use crate::server::call::Call;
use crate::server::telemetry::Telemetry;

/// How much is classified before other calls get a turn. Deadlines and cancellation act there too.
pub const TURN: usize = 64 * 1024;

/// A classifier reads blocks of this size, so fewer bytes change little of what it holds.
const WEIGHED_EVERY: usize = 4096;

/// What the handlers of both services share.
pub struct Engine {
    pub catalog: Catalog,
    pub telemetry: Arc<Telemetry>,
    /// Threads for work that cannot be cut into turns.
    threads: Arc<Semaphore>,
}

impl Engine {
    pub fn new(catalog: Catalog, telemetry: Arc<Telemetry>) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { catalog, telemetry, threads: Arc::new(Semaphore::new(cores + 1)) }
    }

    /// Classifies the content of one request.
    pub async fn classify(
        &self,
        mut request: proto::SniffRequest,
        call: &Call,
        pace: &mut Pace,
    ) -> Result<proto::Classification, Status> {
        call.check_content(request.content.len() + request.tail.len())?;
        let total_size = convert::total_size(&request)?;
        let options = convert::options(request.options.take(), &self.catalog)?;
        let mut classifier = Classifier::new(convert::declared(request.declared.take(), "declared")?, options);
        self.telemetry.metrics.count_content((request.content.len() + request.tail.len()) as u64);
        pace.feed(&mut classifier, &request.content, call).await?;
        if request.truncated {
            classifier.skip_to_tail(total_size, request.tail.len() as u64);
            pace.feed(&mut classifier, &request.tail, call).await?;
        }
        Ok(self.report(classifier.finish(), call))
    }

    /// Counts and logs an answer, and puts it in the protocol's terms.
    pub fn report(&self, classification: Classification, call: &Call) -> proto::Classification {
        self.telemetry.record(&classification, &self.catalog, &call.identity);
        classification.into()
    }

    /// Runs `work` on a thread of its own if its input has more than a few bytes.
    pub async fn offload<T: Send + 'static>(
        &self,
        input_len: usize,
        call: &Arc<Call>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        call.check_content(input_len)?;
        if input_len <= 2048 {
            return Ok(work());
        }
        let thread = Arc::clone(&self.threads).acquire_owned().await;
        // The work keeps the call's memory reserved, even if the caller has left.
        let held = (thread, Arc::clone(call));
        let task = tokio::task::spawn_blocking(move || {
            let _held = held;
            work()
        });
        task.await.map_err(|_| convert::panicked())
    }
}

/// Counts a call's content, and yields after each turn's worth.
#[derive(Default)]
pub struct Pace {
    total: u64,
    this_turn: usize,
    unweighed: usize,
}

impl Pace {
    pub async fn feed(&mut self, classifier: &mut Classifier, content: &[u8], call: &Call) -> Result<(), Status> {
        for piece in content.chunks(TURN) {
            self.spend(piece.len()).await;
            classifier.feed(piece);
            self.weigh(piece.len(), call, || classifier.held_bytes())?;
        }
        Ok(())
    }

    /// To be called after work on `len` bytes. It charges the call for what is `held` of them, now and then.
    pub fn weigh(&mut self, len: usize, call: &Call, held: impl FnOnce() -> usize) -> Result<(), Status> {
        self.unweighed += len;
        if self.unweighed > WEIGHED_EVERY {
            self.unweighed = 0;
            call.keep(held())?;
        }
        Ok(())
    }

    /// To be called before work worth `bytes`.
    pub async fn spend(&mut self, bytes: usize) {
        if self.this_turn >= TURN {
            self.this_turn = 0;
            tokio::task::yield_now().await;
        }
        self.this_turn += bytes;
    }

    /// To be called with the length of each chunk of a stream.
    pub fn admit(&mut self, len: usize, call: &Call) -> Result<(), Status> {
        call.check_content(len)?;
        self.total += len as u64;
        let limit = call.limits.max_stream_bytes;
        if self.total > limit {
            return Err(Status::resource_exhausted(format!(
                "the stream exceeds the limit of {} (--max-stream-bytes)",
                ByteSize(limit)
            )));
        }
        Ok(())
    }
}
