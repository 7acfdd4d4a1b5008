//! `mimewise sniff`

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use futures_util::{StreamExt, TryStreamExt};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::Value;
use walkdir::WalkDir;

use super::backend::{Backend, Transport};
use super::exit::Exit;
use super::fetch::{self, Fetch};
use super::input;
use super::options::{Label, SniffOptions};
use super::output::{self, Output, fail};
use crate::proto::mime_service_client::MimeServiceClient;
use crate::proto::{self, Classification, Risk};

/// Work that ends sooner shows no progress bar.
const LONG_WORK: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Args {
    /// Files, directories, http(s) or data: URLs, or - for standard input
    #[arg(required = true, value_name = "PATH|DIR|URL|-")]
    inputs: Vec<PathBuf>,

    /// Exit 1 on a mismatch, HIGH risk or a file that is not accepted
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    label: Label,
    #[command(flatten)]
    options: SniffOptions,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    backend: Backend,
    #[command(flatten)]
    fetch: Fetch,
}

enum Source {
    File(PathBuf),
    Http(String),
    Data(String),
}

pub async fn run(args: Args) -> anyhow::Result<Exit> {
    let mut client = args.backend.mime().await?;
    let sources: Vec<_> = args.inputs.iter().flat_map(|input| sources(input)).collect();
    let progress = progress_bar(&sources)?;
    let mut header = Some(output::table_header("PATH"));
    let mut exit = Exit::Success;
    let mut is_first = true;
    for source in sources {
        let classified = async {
            let source = source?;
            let answer = classify(&source, &args, &mut client, &progress).await.with_context(|| source.name())?;
            anyhow::Ok((source.name(), answer))
        };
        let outcome = match classified.await {
            Ok((name, answer)) => {
                if std::mem::take(&mut is_first) {
                    progress.suspend(|| output::warn(&answer));
                }
                let text = if args.output.json {
                    json_line(&name, &answer)?
                } else {
                    header.take().unwrap_or_default() + &output::table_row(&name, &answer)
                };
                progress.suspend(|| output::print(&text))?;
                if args.check && !passes(&answer) { Exit::CheckFailed } else { Exit::Success }
            }
            Err(error) => progress.suspend(|| fail(&error)).max(Exit::Error),
        };
        exit = exit.max(outcome);
    }
    progress.finish_and_clear();
    Ok(exit)
}

/// A directory stands for the files under it, in order. Links to other directories are not followed.
fn sources(input: &Path) -> Vec<anyhow::Result<Source>> {
    let text = input.to_string_lossy();
    match text.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase()).as_deref() {
        Some("http" | "https") => vec![Ok(Source::Http(text.into()))],
        Some("data") if !input.exists() => vec![Ok(Source::Data(text.into()))],
        _ if input.is_dir() => {
            let entries = WalkDir::new(input).sort_by_file_name().into_iter();
            let files = entries.filter(|entry| entry.as_ref().map_or(true, |entry| entry.path().is_file()));
            files
                .map(|entry| {
                    entry.map(|entry| Source::File(entry.into_path())).map_err(|error| anyhow::anyhow!("{error}"))
                })
                .collect()
        }
        _ => vec![Ok(Source::File(input.into()))],
    }
}

impl Source {
    fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Http(url) => fetch::without_credentials(url),
            Self::Data(url) => url.clone(),
        }
    }
}

async fn classify(
    source: &Source,
    args: &Args,
    client: &mut MimeServiceClient<Transport>,
    progress: &ProgressBar,
) -> anyhow::Result<Classification> {
    let options = Some((&args.options).into());
    let (declared, chunks) = match source {
        Source::File(path) => {
            let filename = path.file_name().filter(|&name| name != "-").unwrap_or_default().to_string_lossy().into();
            (proto::Declared { filename, ..proto::Declared::default() }, input::chunks(path).await?)
        }
        Source::Http(url) => args.fetch.get(url).await?,
        Source::Data(url) => {
            let (label, content) = mimewise::decode_data_url(url)?;
            let declared =
                proto::Declared { content_type: label.content_type, non_http: true, ..proto::Declared::default() };
            (declared, futures_util::stream::iter([Ok(content.into())]).boxed())
        }
    };
    let progress = progress.clone();
    let chunks = chunks.inspect_ok(move |chunk| advance(&progress, chunk.len())).boxed();
    let first = proto::SniffStreamRequest { declared: Some(args.label.over(declared)), options, ..Default::default() };
    let wrap = |content| proto::SniffStreamRequest { content, ..Default::default() };
    let response = input::upload(first, chunks, wrap, async |messages| client.sniff_stream(messages).await).await?;
    response.classification.context("the server sent no classification")
}

fn passes(answer: &Classification) -> bool {
    answer
        .verdict
        .as_ref()
        .is_some_and(|verdict| !verdict.mismatch && verdict.risk() != Risk::High && verdict.accepted != Some(false))
}

fn json_line(path: &str, answer: &Classification) -> anyhow::Result<String> {
    let mut value = proto::to_json(answer)?;
    if let Some(fields) = value.as_object_mut() {
        fields.shift_insert(0, "path".into(), Value::from(path));
    }
    Ok(format!("{value}\n"))
}

fn progress_bar(sources: &[anyhow::Result<Source>]) -> anyhow::Result<ProgressBar> {
    let size = |source: &Source| match source {
        Source::File(path) => path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| file.len()),
        Source::Http(_) | Source::Data(_) => None,
    };
    let total: Option<u64> = sources.iter().flatten().map(size).sum();
    let template =
        if total.is_some() { "{wide_bar} {bytes}/{total_bytes} {eta}" } else { "{spinner} {bytes} {bytes_per_sec}" };
    Ok(ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
        .with_style(ProgressStyle::with_template(template)?))
}

fn advance(progress: &ProgressBar, bytes: usize) {
    if progress.is_hidden() && progress.elapsed() > LONG_WORK {
        progress.set_draw_target(ProgressDrawTarget::stderr());
    }
    progress.inc(bytes as u64);
}
