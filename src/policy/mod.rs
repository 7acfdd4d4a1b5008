//! Rules in, refusals out.
//!
//! It is told what content is, what was found in it and which of its labels are true, and reads no bytes.

mod allow_list;
mod label;
mod refusal;
mod rules;

pub(crate) use allow_list::{Admission, AllowList};
pub(crate) use label::{Label, Labels};
pub use refusal::{Refusal, RefusalCode};
pub(crate) use rules::{Decision, Rules, Subject};
