//! The front for plain HTTP: uploads, the Connect protocol, and a page to try it.

mod connect;
mod front;
mod page;
mod query;
mod reply;
mod request_body;
mod streaming;
mod upload;

pub use front::Front;
