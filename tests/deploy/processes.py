"""Runs the real programs, on loopback."""

import contextlib
import os
import socket
import subprocess
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MIMEWISE = Path(os.environ.get("MIMEWISE_BIN", ROOT / "target/debug/mimewise")).resolve()
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def attempt(*command, **options):
    words = [str(word) for word in command]
    return subprocess.run(words, check=False, capture_output=True, text=True, timeout=60, **options)


def run(*command, **options):
    result = attempt(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def free_ports(count):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def get(port, path):
    """The body, or None if there is no answer or it is an error."""
    try:
        with DIRECT.open(f"http://127.0.0.1:{port}{path}", timeout=10) as response:
            return response.read().decode()
    except OSError:
        return None


def eventually(probe):
    """The first true value that `probe` gives."""
    deadline = time.monotonic() + 30
    while not (value := probe()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return value


@contextlib.contextmanager
def serving(*flags):
    """A ready server's gRPC address and metrics port."""
    grpc, metrics = free_ports(2)
    with running(MIMEWISE, "serve", f"--listen=127.0.0.1:{grpc}", f"--metrics-listen=127.0.0.1:{metrics}", *flags):
        eventually(lambda: get(metrics, "/readyz"))
        yield f"127.0.0.1:{grpc}", metrics
