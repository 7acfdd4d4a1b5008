//! Formats whose identity lies inside a container, found by reading it as its bytes pass.

mod compound;
mod naming;
mod open;
mod walked;
mod zip;

pub(super) use open::{Conclusion, Container, refine};
