"""Cases, in the format of tests/data/browsers/README.md."""

import base64
import json
from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
FOLDERS = [DATA / "browsers", DATA / "probes"]
KINDS = ["navigations", "script-elements", "script-responses"]

BODIES = {
    name: base64.b64decode(content)
    for folder in FOLDERS
    for name, content in json.loads((folder / "bodies.json").read_text()).items()
}


def read(path):
    with open(path) as lines:
        return [json.loads(line) for line in lines]


def recorded(kind):
    return read(DATA / "browsers" / f"{kind}.jsonl")


def probed(kind):
    return read(DATA / "probes" / f"{kind}.jsonl")


def kind_of(case):
    return "navigations" if "body" in case else "script-responses" if "destination" in case else "script-elements"


def inputs(case):
    return {key: value for key, value in case.items() if key not in ("id", "chromium", "firefox", "webkit")}


def carries_script(body):
    return b"postMessage" in BODIES[body].replace(b"\0", b"")


def navigation(body, content_types=(), content_type_options=(), content_disposition=None):
    return {
        "content_types": list(content_types),
        "content_type_options": list(content_type_options),
        "content_disposition": content_disposition,
        "body": body,
    }
