//! A form's parts as the protocol's reply.

use mimewise::Part;
use prost::Message;
use tonic::Status;

use super::upload::Parts;
use crate::proto;
use crate::server::convert::ReplySize;

#[derive(Default)]
pub struct FormReply {
    pub message: proto::SniffMultipartResponse,
    size: ReplySize,
}

impl Parts for FormReply {
    fn add(&mut self, part: Part) -> Result<(), Status> {
        let part = proto::Part::from(part);
        self.size.add("content", part.encoded_len())?;
        self.message.parts.push(part);
        Ok(())
    }

    fn held_bytes(&self) -> usize {
        self.size.held_bytes()
    }
}
