//! Finds script, macros and other active content as the bytes pass.

mod attribute;
mod document;
mod embedded;
mod finding;
mod guises;
mod html;
mod launch;
mod markup;
mod scanner;
mod signs;
mod xml;

pub(crate) use attribute::script_in_attribute;
pub use finding::{ActiveKind, Finding};
pub(crate) use finding::{Findings, Record};
pub(crate) use guises::Guises;
pub(crate) use launch::{is_run_by_name, opened_as};
pub(crate) use scanner::Scanner;
pub(crate) use signs::{Location, Signs};
