"""Each example client, as .ci/deploy builds it, against the real server."""

import re
import sys

import pytest
from processes import ROOT, attempt, get, run, serving

BUILT = ROOT / "target/tools/examples"
CLIENTS = {
    "python": [sys.executable, BUILT / "python/client.py"],
    "go": [BUILT / "go/client"],
    "node": ["node", BUILT / "node/client.js"],
    "rust": [ROOT / "target/debug/examples/client"],
}
GIF = b"GIF89a\x01\x00\x01\x00\x00\x00\x00;"
MIB = 1 << 20

pytestmark = pytest.mark.parametrize("client", CLIENTS.values(), ids=CLIENTS)


@pytest.fixture(scope="module")
def server():
    with serving("--max-stream-bytes=8MiB") as server:
        yield server


def padded_gif(directory, size):
    """A sparse file, so any size is free."""
    with open(directory / "upload", "wb") as file:
        file.write(GIF)
        file.truncate(size)
    return directory / "upload"


def total(server, metric):
    return sum(map(float, re.findall(rf"^{metric}\S* (\S+)$", get(server[1], "/metrics"), re.MULTILINE)))


def test_it_sends_the_whole_file(client, server, tmp_path):
    before = total(server, "mimewise_content_bytes_total")
    output = run(*client, server[0], padded_gif(tmp_path, 3 * MIB + 1), "image/png")
    assert output == "detected=image/gif mismatch=true risk=RISK_LOW complete=true\n"
    assert total(server, "mimewise_content_bytes_total") - before == 3 * MIB + 1


def test_it_stops_reading_at_an_early_answer(client, server, tmp_path):
    upload = padded_gif(tmp_path, 1 << 40)
    # The answer races with the upload, so one run proves little.
    for _ in range(5):
        result = attempt(*client, server[0], upload, "image/gif", "--early")
        assert (result.returncode, result.stderr) == (0, "")
        assert result.stdout == "detected=image/gif mismatch=false risk=RISK_NONE complete=false\n"


def test_it_sends_everything_when_no_early_answer_comes(client, server, tmp_path):
    (tmp_path / "upload").write_text("<!DOCTYPE html>" + "<p>text" * 50_000 + "<script>alert(1)</script>")
    output = run(*client, server[0], tmp_path / "upload", "image/png", "--early")
    assert output == "detected=text/html mismatch=true risk=RISK_HIGH complete=true\n"


def test_it_sends_the_label_of_an_empty_file(client, server, tmp_path):
    assert "mismatch=true" in run(*client, server[0], padded_gif(tmp_path, 0), "image/png")


def test_it_reports_a_refusal_in_the_middle_of_an_upload(client, server, tmp_path):
    result = attempt(*client, server[0], padded_gif(tmp_path, 1 << 40), "image/gif")
    assert (result.returncode, result.stdout) == (1, "")
    assert "--max-stream-bytes" in result.stderr


def test_a_file_that_cannot_be_read_gets_no_verdict(client, tmp_path):
    with serving() as server:
        result = attempt(*client, server[0], tmp_path, "image/gif")
        assert result.returncode != 0
        assert result.stdout == ""
        assert total(server, "mimewise_classifications_total") == 0
