"""Runs the server in $MIMEWISE_BIN, and asks it about cases."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import grpc
from cases import BODIES, kind_of
from launch import BROWSERS

PROTO = Path(__file__).parents[2] / "proto"


def word(message, field):
    """An enum field's value as the recordings spell it: `SCRIPT_KIND_IMPORT_MAP` is `importmap`."""
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    name = enum.values_by_number[getattr(message, field)].name
    return name.replace("_", "").lower().removeprefix(enum.name.lower())


def of_browser(answer, browser):
    return answer.browsers[BROWSERS.index(browser)]


def declared(case):
    return {
        "content_type": case["content_types"],
        "content_type_options": case["content_type_options"],
        "content_disposition": case.get("content_disposition"),
        "filename": case.get("filename"),
    }


class Service:
    def __init__(self, channel):
        sys.path.append(str(PROTO))
        self.messages, services = grpc.protos_and_services("mimewise/v1/mime_service.proto")
        self.stub = services.MimeServiceStub(channel)

    def sniff(self, case):
        request = self.messages.SniffRequest(content=BODIES[case["body"]], declared=declared(case))
        return self.stub.Sniff(request, timeout=60).classification

    def classify_script(self, **fields):
        return self.stub.ClassifyScript(self.messages.ClassifyScriptRequest(**fields), timeout=60)

    def modelled_version(self, browser):
        return of_browser(self.stub.Sniff(self.messages.SniffRequest(), timeout=60).classification, browser).version

    def predict(self, browser, case):
        """In the form of a recorded result, but without `script_ran`."""
        if kind_of(case) == "navigations":
            prediction = of_browser(self.sniff(case), browser)
            return {"outcome": word(prediction, "outcome"), "content_type": prediction.content_type or None}
        if kind_of(case) == "script-elements":
            element = {key: case[key] for key in ("type", "language", "nomodule")} | {"svg": case["namespace"] == "svg"}
            prediction = of_browser(self.classify_script(element=element), browser)
            return word(prediction, "kind") if prediction.executes else "inert"
        name = case["destination"]
        answer = self.classify_script(
            element={"type": "module"} if name == "module" else {},
            response=declared(case),
            destination="DESTINATION_"
            + ("ELEMENT" if name in ("classic", "module") else name.upper().replace("-", "_")),
        )
        return "runs" if of_browser(answer, browser).executes else "blocked"

    def matches(self, browser, case, result):
        if kind_of(case) == "navigations":
            result = {key: result[key] for key in ("outcome", "content_type")}
        return self.predict(browser, case) == result

    def foresees_script(self, browser, case):
        answer = self.sniff(case)
        return of_browser(answer, browser).can_run_script and word(answer.verdict, "risk") == "high"

    def served_safely(self, case):
        """The same body, under its `serving` headers."""
        serving = self.sniff(case).serving
        return {
            "content_types": [serving.content_type],
            "content_type_options": [serving.content_type_options],
            "content_disposition": serving.content_disposition,
            "content_security_policy": serving.content_security_policy,
            "body": case["body"],
        }


@contextlib.contextmanager
def serve():
    with tempfile.TemporaryDirectory(prefix="mimewise-") as folder:
        address = f"unix:{folder}/grpc"
        flags = ["--listen", address, "--metrics-listen", "127.0.0.1:0", "--log-level", "error"]
        with subprocess.Popen([os.environ["MIMEWISE_BIN"], "serve", *flags]) as process:
            try:
                with grpc.insecure_channel(address, [("grpc.default_authority", "localhost")]) as channel:
                    grpc.channel_ready_future(channel).result(timeout=60)
                    yield Service(channel)
            finally:
                process.kill()
