//! The command line. Every command but `serve` is a gRPC client, of a server or of this process.

mod backend;
mod command;
mod data_url;
mod decode;
mod exit;
mod fetch;
mod formats;
mod health;
mod html;
mod input;
mod links;
mod multipart;
mod options;
mod output;
mod parse;
mod script;
mod serve;
mod sniff;

pub use command::run;
