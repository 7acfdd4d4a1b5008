//! `mimewise serve`

use std::path::PathBuf;

use super::backend;
use super::exit::Exit;
use crate::server;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file of private formats to recognize as well
    #[arg(long, env = "MIMEWISE_FORMATS", value_name = "FILE")]
    formats: Option<PathBuf>,

    #[command(flatten)]
    logging: server::Logging,

    #[command(flatten)]
    settings: server::Settings,
}

pub async fn run(args: Args) -> anyhow::Result<Exit> {
    let catalog = backend::catalog(args.formats.as_deref())?;
    let _logs = args.logging.start()?;
    server::serve(args.settings, catalog).await?;
    Ok(Exit::Success)
}
