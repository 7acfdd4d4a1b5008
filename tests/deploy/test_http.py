"""curl and buf get the same answers over plain HTTP and Connect as over gRPC."""

import base64
import gzip
import json

import pytest
from processes import MIMEWISE, ROOT, run, serving

PAGE = b"<!doctype html><script>void 0</script>"
CONTENT = base64.b64encode(PAGE).decode()
VERSIONS = ["--http1.1", "--http2-prior-knowledge"]
CALLS = {
    "MimeService/Sniff": {"content": CONTENT, "options": {"accept": ["image/*"]}},
    "MimeService/SniffBatch": {"requests": [{"content": CONTENT}, {"tail": CONTENT}]},
    "MimeService/ParseMimeType": {"value": "video/webm;"},
    "MimeService/ClassifyScript": {"element": {"type": "module"}},
    "MimeService/ListFormats": {},
    "DocumentService/ScanHtml": {"content": CONTENT},
    "DocumentService/DecodeText": {"content": CONTENT},
    "DocumentService/FindLinks": {"text": "see https://example.com"},
    "DocumentService/SniffDataUrl": {"url": "data:,hello"},
}


@pytest.fixture(scope="module")
def address():
    with serving() as (address, _):
        yield address


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "a.png"
    path.write_bytes(PAGE + b" " * 5_000_000)
    return path


def curl(*words):
    return json.loads(run("curl", "-sS", "--noproxy", "*", *words))


def buf(protocol, url, request, *flags):
    flags = ["--http2-prior-knowledge", "--emit-defaults", f"--protocol={protocol}", *flags]
    return json.loads(run("buf", "curl", *flags, "-d", json.dumps(request), url), object_hook=without_nulls)


def without_nulls(fields):
    return {name: value for name, value in fields.items() if value is not None}


@pytest.mark.parametrize("method", CALLS)
def test_connect(address, method):
    url, request = f"http://{address}/mimewise.v1.{method}", CALLS[method]
    expected = buf("grpc", url, request)
    assert buf("connect", url, request) == buf("connect", url, request, "--schema", ROOT / "proto") == expected
    for version in VERSIONS:
        assert curl(version, "--json", json.dumps(request), url) == expected


def test_a_compressed_connect_request(address, tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(json.dumps({"text": "a" * 999_999}).encode()))
    url = f"{address}/mimewise.v1.DocumentService/FindLinks"
    assert len(curl("-H", "Content-Encoding: gzip", "--json", f"@{tmp_path}/a", url)["html"]) == 999_999


@pytest.mark.parametrize("version", VERSIONS)
def test_a_file_and_a_form(address, page, version):
    expected = json.loads(run(MIMEWISE, "sniff", "--server", address, "--json", "--accept=image/*", page))
    del expected["path"]
    assert curl(version, "--data-binary", f"@{page}", f"{address}/v1/sniff?accept=image/*&filename=a.png") == expected
    parts = curl(version, "-Fnote=hi", f"-Ffile=@{page}", f"{address}/v1/sniff-form?accept=image/*")["parts"]
    assert [part["classification"]["verdict"]["accepted"] for part in parts] == [True, False]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_client_that_is_still_sending_gets_its_answer(address, page, version):
    upload = [version, "-HExpect:", "--data-binary", f"@{page}"]
    assert "acept" in curl(*upload, f"{address}/v1/sniff?acept=a")["message"]
    assert curl(*upload, f"{address}/v1/sniff?max_bytes=9")["complete"] is False


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_over_tls(tmp_path, version):
    key, cert = tmp_path / "key", tmp_path / "cert"
    subject = ["-subj", "/CN=a", "-addext", "subjectAltName=IP:127.0.0.1"]
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, *subject)
    with serving("--tls-cert", cert, "--tls-key", key) as (address, _):
        assert curl(version, "--cacert", cert, "-dhello", f"https://{address}/v1/sniff")["size"] == "5"
