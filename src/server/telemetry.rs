//! What is counted and logged for each call and each answer. Content and file names never are.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use http::HeaderValue;
use mimewise::{Catalog, Classification, Format, Risk};
use tonic::{Code, Status};

use super::methods::Method;
use super::metrics::{Metrics, OTHER};

pub struct Telemetry {
    pub metrics: Metrics,
    high_risk: RateLimit,
    failures: RateLimit,
}

impl Telemetry {
    pub fn new() -> anyhow::Result<Self> {
        Ok(Self { metrics: Metrics::new()?, high_risk: RateLimit::default(), failures: RateLimit::default() })
    }

    pub fn record(&self, answer: &Classification, catalog: &Catalog, id: &HeaderValue) {
        let (verdict, detected) = (&answer.verdict, answer.detected.format.essence());
        let declared =
            || answer.declared.as_ref().and_then(|mime| catalog.find(mime.essence())).map_or(OTHER, Format::essence);
        self.metrics.count_classification(detected, verdict.agreement.into(), verdict.risk.into());
        if verdict.mismatch() {
            self.metrics.count_mismatch(declared(), detected, verdict.risk.into());
        }
        if verdict.risk == Risk::High
            && let Some(suppressed) = self.high_risk.admit()
        {
            let (request_id, declared) = (id.to_str().unwrap_or_default(), declared());
            tracing::warn!(
                request_id,
                declared,
                detected,
                risk = "high",
                size = answer.size,
                reason = verdict.reason,
                suppressed,
                "high-risk content"
            );
        }
    }

    /// `failure` is the call's status, unless that is OK.
    pub fn log_call(&self, id: &HeaderValue, method: &Method, failure: Option<&Status>) {
        let (request_id, method) = (id.to_str().unwrap_or_default(), method.name);
        let (code, error) = failure.map_or((Code::Ok, ""), |status| (status.code(), status.message()));
        if let Some(suppressed) = failure.and_then(|_| self.failures.admit()) {
            tracing::info!(request_id, method, ?code, error, suppressed, "call failed");
        } else {
            tracing::debug!(request_id, method, ?code, "call ended");
        }
    }
}

/// Lets a few lines through in each second.
#[derive(Default)]
struct RateLimit(Mutex<Window>);

#[derive(Default)]
struct Window {
    start: Option<Instant>,
    admitted: u32,
    suppressed: u64,
}

impl RateLimit {
    const PER_SECOND: u32 = 10;

    /// If a line may be written, how many were suppressed since the last one.
    fn admit(&self) -> Option<u64> {
        let mut window = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if window.start.is_none_or(|start| start.elapsed() >= Duration::from_secs(1)) {
            (window.start, window.admitted) = (Some(Instant::now()), 0);
        }
        if window.admitted == Self::PER_SECOND {
            window.suppressed += 1;
            return None;
        }
        window.admitted += 1;
        Some(std::mem::take(&mut window.suppressed))
    }
}
