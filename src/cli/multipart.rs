//! `mimewise multipart`

use std::path::PathBuf;

use anyhow::Context;

use super::backend::Backend;
use super::exit::Exit;
use super::input;
use super::options::SniffOptions;
use super::output::{Output, print, table_header, table_row, warn};
use crate::proto::SniffMultipartRequest;

#[derive(clap::Args)]
pub struct Args {
    /// The raw body, or - for standard input
    #[arg(default_value = "-")]
    path: PathBuf,

    /// The body's Content-Type, with its boundary
    #[arg(long, value_name = "TYPE")]
    content_type: String,

    #[command(flatten)]
    options: SniffOptions,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    backend: Backend,
}

pub async fn run(Args { path, content_type, options, output, backend }: Args) -> anyhow::Result<Exit> {
    let mut client = backend.document().await?;
    let chunks = input::chunks(&path).await.with_context(|| path.display().to_string())?;
    let first = SniffMultipartRequest { content_type, options: Some((&options).into()), ..Default::default() };
    let wrap = |content| SniffMultipartRequest { content, ..Default::default() };
    let body = input::upload(first, chunks, wrap, async |messages| client.sniff_multipart(messages).await).await?;
    if let Some(first) = body.parts.first().and_then(|part| part.classification.as_ref()) {
        warn(first);
    }
    if output.json {
        return output.print(&body);
    }
    let rows = body.parts.into_iter().map(|part| {
        table_row(format!("{} {}", part.name, part.filename).trim_end(), &part.classification.unwrap_or_default())
    });
    print(&(table_header("PART") + &rows.collect::<String>()))
}
