//! Holds one request's body against a policy.

use std::sync::Arc;

use bytes::Bytes;
use mimewise::{Declared, Part};
use tonic::Status;

use super::problem::Problem;
use crate::proto::RefusalCode;
use crate::proto::envoy::HttpHeaders;
use crate::server::call::Call;
use crate::server::convert::{self, upload_label};
use crate::server::engine::{Engine, FileUpload, FormUpload, Parts, Terms};
use crate::server::policies::Guard;
use crate::server::telemetry::Ruling;

pub(super) struct Judge<'a> {
    clerk: Clerk<'a>,
    /// What cannot be read is refused only at its first byte, since a request with no body passes.
    reader: Result<Reader<'a>, Status>,
    /// It is a form, which the policy takes for one file.
    is_whole_form: bool,
    is_empty: bool,
}

enum Reader<'a> {
    File(FileUpload<'a>),
    Form(FormUpload<'a>),
}

/// Counts the refusals that come of no classification.
struct Clerk<'a> {
    engine: &'a Engine,
    call: &'a Call,
    ruling: Ruling,
}

/// The first part of a form that is refused.
#[derive(Default)]
struct FirstRefused(Option<Problem>);

impl<'a> Judge<'a> {
    pub(super) fn new(engine: &'a Engine, call: &'a Arc<Call>, guard: &Guard, headers: &HttpHeaders) -> Self {
        let ruling = Ruling { policy: Some(Arc::clone(&guard.policy)), is_observed: guard.observe };
        let types = headers.texts("content-type");
        // Some applications take a body for a form wherever in its type the word stands.
        let is_form = types.iter().any(|value| value.to_ascii_lowercase().contains("multipart/"));
        let reader = || {
            if headers.is_encoded() {
                return Err(Status::invalid_argument("it has a Content-Encoding, which is not undone"));
            }
            let terms = Terms { ruling: ruling.clone(), ..engine.terms_of(Arc::clone(&guard.policy))? };
            if is_form && guard.policy.forms {
                return FormUpload::new(engine, call, &types.join(", "), terms).map(Reader::Form);
            }
            let filename = Declared::filename_in(headers.first("content-disposition")).unwrap_or_default();
            let declared = convert::declared(Some(upload_label(types, filename)), "headers")?;
            Ok(Reader::File(FileUpload::new(engine, call, declared, terms)))
        };
        let (reader, is_whole_form) = (reader(), is_form && !guard.policy.forms);
        Self { clerk: Clerk { engine, call, ruling }, reader, is_whole_form, is_empty: true }
    }

    pub(super) fn is_observing(&self) -> bool {
        self.clerk.ruling.is_observed
    }

    /// `None` once the body has been accepted.
    pub(super) async fn hear(self, chunk: Bytes, is_last: bool) -> Result<Option<Self>, Problem> {
        let Self { clerk, reader, is_whole_form, is_empty } = self;
        if is_empty && chunk.is_empty() {
            return Ok((!is_last).then_some(Self { clerk, reader, is_whole_form, is_empty }));
        }
        let mut refused = FirstRefused::default();
        let rest = async { reader?.read(chunk, is_last, &mut refused).await }.await;
        match (refused.0, rest) {
            (Some(problem), _) if is_whole_form => {
                Err(problem.explain("A form counts as one file here, since the policy lacks `forms = true`."))
            }
            (Some(problem), _) => Err(problem),
            (None, Err(status)) => Err(clerk.not_read(status.message())),
            (None, Ok(rest)) => Ok(rest.map(|it| Self { clerk, reader: Ok(it), is_whole_form, is_empty: false })),
        }
    }

    /// The body cannot be judged, for a cause that lies outside it.
    pub(super) fn give_up(self, cause: &str) {
        self.clerk.not_read(cause);
    }
}

impl Reader<'_> {
    async fn read(self, chunk: Bytes, is_last: bool, refused: &mut FirstRefused) -> Result<Option<Self>, Status> {
        match self {
            Self::File(upload) => {
                let upload = upload.feed_chunk(chunk).await?;
                if !is_last && !upload.is_done() {
                    return Ok(Some(Self::File(upload)));
                }
                refused.note(upload.finish_stream().await?.verdict);
            }
            Self::Form(upload) => {
                let upload = upload.feed_chunk(chunk, refused).await?.stop_if_oversized(refused).await?;
                if !is_last {
                    return Ok(Some(Self::Form(upload)));
                }
                upload.finish()?;
            }
        }
        Ok(None)
    }
}

impl Clerk<'_> {
    fn not_read(&self, cause: &str) -> Problem {
        let (problem, causes) = (Problem::not_read(cause), [RefusalCode::NotRead].into_iter());
        self.engine.telemetry.record_decision(&self.ruling, causes, &problem.detail, self.call.identity());
        problem
    }
}

impl FirstRefused {
    fn note(&mut self, verdict: mimewise::Verdict) {
        if self.0.is_none() && verdict.accepted != Some(true) {
            self.0 = Some(Problem::refused(verdict.refusals));
        }
    }
}

impl Parts for FirstRefused {
    fn add(&mut self, part: Part) -> Result<(), Status> {
        self.note(part.classification.verdict);
        Ok(())
    }

    fn held_bytes(&self) -> usize {
        0
    }
}
