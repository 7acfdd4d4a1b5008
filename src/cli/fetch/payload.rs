//! The body that `--data` or `--form` makes. It is held whole, since it is signed and may be sent twice.

use std::io::Write;
use std::path::Path;

use anyhow::Context;
use bytes::Bytes;
use http::HeaderValue;
use mimewise::Catalog;

use super::flags::Fetch;
use crate::cli::input::whole;

pub(super) const URL_ENCODED: &str = "application/x-www-form-urlencoded";

/// Its type and its bytes.
pub(super) async fn of(flags: &Fetch) -> anyhow::Result<Option<(HeaderValue, Bytes)>> {
    if !flags.data.is_empty() {
        return Ok(Some((HeaderValue::from_static(URL_ENCODED), data(flags).await?.join(&b'&').into())));
    }
    if flags.form.is_empty() {
        return Ok(None);
    }
    let (boundary, mut body) = (format!("{:032x}", fastrand::u128(..)), Vec::new());
    for part in &flags.form {
        write!(body, "--{boundary}\r\n")?;
        write_part(part, &mut body).await?;
    }
    write!(body, "--{boundary}--\r\n")?;
    Ok(Some((format!("multipart/form-data; boundary={boundary}").try_into()?, body.into())))
}

pub(super) async fn data(flags: &Fetch) -> anyhow::Result<Vec<Vec<u8>>> {
    let mut all = Vec::new();
    for data in &flags.data {
        all.push(match data.strip_prefix('@') {
            Some(path) => whole(path.as_ref()).await?.into_iter().filter(|byte| !b"\r\n\0".contains(byte)).collect(),
            None => data.clone().into(),
        });
    }
    Ok(all)
}

async fn write_part(flag: &str, body: &mut Vec<u8>) -> anyhow::Result<()> {
    let quoted = |text: &str| text.replace('"', "%22").replace('\r', "%0D").replace('\n', "%0A");
    let (name, mut value) = flag.split_once('=').context("--form must be NAME=CONTENT")?;
    let (mut content_type, mut filename) = (None, None);
    while let Some((rest, (key, given))) = value.rsplit_once(';').and_then(|it| Some((it.0, it.1.split_once('=')?))) {
        match key.trim() {
            "type" => content_type = Some(given),
            "filename" => filename = Some(given),
            _ => break,
        }
        value = rest;
    }
    let content = match value.split_at_checked(1) {
        Some(("@", path)) => {
            let content = whole(path.as_ref()).await?;
            filename = filename.or(Path::new(path).file_name().and_then(|name| name.to_str()));
            content_type.get_or_insert_with(|| Catalog::default().detect(&content).format.essence());
            content
        }
        Some(("<", path)) => whole(path.as_ref()).await?,
        _ => value.to_owned().into(),
    };
    write!(body, "Content-Disposition: form-data; name=\"{}\"", quoted(name))?;
    filename.iter().try_for_each(|name| write!(body, "; filename=\"{}\"", quoted(name)))?;
    content_type.iter().try_for_each(|given| write!(body, "\r\nContent-Type: {}", quoted(given)))?;
    body.extend([b"\r\n\r\n", &content[..], b"\r\n"].concat());
    Ok(())
}
