//! `mimewise script`

use super::backend::Backend;
use super::exit::Exit;
use super::failure::reply;
use super::options::{Label, wire_enum};
use super::output::Output;
use crate::proto::{ClassifyScriptRequest, Declared, Destination, ScriptElement};

const DESTINATIONS: &[&str] = &["element", "worker", "import-scripts", "json-module", "css-module", "style"];

#[derive(clap::Args)]
pub struct Args {
    /// The element's type attribute
    #[arg(long = "type", value_name = "TYPE")]
    type_: Option<String>,

    /// Its language attribute
    #[arg(long)]
    language: Option<String>,

    /// Its event attribute
    #[arg(long)]
    event: Option<String>,

    /// Its for attribute
    #[arg(long = "for", value_name = "FOR")]
    html_for: Option<String>,

    /// It has the nomodule attribute
    #[arg(long)]
    nomodule: bool,

    /// It is SVG's script element
    #[arg(long)]
    svg: bool,

    /// What the response is fetched for. An element with no --declared or --nosniff is inline
    #[arg(long, default_value = "element", value_parser = wire_enum(DESTINATIONS))]
    destination: i32,

    #[command(flatten)]
    label: Label,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    backend: Backend,
}

pub async fn run(args: Args) -> anyhow::Result<Exit> {
    let Args { type_, language, event, html_for, nomodule, svg, destination, label, output, backend } = args;
    let is_inline = destination == i32::from(Destination::Element) && label.declared.is_empty() && !label.nosniff;
    let request = ClassifyScriptRequest {
        element: Some(ScriptElement { r#type: type_, language, event, html_for, nomodule, svg }),
        response: (!is_inline).then(|| label.over(Declared::default())),
        destination,
    };
    output.print(&reply(backend.mime().await?.classify_script(request).await)?)
}
