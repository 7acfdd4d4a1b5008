//! Which format a ZIP archive is.

mod names;
mod package;

pub(super) use package::Package;
