//! Mail (RFC 5322) with its parts (RFC 2046), alone or in a mailbox (RFC 4155).

mod body;
mod reader;

pub(crate) use reader::Mail;
