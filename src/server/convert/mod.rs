//! Between the protocol's messages and the library's types.

mod enums;
mod errors;
mod replies;
mod requests;

pub use errors::{ReplySize, document_error, fixed_limit, invalid, panicked};
pub use requests::{
    BATCH_SIZE, FIELDS, MAX_DEPTH, check_header, declared, destination, element, html_options, latin1, non_empty,
    normalization, only_content, options, parameters, total_size, upload_label,
};
