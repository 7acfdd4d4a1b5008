//! The flags for URLs, under curl's names where it has them.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::credentials::Credentials;
use crate::server;

/// Headers, cookies and credentials go to the URL's own origin only.
#[derive(clap::Args)]
#[command(next_help_heading = "Fetching URLs")]
pub struct Fetch {
    /// Use this method, instead of GET, or of POST with data
    #[arg(short = 'X', long, value_name = "METHOD")]
    pub(super) request: Option<http::Method>,

    /// Send this as a URL-encoded form, or with @FILE a file less its line ends; on a WebSocket, whole as a message
    #[arg(short, long, value_name = "DATA", allow_hyphen_values = true)]
    pub(super) data: Vec<String>,

    /// Send a part of a multipart form: NAME=TEXT, NAME=<FILE, or NAME=@FILE[;type=TYPE][;filename=NAME]
    #[arg(short = 'F', long, value_name = "NAME=CONTENT", conflicts_with = "data")]
    pub(super) form: Vec<String>,

    /// Ask caches on the way for a fresh response
    #[arg(long)]
    pub(super) no_cache: bool,

    /// Send this header, but not after a redirect to another origin
    #[arg(short = 'H', long, value_name = "NAME: VALUE")]
    pub(super) header: Vec<String>,

    /// Send this cookie, likewise
    #[arg(short = 'b', long, value_name = "NAME=VALUE")]
    pub(super) cookie: Vec<String>,

    #[command(flatten)]
    pub(super) credentials: Credentials,

    /// Trust the PEM authorities in this file, instead of the system's
    #[arg(long, value_name = "FILE")]
    pub(super) cacert: Option<PathBuf>,

    /// Reach the URL's origin through this Unix socket
    #[arg(long, value_name = "PATH")]
    pub(super) unix_socket: Option<PathBuf>,

    /// Give up on a URL after this long, its body included
    #[arg(long, default_value = "5m", value_parser = server::timeout, value_name = "DURATION")]
    timeout: Duration,

    /// The same in seconds, as curl has it; 0 is never
    #[arg(short, long, value_parser = seconds, value_name = "SECONDS", conflicts_with = "timeout")]
    max_time: Option<Duration>,

    /// For a ws: or wss: URL, offer this subprotocol
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(super) subprotocol: Vec<String>,

    /// For such a URL, classify this many messages
    #[arg(long, default_value = "1", value_name = "N")]
    pub(super) messages: NonZeroUsize,
}

impl Fetch {
    pub fn time_limit(&self) -> Duration {
        self.max_time.unwrap_or(self.timeout)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const NEVER: Duration = Duration::from_hours(24 * 365);
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.map(|it| if it.is_zero() { NEVER } else { it.min(NEVER) }).ok_or("expected seconds, such as 10 or 0.5")
}
