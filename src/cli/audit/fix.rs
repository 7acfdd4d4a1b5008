//! Changes an object's headers by copying it onto itself. Such a copy drops whatever is not sent again.

use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header};

use super::acl::Acl;
use super::bucket::{Bucket, path, retry, small_body};
use super::error::StoreError;
use super::remedy::Change;

const LARGEST_COPY: u64 = 5 << 30;
const CHANGED: &str = "it has changed since it was read";

/// The headers that a copy is given, besides the user's metadata. It keeps the tags by itself.
const KEPT: [&str; 11] = [
    "cache-control",
    "content-disposition",
    "content-encoding",
    "content-language",
    "content-type",
    "expires",
    "x-amz-server-side-encryption",
    "x-amz-server-side-encryption-aws-kms-key-id",
    "x-amz-server-side-encryption-bucket-key-enabled",
    "x-amz-storage-class",
    "x-amz-website-redirect-location",
];

/// What a copy would lose, by the header that shows it.
const OBSTACLES: [(&str, &str); 4] = [
    ("x-amz-missing-meta", "it has metadata that no header can carry"),
    ("x-amz-object-lock-mode", "it is under a retention lock"),
    ("x-amz-object-lock-legal-hold", "it has a legal hold"),
    ("x-amz-restore", "a copy would be archived again"),
];

pub(super) enum Outcome {
    Fixed,
    Skipped(&'static str),
}

/// `read` are the headers of the version that was classified.
pub(super) async fn apply(bucket: &Bucket, key: &str, read: &HeaderMap, changes: &[Change]) -> anyhow::Result<Outcome> {
    let Some(grants) = grants(bucket, key).await? else {
        return Ok(Outcome::Skipped("its ACL cannot be read, or kept with its owner"));
    };
    let now = retry(|| bucket.send(Method::HEAD, key, "", HeaderMap::new())).await?.headers().clone();
    if let Some(obstacle) = obstacle(read, &now) {
        return Ok(Outcome::Skipped(obstacle));
    }
    let mut headers = kept(&now);
    headers.extend(grants);
    for Change { name, new, .. } in changes {
        headers.insert(name, new.try_into()?);
    }
    if headers.values().any(|value| value.to_str().is_err()) {
        return Ok(Outcome::Skipped("a header is not ASCII, and so cannot be signed"));
    }
    headers.insert("x-amz-copy-source", format!("/{}/{}", bucket.name, path(key)).try_into()?);
    headers.insert("x-amz-metadata-directive", HeaderValue::from_static("REPLACE"));
    headers.insert(header::CONTENT_LENGTH, 0.into());
    headers
        .extend(now.get(header::ETAG).map(|tag| (HeaderName::from_static("x-amz-copy-source-if-match"), tag.clone())));
    match retry(|| copy(bucket, key, headers.clone())).await {
        Err(error) if error.downcast_ref().is_some_and(StoreError::has_changed) => Ok(Outcome::Skipped(CHANGED)),
        outcome => outcome.map(|()| Outcome::Fixed),
    }
}

fn kept(headers: &HeaderMap) -> HeaderMap {
    let is_kept = |name: &HeaderName| KEPT.contains(&name.as_str()) || name.as_str().starts_with("x-amz-meta-");
    headers.iter().filter(|(name, _)| is_kept(name)).map(|(name, value)| (name.clone(), value.clone())).collect()
}

fn obstacle(read: &HeaderMap, now: &HeaderMap) -> Option<&'static str> {
    let marks =
        ["etag", "last-modified", "x-amz-version-id", "content-type", "content-disposition", "content-encoding"];
    let size = now.get(header::CONTENT_LENGTH).and_then(|size| size.to_str().ok()?.parse::<u64>().ok());
    if marks.into_iter().any(|name| read.get(name) != now.get(name)) {
        Some(CHANGED)
    } else if !now.contains_key(header::ETAG) {
        Some("the store gives no ETag, so a change could not be noticed")
    } else if size > Some(LARGEST_COPY) {
        Some("it is too large to copy in one request, at over 5 GiB")
    } else {
        OBSTACLES.into_iter().find(|&(name, _)| now.get(name).is_some_and(|it| it != "OFF")).map(|(_, cause)| cause)
    }
}

async fn grants(bucket: &Bucket, key: &str) -> anyhow::Result<Option<HeaderMap>> {
    let acl: Acl = match bucket.document(key, "acl=").await {
        Ok(acl) => acl,
        Err(error) => {
            return match error.downcast_ref::<StoreError>().map(|refusal| refusal.status) {
                Some(StatusCode::NOT_IMPLEMENTED) => Ok(Some(HeaderMap::new())),
                Some(StatusCode::FORBIDDEN) => Ok(None),
                _ => Err(error),
            };
        }
    };
    // A copy belongs to whoever makes it.
    let is_anothers =
        bucket.owner().await.zip(acl.owner.as_ref().and_then(|it| it.id.as_deref())).is_some_and(|(a, b)| a != b);
    Ok(acl.headers().filter(|_| !is_anothers))
}

/// A copy that fails on its way has begun its response with 200.
async fn copy(bucket: &Bucket, key: &str, headers: HeaderMap) -> anyhow::Result<()> {
    let body = small_body(bucket.send(Method::PUT, key, "", headers).await?).await?;
    let failure = StoreError::new(StatusCode::OK, &HeaderMap::new(), &body);
    if failure.code.is_empty() { Ok(()) } else { Err(failure.into()) }
}
