//! Fetches an http(s) URL for `mimewise sniff`. The server never fetches anything.

mod proxy;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use futures_util::StreamExt;
use http::header::{self, HeaderMap, HeaderName, HeaderValue};
use percent_encoding::percent_decode_str;
use reqwest::cookie::{CookieStore, Jar};
use reqwest::{Certificate, Client, RequestBuilder, Response, Url};

use super::backend;
use super::input::Chunks;
use crate::{proto, server};

const REDIRECTS: usize = 20;

/// Headers, cookies and credentials go to the URL's own origin only.
#[derive(clap::Args)]
#[command(next_help_heading = "Fetching URLs")]
pub struct Fetch {
    /// Send this header, but not after a redirect to another origin
    #[arg(short = 'H', long, value_name = "NAME: VALUE")]
    header: Vec<String>,

    /// Send this cookie, likewise
    #[arg(short = 'b', long, value_name = "NAME=VALUE")]
    cookie: Vec<String>,

    /// Send basic credentials, likewise
    #[arg(short, long, env = "MIMEWISE_USER", hide_env_values = true, value_name = "USER:PASSWORD")]
    user: Option<String>,

    /// Send a bearer token, likewise
    #[arg(long, env = "MIMEWISE_BEARER", hide_env_values = true, value_name = "TOKEN", conflicts_with = "user")]
    bearer: Option<String>,

    /// Trust the PEM authorities in this file, instead of the system's
    #[arg(long, value_name = "FILE")]
    cacert: Option<PathBuf>,

    /// Reach the URL's origin through this Unix socket
    #[arg(long, value_name = "PATH")]
    unix_socket: Option<PathBuf>,

    /// Give up on a URL after this long, its body included
    #[arg(long, default_value = "5m", value_parser = server::timeout, value_name = "DURATION")]
    timeout: Duration,
}

impl Fetch {
    /// The response's label and its decompressed body.
    pub async fn get(&self, url: &str) -> anyhow::Result<(proto::Declared, Chunks)> {
        let start = std::time::Instant::now();
        let (first, jar) = (Url::parse(url)?, Jar::default());
        let mut url = first.clone();
        for _ in 0..=REDIRECTS {
            let request = self.request(&url, &first, &jar)?.timeout(self.timeout.saturating_sub(start.elapsed()));
            let response = request.send().await.map_err(reqwest::Error::without_url)?;
            jar.set_cookies(&mut response.headers().get_all(header::SET_COOKIE).iter(), &url);
            let Some(location) =
                response.headers().get(header::LOCATION).filter(|_| response.status().is_redirection())
            else {
                anyhow::ensure!(response.status().is_success(), "the server answered {}", response.status());
                return Ok((declared(response.headers(), &url), body(response)));
            };
            url =
                url.join(&String::from_utf8_lossy(location.as_bytes())).context("a redirect has a broken Location")?;
            anyhow::ensure!(matches!(url.scheme(), "http" | "https"), "a redirect leaves http and https");
        }
        anyhow::bail!("more than {REDIRECTS} redirects")
    }

    /// Redirects are followed here and not by reqwest, which would pass `-H` headers on to any origin.
    fn request(&self, url: &Url, first: &Url, jar: &Jar) -> anyhow::Result<RequestBuilder> {
        let is_own_origin = url.origin() == first.origin();
        let mut target = url.clone();
        // These fail only for a URL with no host.
        let _ = target.set_username("").and(target.set_password(None));
        let mut request = self.client(url, is_own_origin)?.get(target);
        let mut cookies =
            Vec::from_iter(jar.cookies(url).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned()));
        if is_own_origin {
            cookies.extend_from_slice(&self.cookie);
            request = self.authorize(request, first);
        }
        if !cookies.is_empty() {
            request = request.header(header::COOKIE, cookies.join("; "));
        }
        Ok(if is_own_origin { request.headers(self.headers()?) } else { request })
    }

    fn client(&self, url: &Url, is_own_origin: bool) -> anyhow::Result<Client> {
        let agent = concat!("mimewise/", env!("CARGO_PKG_VERSION"));
        let mut builder = Client::builder().user_agent(agent).redirect(reqwest::redirect::Policy::none()).no_proxy();
        if let Some(path) = self.unix_socket.as_deref().filter(|_| is_own_origin) {
            builder = builder.unix_socket(path);
        } else if let Some(proxy) = proxy::from_environment(url.scheme())? {
            builder = builder.proxy(proxy);
        }
        if let Some(path) = &self.cacert {
            builder = builder.tls_certs_only(Certificate::from_pem_bundle(&backend::read(path)?).context("--cacert")?);
        }
        Ok(builder.build()?)
    }

    fn authorize(&self, request: RequestBuilder, first: &Url) -> RequestBuilder {
        let decode = |text| percent_decode_str(text).decode_utf8_lossy();
        match (&self.bearer, &self.user) {
            (Some(token), _) => request.bearer_auth(token),
            (_, Some(user)) => {
                let (name, password) = user.split_once(':').unwrap_or((user, ""));
                request.basic_auth(name, Some(password))
            }
            _ if first.username().is_empty() && first.password().is_none() => request,
            _ => request.basic_auth(decode(first.username()), first.password().map(decode)),
        }
    }

    /// A broken header is not quoted, since it may hold a secret.
    fn headers(&self) -> anyhow::Result<HeaderMap> {
        let parse = |text: &String| {
            let (name, value) = text.split_once(':')?;
            Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value.trim()).ok()?))
        };
        self.header.iter().map(parse).collect::<Option<_>>().context("--header must be NAME: VALUE")
    }
}

fn declared(headers: &HeaderMap, url: &Url) -> proto::Declared {
    let latin1 = |value: &HeaderValue| value.as_bytes().iter().copied().map(char::from).collect();
    let values = |name| headers.get_all(name).iter().map(latin1).collect::<Vec<String>>();
    let name = url.path_segments().and_then(Iterator::last).unwrap_or_default();
    proto::Declared {
        content_type: values(header::CONTENT_TYPE),
        content_type_options: values(header::X_CONTENT_TYPE_OPTIONS),
        content_disposition: values(header::CONTENT_DISPOSITION).join(", "),
        filename: percent_decode_str(name).decode_utf8_lossy().into(),
        non_http: false,
    }
}

fn body(response: Response) -> Chunks {
    futures_util::stream::try_unfold(response, |mut response| async move {
        let chunk = response.chunk().await.map_err(reqwest::Error::without_url)?;
        Ok(chunk.map(|chunk| (chunk, response)))
    })
    .boxed()
}

/// The URL as it may be printed, even if it does not parse.
pub fn without_credentials(text: &str) -> String {
    match Url::parse(text) {
        Ok(url) if url.username().is_empty() && url.password().is_none() => text.to_owned(),
        Ok(url) => format!("{}://{}", url.scheme(), &url[url::Position::BeforeHost..]),
        Err(_) => text.rsplit('@').next().unwrap_or_default().to_owned(),
    }
}
