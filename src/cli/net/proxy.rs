//! Proxies from the environment: `SCHEME_proxy` or else `all_proxy`, less `no_proxy`, each in either case.

use anyhow::Context;
use reqwest::{NoProxy, Proxy, Url};

const SCHEMES: [&str; 6] = ["http", "https", "socks4", "socks4a", "socks5", "socks5h"];

/// The proxy for URLs of this scheme. A broken setting is an error, so that no request slips past it.
/// The flag tells whether it is reached over TLS.
pub fn from_environment(scheme: &str) -> anyhow::Result<Option<(Proxy, bool)>> {
    let Some((value, name)) = variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy")) else {
        return Ok(None);
    };
    // The value is not quoted, since it may hold a password.
    let url = parse(&value).with_context(|| format!("{name} is not a proxy's URL"))?;
    anyhow::ensure!(SCHEMES.contains(&url.scheme()), "{name} has a scheme that is not one of {}", SCHEMES.join(", "));
    let exceptions = variable("no_proxy").unwrap_or_default().0;
    if exceptions.trim() == "*" {
        return Ok(None);
    }
    let is_tls = url.scheme() == "https";
    let proxy = Proxy::all(url).map_err(reqwest::Error::without_url).context(name)?;
    Ok(Some((proxy.no_proxy(NoProxy::from_string(&exceptions)), is_tls)))
}

/// Its value, and its name in the case that has one.
fn variable(name: &str) -> Option<(String, String)> {
    let read = |name: String| Some((std::env::var(&name).ok().filter(|value| !value.is_empty())?, name));
    read(name.into()).or_else(|| read(name.to_uppercase()))
}

/// A value with no scheme names an HTTP proxy.
fn parse(value: &str) -> Option<Url> {
    if value.contains("://") { value.parse() } else { format!("http://{value}").parse() }.ok()
}

#[cfg(test)]
mod tests {
    #[test]
    #[ignore = "needs ../shared/vectors"]
    fn every_proxy_vector_parses_as_published() {
        let shared = std::env::var("MIMEWISE_SHARED").unwrap_or_else(|_| "../shared".into());
        let vectors = std::fs::read_to_string(format!("{shared}/vectors/proxy-env.jsonl")).unwrap();
        assert_ne!(vectors, "");
        for line in vectors.lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            assert_eq!(
                super::parse(case["value"].as_str().unwrap()).map(String::from).as_deref(),
                case["url"].as_str(),
                "{line}"
            );
        }
    }
}
