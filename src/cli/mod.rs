//! The command line. Every command but `serve` is a gRPC client, of a server or of this process.

mod audit;
mod backend;
mod classify;
mod command;
mod completions;
mod data_url;
mod deadline;
mod decode;
mod exit;
mod failure;
mod fetch;
mod formats;
mod health;
mod html;
mod input;
mod links;
mod multipart;
mod net;
mod options;
mod output;
mod parse;
mod report;
mod script;
mod serve;
mod sniff;
mod summary;
mod table;

pub use command::run;
