//! One URL's requests. Redirects are followed here and not by reqwest, which would pass secrets on to any origin.

use std::time::Instant;

use anyhow::Context;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use http::header::{self, HeaderMap, HeaderName, HeaderValue};
use http::{Method, Request, StatusCode};
use percent_encoding::percent_decode_str;
use reqwest::cookie::{CookieStore, Jar};
use reqwest::{Response, Url};

use super::flags::Fetch;
use super::{oauth, payload};
use crate::cli::input::Chunks;
use crate::cli::net::{self, aws};
use crate::proto;

const REDIRECTS: usize = 20;

/// The response's label and its decoded body.
pub async fn get(flags: &Fetch, url: &str) -> anyhow::Result<(proto::Declared, Chunks)> {
    let mut request = Request::new(Bytes::new());
    request.headers_mut().insert(header::ACCEPT_ENCODING, HeaderValue::from_static("gzip, deflate, br, zstd"));
    if let Some((content_type, body)) = payload::of(flags).await? {
        request.headers_mut().insert(header::CONTENT_TYPE, content_type);
        (*request.method_mut(), *request.body_mut()) = (Method::POST, body);
    }
    *request.method_mut() = flags.request.clone().unwrap_or(request.method().clone());
    let response = follow(flags, &Url::parse(url)?, request).await?;
    anyhow::ensure!(response.status().is_success(), "the server answered {}", response.status());
    let name = response.url().path_segments().and_then(Iterator::last).unwrap_or_default();
    let declared = net::label(response.headers(), &percent_decode_str(name).decode_utf8_lossy());
    Ok((declared, net::body(response).await?))
}

/// The first response that is no redirect.
pub(super) async fn follow(flags: &Fetch, first: &Url, mut request: Request<Bytes>) -> anyhow::Result<Response> {
    let (start, jar, mut url) = (Instant::now(), Jar::default(), first.clone());
    for _ in 0..=REDIRECTS {
        let is_own_origin = url.origin() == first.origin();
        anyhow::ensure!(is_own_origin || request.body().is_empty(), "a redirect would send the data to another origin");
        let socket = flags.unix_socket.as_deref().filter(|_| is_own_origin);
        let mut client = net::client(url.scheme(), flags.cacert.as_deref(), socket)?;
        if request.headers().contains_key(header::UPGRADE) {
            client = client.http1_only();
        }
        let client = client.timeout(flags.time_limit().saturating_sub(start.elapsed())).build()?;
        let prepared = prepare(flags, request.clone(), &url, is_own_origin.then_some(first), &jar).await?;
        let response = client.execute(prepared.try_into()?).await.map_err(reqwest::Error::without_url)?;
        jar.set_cookies(&mut response.headers().get_all(header::SET_COOKIE).iter(), &url);
        let status = response.status();
        let Some(location) = response.headers().get(header::LOCATION).filter(|_| status.is_redirection()) else {
            return Ok(response);
        };
        url = url.join(&String::from_utf8_lossy(location.as_bytes())).context("a redirect has a broken Location")?;
        anyhow::ensure!(matches!(url.scheme(), "http" | "https"), "a redirect leaves http and https");
        // <https://fetch.spec.whatwg.org/#http-redirect-fetch>
        if status == StatusCode::SEE_OTHER || (matches!(status.as_u16(), 301 | 302) && request.method() == Method::POST)
        {
            (*request.method_mut(), *request.body_mut()) = (Method::GET, Bytes::new());
            request.headers_mut().remove(header::CONTENT_TYPE);
        }
    }
    anyhow::bail!("more than {REDIRECTS} redirects")
}

/// `first` is the URL that was given, if `url` has its origin. Only then does it get any secret.
async fn prepare(
    flags: &Fetch,
    mut request: Request<Bytes>,
    url: &Url,
    first: Option<&Url>,
    jar: &Jar,
) -> anyhow::Result<Request<Bytes>> {
    *request.uri_mut() =
        format!("{}://{}", url.scheme(), &url[url::Position::BeforeHost..url::Position::AfterQuery]).parse()?;
    let given = jar.cookies(url).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned());
    let cookies: Vec<_> = given.into_iter().chain(flags.cookie.iter().filter(|_| first.is_some()).cloned()).collect();
    let headers = request.headers_mut();
    if !cookies.is_empty() {
        headers.insert(header::COOKIE, cookies.join("; ").try_into()?);
    }
    if flags.no_cache {
        headers
            .extend([header::CACHE_CONTROL, header::PRAGMA].map(|name| (name, HeaderValue::from_static("no-cache"))));
    }
    if let Some(first) = first {
        headers.extend(given_headers(flags)?);
        authorize(flags, &mut request, first).await?;
    }
    Ok(request)
}

/// A broken header is not quoted, since it may hold a secret.
fn given_headers(flags: &Fetch) -> anyhow::Result<HeaderMap> {
    let parse = |text: &String| {
        let (name, value) = text.split_once(':')?;
        Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value.trim()).ok()?))
    };
    flags.header.iter().map(parse).collect::<Option<_>>().context("--header must be NAME: VALUE")
}

async fn authorize(flags: &Fetch, request: &mut Request<Bytes>, first: &Url) -> anyhow::Result<()> {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy();
    let in_url = (decode(first.username()), decode(first.password().unwrap_or_default()));
    let user = flags.user.as_deref().map(pair).or(Some((&*in_url.0, &*in_url.1)).filter(|&user| user != ("", "")));
    let value = if let Some(scope) = &flags.aws_sigv4 {
        let (region, service) = aws_scope(scope, first.host_str().unwrap_or_default())?;
        let keys = user.map_or(aws::Keys::Standard, |(id, secret)| aws::Keys::Given { id, secret });
        return aws::Signer::new(service, region, &keys).sign(request).await;
    } else if let Some(consumer) = &flags.oauth1_consumer {
        oauth::authorization(request, pair(consumer), flags.oauth1_token.as_deref().map(pair))?
    } else if let Some(token) = &flags.bearer {
        format!("Bearer {token}")
    } else if let Some((name, password)) = user {
        format!("Basic {}", BASE64_STANDARD.encode(format!("{name}:{password}")))
    } else {
        return Ok(());
    };
    request.headers_mut().entry(header::AUTHORIZATION).or_insert(value.try_into()?);
    Ok(())
}

fn pair(text: &str) -> oauth::Pair<'_> {
    text.split_once(':').unwrap_or((text, ""))
}

/// The region and the service. What the flag leaves out is read from a host such as `s3.eu-west-1.amazonaws.com`.
fn aws_scope<'a>(flag: &'a str, host: &'a str) -> anyhow::Result<(&'a str, &'a str)> {
    let mut fields = flag.split(':');
    let is_aws = fields.next() == Some("aws") && fields.next().is_none_or(|provider| provider == "amz");
    anyhow::ensure!(is_aws, "--aws-sigv4 must start with aws:amz");
    let mut labels = host.strip_suffix(".amazonaws.com").into_iter().flat_map(|name| name.rsplit('.'));
    let (region, service) = (fields.next().or(labels.next()), fields.next().or(labels.next()));
    region.zip(service).context("--aws-sigv4 needs a region and a service here, as in aws:amz:us-east-1:s3")
}

/// The URL as it may be printed, even if it does not parse.
pub fn without_credentials(text: &str) -> String {
    match Url::parse(text) {
        Ok(url) if url.username().is_empty() && url.password().is_none() => text.to_owned(),
        Ok(url) => format!("{}://{}", url.scheme(), &url[url::Position::BeforeHost..]),
        Err(_) => text.rsplit('@').next().unwrap_or_default().to_owned(),
    }
}
