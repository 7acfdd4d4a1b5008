//! A connection's socket, as hyper is given it.
//!
//! It is not read far ahead of its calls. What a fast client sends to a busy server so waits in the
//! kernel's buffers, and not in each stream's window, which the budget does not see.
//!
//! It takes no vectored writes. With them, h2 makes a system call for each message of 256 bytes or
//! more. Without, it gathers those under 1 KiB, which most classifications are.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::future::BoxFuture;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::connection::Connection;

const READ_AHEAD: usize = 128 * 1024;

pub struct Wire<Io> {
    /// The first bytes, which have been read already.
    opening: Vec<u8>,
    io: Io,
    connection: Arc<Connection>,
    /// How much has been read since the last pause.
    read: usize,
    pause: Option<BoxFuture<'static, ()>>,
}

impl<Io> Wire<Io> {
    pub fn new(opening: Vec<u8>, io: Io, connection: Arc<Connection>) -> Self {
        Self { opening, io, connection, read: 0, pause: None }
    }
}

impl<Io: AsyncRead + Unpin> AsyncRead for Wire<Io> {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if !self.opening.is_empty() {
            let len = self.opening.len().min(buffer.remaining());
            buffer.put_slice(self.opening.drain(..len).as_slice());
            return Poll::Ready(Ok(()));
        }
        if self.read >= READ_AHEAD {
            let connection = Arc::clone(&self.connection);
            self.pause = Some(Box::pin(async move { connection.let_calls_catch_up().await }));
            self.read = 0;
        }
        if let Some(pause) = &mut self.pause {
            ready!(pause.as_mut().poll(cx));
            self.pause = None;
        }
        let before = buffer.filled().len();
        let outcome = Pin::new(&mut self.io).poll_read(cx, buffer);
        self.read += buffer.filled().len() - before;
        outcome
    }
}

impl<Io: AsyncWrite + Unpin> AsyncWrite for Wire<Io> {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.io).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_shutdown(cx)
    }
}
