//! `mimewise audit`: classifies the objects in an S3 bucket, and repairs their labels.

mod acl;
mod bucket;
mod command;
mod error;
mod fix;
mod listing;
mod reading;
mod remedy;

pub use command::{Args, run};
