//! A file or a form on its way through the library, under the server's limits.

use std::sync::Arc;

use bytes::Bytes;
use bytesize::ByteSize;
use mimewise::{Classification, Classifier, Declared, Multipart, Options, Part};
use tonic::Status;

use super::pace::{Pace, TURN};
use super::shared::{Engine, Terms};
use super::threads::Lane;
use crate::server::call::Call;
use crate::server::convert::{check_header, document_error};
use crate::server::telemetry::Ruling;

/// A classifier reads blocks of this size, so fewer bytes change little of what it holds.
const WEIGHED_EVERY: usize = 4096;

pub struct FileUpload<'a> {
    classifier: Box<Classifier>,
    work: Work<'a>,
}

pub struct FormUpload<'a> {
    form: Box<Multipart>,
    work: Work<'a>,
}

struct Work<'a> {
    engine: &'a Engine,
    call: &'a Call,
    ruling: Ruling,
    /// Under member rules, where a few bytes can be seconds of work.
    lane: Option<Lane>,
    pace: Pace,
    total: u64,
    unweighed: usize,
}

impl<'a> FileUpload<'a> {
    pub fn new(engine: &'a Engine, call: &'a Arc<Call>, declared: Declared, terms: Terms) -> Self {
        let (work, options) = Work::new(engine, call, terms);
        Self { classifier: Box::new(Classifier::new(declared, options)), work }
    }

    /// For a chunk of a stream, which counts against `--max-stream-bytes`.
    pub async fn feed_chunk(mut self, chunk: Bytes) -> Result<Self, Status> {
        self.work.admit(chunk.len())?;
        self.feed(chunk).await
    }

    pub async fn feed(self, content: Bytes) -> Result<Self, Status> {
        let Self { mut classifier, mut work } = self;
        for piece in work.pieces(content) {
            let len = piece.len();
            let feed = move || {
                classifier.feed(&piece);
                classifier
            };
            classifier = work.run(len, feed).await?;
            work.weigh(len, || classifier.held_bytes())?;
        }
        Ok(Self { classifier, work })
    }

    /// Whether further chunks are of no use.
    pub fn is_done(&self) -> bool {
        self.classifier.is_done()
    }

    pub fn skip_to_tail(&mut self, total_size: Option<u64>, tail_len: usize) {
        self.classifier.skip_to_tail(total_size, tail_len as u64);
    }

    /// For a stream, which is left unread once the upload is done.
    pub async fn finish_stream(mut self) -> Result<Classification, Status> {
        if self.is_done() {
            self.skip_to_tail(None, 0);
        }
        self.finish().await
    }

    /// The answer, which has been counted and logged.
    pub async fn finish(self) -> Result<Classification, Status> {
        let Self { classifier, mut work } = self;
        let answer = work.run(0, move || classifier.finish()).await?;
        work.report(&answer, true);
        Ok(answer)
    }
}

impl<'a> FormUpload<'a> {
    pub fn new(engine: &'a Engine, call: &'a Arc<Call>, content_type: &str, terms: Terms) -> Result<Self, Status> {
        check_header("content_type", content_type)?;
        let (work, options) = Work::new(engine, call, terms);
        Ok(Self { form: Box::new(Multipart::new(content_type, options).map_err(document_error)?), work })
    }

    pub async fn feed_chunk(self, chunk: Bytes, kept: &mut impl Parts) -> Result<Self, Status> {
        let Self { mut form, mut work } = self;
        work.admit(chunk.len())?;
        for piece in work.pieces(chunk) {
            let (len, parts) = (piece.len(), move || (form.feed(&piece), form));
            let (parts, fed) = work.run(len, parts).await?;
            form = fed;
            for part in parts.map_err(document_error)? {
                work.report(&part.classification, part.is_file || part.classification.verdict.accepted == Some(false));
                kept.add(part)?;
            }
            work.weigh(len, || form.held_bytes() + kept.held_bytes())?;
        }
        Ok(Self { form, work })
    }

    /// Ends the form early if the file under way is too large.
    pub async fn stop_if_oversized(self, kept: &mut impl Parts) -> Result<Self, Status> {
        let Self { mut form, mut work } = self;
        let (part, form) = work.run(0, move || (form.stop_if_oversized(), form)).await?;
        if let Some(part) = part {
            work.report(&part.classification, true);
            kept.add(part)?;
        }
        Ok(Self { form, work })
    }

    pub fn finish(self) -> Result<(), Status> {
        self.form.finish().map_err(document_error)
    }
}

/// Is given a form's parts as they end.
pub trait Parts: Send {
    fn add(&mut self, part: Part) -> Result<(), Status>;
    fn held_bytes(&self) -> usize;
}

impl<'a> Work<'a> {
    fn new(engine: &'a Engine, call: &'a Arc<Call>, Terms { mut options, ruling }: Terms) -> (Self, Options) {
        let lane = options.members.is_some().then(|| engine.threads.lane(call));
        options.checkpoint = lane.as_ref().map(Lane::checkpoint);
        (Self { engine, call, ruling, lane, pace: Pace::default(), total: 0, unweighed: 0 }, options)
    }

    fn admit(&mut self, len: usize) -> Result<(), Status> {
        self.call.check_content(len)?;
        self.total += len as u64;
        let limit = self.call.limits.max_stream_bytes;
        if self.total > limit {
            return Err(Status::resource_exhausted(format!(
                "the stream exceeds the limit of {} (--max-stream-bytes)",
                ByteSize(limit)
            )));
        }
        Ok(())
    }

    /// Counts the content, and cuts it into turns.
    fn pieces(&self, mut content: Bytes) -> impl Iterator<Item = Bytes> + use<> {
        self.engine.telemetry.metrics.count_content(content.len() as u64);
        std::iter::from_fn(move || match content.len() {
            0 => None,
            // tonic can reuse its buffer only once nothing is left of it.
            1..=TURN => Some(std::mem::take(&mut content)),
            _ => Some(content.split_to(TURN)),
        })
    }

    async fn run<T: Send + 'static>(
        &mut self,
        len: usize,
        step: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        if let Some(lane) = &self.lane {
            return lane.run(step).await;
        }
        self.pace.spend(len).await;
        Ok(step())
    }

    /// To be called after work on `len` bytes. It charges the call for what is `held` of them, now and then.
    fn weigh(&mut self, len: usize, held: impl FnOnce() -> usize) -> Result<(), Status> {
        self.unweighed += len;
        if self.unweighed > WEIGHED_EVERY {
            self.unweighed = 0;
            self.call.keep(held())?;
        }
        Ok(())
    }

    fn report(&self, answer: &Classification, is_decision: bool) {
        let Engine { telemetry, catalog, .. } = self.engine;
        telemetry.record(answer, catalog, self.call.identity());
        if is_decision && answer.verdict.accepted.is_some() {
            let causes = answer.verdict.refusals.iter().map(|refusal| refusal.code.into());
            telemetry.record_decision(&self.ruling, causes, &answer.verdict.reason, self.call.identity());
        }
    }
}
