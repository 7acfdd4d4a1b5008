"""Runs the README's grpcurl example against the real server."""

import json
import os
import re
import subprocess
import urllib.request
from pathlib import Path

README = (Path(__file__).parents[2] / "README.md").read_text()


def test_the_example_gives_the_answer_and_the_metric_that_the_readme_shows():
    flags = ["--listen=127.0.0.1:0", "--metrics-listen=127.0.0.1:0", "--log-format=json"]
    with subprocess.Popen([os.environ["MIMEWISE_BIN"], "serve", *flags], stderr=subprocess.PIPE) as server:
        try:
            addresses = json.loads(server.stderr.readline())
            command = re.search(r"^grpcurl .*?MimeService/Sniff$", README, re.MULTILINE | re.DOTALL)[0]
            command = command.replace("127.0.0.1:50051", addresses["listen"])
            answer = json.loads(subprocess.check_output(["sh", "-c", command]))["classification"]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            metrics = opener.open(f"http://{addresses['metrics']}/metrics").read().decode()
        finally:
            server.terminate()
    for field, shown in json.loads(re.search(r"```json\n(.*?)```", README, re.DOTALL)[1]).items():
        assert shown.items() <= answer[field].items()
    assert re.search(r"^mimewise_mismatches_total.*", README, re.MULTILINE)[0] in metrics
