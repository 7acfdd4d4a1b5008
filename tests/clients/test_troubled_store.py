"""`mimewise audit` against a small store that throttles, fails, and changes an object under it."""

import gzip
from urllib.parse import parse_qs, quote, unquote

import pytest

GIF = b"GIF89a\x01\0\x01\0\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;"
ACL = b"<AccessControlPolicy><Owner><ID>a</ID></Owner><AccessControlList/></AccessControlPolicy>"
KEYS = {"AWS_ACCESS_KEY_ID": "made-up", "AWS_SECRET_ACCESS_KEY": "made-up"}


def error(status, code, more=""):
    return status, {}, f"<Error><Code>{code}</Code>{more}</Error>".encode()


@pytest.fixture
def audit(origin, mimewise):
    """The store has a GIF labelled as a PNG under each key. `trouble` may answer a request in its place."""

    def run(trouble, *flags, keys=("a",), variables=KEYS):
        def usual(request):
            if "list-type" in request.path:
                contents = "".join(f"<Contents><Key>{quote(key)}</Key><Size>27</Size></Contents>" for key in keys)
                listing = f"<L><EncodingType>url</EncodingType><IsTruncated>false</IsTruncated>{contents}</L>"
                return 200, {}, listing.encode()
            if "acl" in request.path:
                return 200, {}, ACL
            return 200, {"Content-Type": "image/png", "ETag": '"1"'}, b"<R/>" if request.command == "PUT" else GIF

        store = origin(lambda request: trouble(request) or usual(request))
        done = mimewise("audit", "s3://bucket", "--endpoint", store.url, "--json", *flags, **variables)
        done.requests, done.copies = store.requests, [it for it in store.requests if it.command == "PUT"]
        return done

    return run


def test_throttling_and_failures_are_tried_again_at_every_step(audit):
    left = {}

    def trouble(request):
        failures = [error(503, "SlowDown"), error(500, "InternalError")]
        failures += [error(200, "InternalError")] if request.command == "PUT" else []
        failures += [(200, {"Content-Length": 99}, b"cut")] if request.command == "GET" else []
        return next(left.setdefault((request.command, request.path), iter(failures)), None)

    done = audit(trouble, "--fix")
    assert (done.returncode, done.lines[0]["fix"]["contentType"]["new"], len(done.copies)) == (0, "image/gif", 4)


def test_an_encoded_object_that_breaks_off_is_read_again(audit):
    body, encoded = gzip.compress(GIF), {"Content-Encoding": "gzip"}
    replies = iter([(200, encoded | {"Content-Length": 99}, body[:15]), (200, encoded, body)])
    done = audit(lambda request: request.path == "/bucket/a" and next(replies))
    assert done.lines[0]["detected"]["essence"] == "image/gif"


def test_a_name_that_is_not_ascii_is_kept_in_a_form_that_can_be_signed(audit):
    headers = {"ETag": '"1"', "Content-Disposition": 'inline; filename="é.html"'.encode().decode("latin-1")}
    page = (200, headers, b"<html><script>void 0</script>")
    done = audit(lambda request: request.path == "/bucket/a" and request.command != "PUT" and page, "--fix")
    assert [it.headers["Content-Disposition"] for it in done.copies] == ["attachment; filename*=UTF-8''%C3%A9.html"]


def test_an_unknown_policy_stops_the_run_before_it_reads(audit):
    done = audit(lambda _: None, "--policy=none")
    assert (done.returncode, done.requests) == (2, [])


def test_each_object_that_cannot_be_read_is_one_line(audit):
    troubles = {"/bucket/a": error(403, "AccessDenied"), "/bucket/b": error(404, "NoSuchKey")}
    done = audit(lambda request: troubles.get(request.path), keys="abc")
    assert (done.returncode, len(done.lines), done.copies) == (2, 1, [])
    assert "/a: access is forbidden" in done.stderr and "/b: it is gone" in done.stderr


def test_another_region_is_named(audit):
    done = audit(lambda _: error(400, "AuthorizationHeaderMalformed", "<Region>eu-west-1</Region>"))
    assert "the bucket is in the region eu-west-1" in done.stderr


def test_a_key_with_dots_for_a_folder_or_control_characters_reaches_its_own_object(audit):
    done = audit(lambda _: None, keys=["a/../b", "./c", "d\n\x01"])
    assert {unquote(request.path) for request in done.requests[1:]} == {
        "/bucket/a/../b",
        "/bucket/./c",
        "/bucket/d\n\x01",
    }


@pytest.mark.parametrize(
    ("headers", "cause"),
    [
        ({"ETag": '"2"'}, "changed since it was read"),
        ({"Content-Type": "text/plain"}, "changed since it was read"),
        ({"Content-Length": 6 << 30}, "too large"),
        ({"x-amz-missing-meta": 1}, "metadata"),
        ({"x-amz-object-lock-mode": "COMPLIANCE"}, "retention"),
    ],
)
def test_an_object_that_would_lose_something_is_not_copied(audit, headers, cause):
    head = (200, {"Content-Type": "image/png", "ETag": '"1"'} | headers, b"")
    done = audit(lambda request: request.command == "HEAD" and head, "--fix")
    assert cause in done.lines[0]["fix"]["skipped"] and not done.copies


def test_an_acl_that_cannot_be_read_is_not_lost(audit):
    done = audit(lambda request: "acl" in request.path and error(403, "AccessDenied"), "--fix")
    assert "ACL" in done.lines[0]["fix"]["skipped"] and not done.copies


def test_an_object_that_changes_just_before_the_copy_is_left_alone(audit):
    done = audit(lambda request: request.command == "PUT" and error(412, "PreconditionFailed"), "--fix")
    assert "changed" in done.lines[0]["fix"]["skipped"]
    assert [copy.headers["x-amz-copy-source-if-match"] for copy in done.copies] == ['"1"']


def test_a_web_identity_token_is_exchanged_for_credentials(audit, origin, tmp_path):
    keys = "<AccessKeyId>given</AccessKeyId><SecretAccessKey>a</SecretAccessKey><SessionToken>b</SessionToken>"
    result = f"<Credentials>{keys}<Expiration>2999-01-01T00:00:00Z</Expiration></Credentials>"
    reply = f"<R><AssumeRoleWithWebIdentityResult>{result}</AssumeRoleWithWebIdentityResult></R>"
    sts = origin(lambda _: (200, {}, reply.encode()))
    (tmp_path / "token").write_text("made-up")
    variables = {"AWS_ROLE_ARN": "arn:aws:iam::123456789012:role/a", "AWS_ENDPOINT_URL_STS": sts.url}
    done = audit(lambda _: None, variables=variables | {"AWS_WEB_IDENTITY_TOKEN_FILE": str(tmp_path / "token")})
    [asked] = sts.requests
    assert parse_qs(asked.body.decode() or asked.path.partition("?")[2])["WebIdentityToken"] == ["made-up"]
    assert all("Credential=given/" in it.headers["Authorization"] for it in done.requests) and len(done.lines) == 1
