//! What every front shares: it runs the library's work without holding up other calls, and reports the answers.

mod pace;
mod replies;
mod shared;
mod threads;
mod upload;

pub use pace::Pace;
pub use replies::FormReply;
pub use shared::{Engine, Terms};
pub use upload::{FileUpload, FormUpload, Parts};
