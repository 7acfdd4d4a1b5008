//! What the commands that read from the network share. The server never fetches anything.

pub mod aws;
mod client;
mod proxy;
mod response;

pub use client::{client, escape};
pub use response::{body, is_encoded, label};
