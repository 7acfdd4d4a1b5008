//! The statuses of broken calls, of calls past a fixed limit, and of faults.

use std::fmt::Display;

use mimewise::DocumentError;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

pub fn invalid(field: &str, cause: impl Display) -> Status {
    let details = ErrorDetails::with_bad_request_violation(field, cause.to_string());
    Status::with_error_details(Code::InvalidArgument, format!("{field}: {cause}"), details)
}

pub fn fixed_limit(field: &str, limit: usize, what: &str) -> Status {
    Status::resource_exhausted(format!("{field}: the fixed limit of {limit} {what} was exceeded"))
}

pub fn panicked() -> Status {
    Status::internal("the call failed because of a fault in mimewise")
}

pub fn document_error(error: DocumentError) -> Status {
    match error {
        DocumentError::Invalid { argument, cause } => invalid(argument, cause),
        DocumentError::Limit { .. } => Status::resource_exhausted(error.to_string()),
        _ => Status::cancelled(error.to_string()),
    }
}

/// Counts the bytes of a reply with many classifications, each of which repeats its label.
#[derive(Default)]
pub struct ReplySize(usize);

impl ReplySize {
    const LIMIT: usize = 8 << 20;

    /// About what the reply takes in memory, where each of its many strings has a buffer.
    pub fn held_bytes(&self) -> usize {
        3 * self.0
    }

    pub fn add(&mut self, field: &str, bytes: usize) -> Result<(), Status> {
        self.0 += bytes;
        if self.0 > Self::LIMIT { Err(fixed_limit(field, Self::LIMIT, "bytes in the reply")) } else { Ok(()) }
    }
}
