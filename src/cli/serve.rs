//! `mimewise serve`

use std::io::IsTerminal;
use std::path::PathBuf;

use tracing_subscriber::EnvFilter;

use super::backend;
use super::exit::Exit;
use crate::server;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file of private formats to recognize as well
    #[arg(long, env = "MIMEWISE_FORMATS", value_name = "FILE")]
    formats: Option<PathBuf>,

    /// How to write logs
    #[arg(long, env = "MIMEWISE_LOG_FORMAT", default_value = "text", value_name = "FORMAT")]
    log_format: LogFormat,

    /// The least level to log; `debug` logs every call
    #[arg(long, env = "MIMEWISE_LOG_LEVEL", default_value = "info", value_name = "LEVEL")]
    #[arg(value_parser = ["error", "warn", "info", "debug"])]
    log_level: String,

    #[command(flatten)]
    settings: server::Settings,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

pub async fn run(args: Args) -> anyhow::Result<Exit> {
    let catalog = backend::catalog(args.formats.as_deref())?;
    // Only the product's own lines are logged, since those of its libraries can quote content.
    let filter = EnvFilter::new(format!("mimewise={}", args.log_level));
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_target(false).with_writer(std::io::stderr);
    match args.log_format {
        LogFormat::Text => logs.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => logs.json().flatten_event(true).init(),
    }
    server::serve(args.settings, catalog).await?;
    Ok(Exit::Success)
}
