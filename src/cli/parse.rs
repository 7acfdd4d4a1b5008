//! `mimewise parse`

use super::backend::{Backend, reply};
use super::exit::Exit;
use super::output::Output;
use crate::proto::{Parameter, ParseMimeTypeRequest};

#[derive(clap::Args)]
pub struct Args {
    /// A Content-Type value
    value: String,

    /// Replace or append a parameter
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<Parameter>,

    /// Do not report a missing parameter, such as a multipart type's boundary
    #[arg(long)]
    skip_required_parameters: bool,

    /// Exit 1 unless the value is a valid MIME type string
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    backend: Backend,
}

fn parameter(text: &str) -> Result<Parameter, &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok(Parameter { name: name.into(), value: value.into() })
}

pub async fn run(Args { value, set, skip_required_parameters, check, output, backend }: Args) -> anyhow::Result<Exit> {
    let request = ParseMimeTypeRequest { value, set_parameters: set, skip_required_parameters };
    let parsed = reply(backend.mime().await?.parse_mime_type(request).await)?;
    output.print(&parsed)?;
    Ok(if check && !parsed.valid { Exit::CheckFailed } else { Exit::Success })
}
