//! Says why a call failed, and what to do about it.

/// What rustls and h2 say, and what that means for whoever gave the flags.
const ADVICE: [(&str, &str); 9] = [
    ("UnknownIssuer", "its certificate is from an authority that is not trusted; name that with --tls-ca"),
    ("BadSignature", "its certificate is not from the authority in --tls-ca"),
    ("NotValidForName", "its certificate is for another name than the one in --server"),
    ("Expired", "a certificate has expired"),
    ("CertificateRequired", "it wants a client certificate; give --tls-cert and --tls-key"),
    ("AlertReceived", "it refused the TLS handshake; check --tls-cert and --tls-key"),
    ("InvalidContentType", "it does not speak TLS; use an http URL in --server"),
    ("handshake eof", "it hung up in the TLS handshake; if it has no TLS, use an http URL in --server"),
    ("FRAME_SIZE_ERROR", "it does not answer in HTTP/2; if it has TLS, use an https URL in --server, or --tls-ca"),
];

const HUNG_UP: &str = "the connection was closed; a server with TLS needs an https URL, and may need --tls-cert";

pub fn explain(error: impl std::error::Error + Send + Sync + 'static) -> String {
    let causes = format!("{error:?}");
    let root = anyhow::Error::new(error).root_cause().to_string();
    let has_hung_up = ["BrokenPipe", "ConnectionReset", "connection closed"].iter().any(|word| causes.contains(word));
    let advice = ADVICE.iter().find(|(word, _)| causes.contains(word)).map(|&(_, advice)| advice);
    advice.or(has_hung_up.then_some(HUNG_UP)).map_or_else(|| root.clone(), |advice| format!("{advice} ({root})"))
}

/// A call's reply, or its status as a line for a person.
pub fn reply<T>(response: Result<tonic::Response<T>, tonic::Status>) -> anyhow::Result<T> {
    response.map(tonic::Response::into_inner).map_err(|status| match std::error::Error::source(&status) {
        Some(_) => anyhow::anyhow!("the call to the server failed: {}", explain(status)),
        None => anyhow::anyhow!("{} ({:?})", status.message(), status.code()),
    })
}
