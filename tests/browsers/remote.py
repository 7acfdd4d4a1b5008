"""Remote control, for looking into sandboxed documents that no page can read."""

import base64
import contextlib
import itertools
import json
import socket
import time

from launch import launch

TIMEOUT = 60


class RemoteError(Exception):
    """The browser refused a command, as it does while a document is being replaced."""


def eventually(condition):
    """The condition's first true value, or None when time is up."""
    deadline = time.monotonic() + TIMEOUT
    while time.monotonic() < deadline:
        with contextlib.suppress(RemoteError):
            if value := condition():
                return value
        time.sleep(0.05)
    return None


class Connection:
    def __init__(self, peer):
        peer.settimeout(TIMEOUT)
        self.send, self.input, self.ids = peer.sendall, peer.makefile("rb"), itertools.count()

    def read_until(self, delimiter):
        data = bytearray()
        while (byte := self.input.read(1)) != delimiter:
            if not byte:
                raise ConnectionError("the browser has gone")
            data += byte
        return data


class DevTools(Connection):
    """Chromium's protocol: JSON messages, each ended by a zero byte."""

    def __init__(self, peer):
        super().__init__(peer)
        self.sessions = {}
        self.page = self.session(self.call("Target.createTarget", url="about:blank")["targetId"])

    def call(self, method, session=None, **params):
        message = {"id": next(self.ids), "method": method, "params": params}
        self.send(json.dumps(message | ({"sessionId": session} if session else {})).encode() + b"\0")
        while (reply := json.loads(self.read_until(b"\0"))).get("id") != message["id"]:
            pass
        if "error" in reply:
            raise RemoteError(reply["error"])
        return reply["result"]

    def session(self, target):
        if target not in self.sessions:
            self.sessions[target] = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        return self.sessions[target]

    def open(self, url):
        self.call("Page.navigate", self.page, url=url)

    def evaluate(self, function, framed):
        session, document = self.page, "document"
        if framed:
            # A sandboxed frame is a target of its own, and any other can be read from the page.
            targets = self.call("Target.getTargets")["targetInfos"]
            frame = next((it for it in targets if it["type"] == "iframe" and it["url"].startswith("http:")), None)
            session, document = (
                (self.session(frame["targetId"]), document) if frame else (session, "frames[0].document")
            )
        reply = self.call("Runtime.evaluate", session, expression=f"({function})({document})", returnByValue=True)
        return reply["result"].get("value")

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot", self.page)["data"])


class Marionette(Connection):
    """Firefox's protocol: JSON messages, each after its length and a colon."""

    def __init__(self, peer):
        super().__init__(peer)
        self.receive()
        self.call("NewSession", pageLoadStrategy="none")

    def receive(self):
        return json.loads(self.input.read(int(self.read_until(b":"))))

    def call(self, command, **params):
        message = json.dumps([0, next(self.ids), f"WebDriver:{command}", params]).encode()
        self.send(b"%d:%s" % (len(message), message))
        _, _, error, result = self.receive()
        if error:
            raise RemoteError(error)
        return result

    def open(self, url):
        self.call("Navigate", url=url)

    def evaluate(self, function, framed):
        self.call("SwitchToFrame", id=None)
        if framed:
            self.call("SwitchToFrame", id=0)
        script = f"return ({function})(document)"
        return self.call("ExecuteScript", script=script, args=[], sandbox="default", newSandbox=True)["value"]

    def screenshot(self):
        self.call("SwitchToFrame", id=None)
        return base64.b64decode(self.call("TakeScreenshot", full=False)["value"])


@contextlib.contextmanager
def control(browser, port):
    """Yields something that can `open` a URL, `evaluate` a function of a document, and take a `screenshot`."""
    if browser == "chromium":
        ours, theirs = socket.socketpair()
        # Chromium reads commands from descriptor 3, and replies on 4.
        wrapper = ["sh", "-c", 'exec "$@" 3<&0 4<&0 </dev/null', "sh"]
        with ours, theirs, launch(browser, port, "--remote-debugging-pipe", wrapper=wrapper, stdin=theirs):
            yield DevTools(ours)
    else:
        with launch(browser, port, "--marionette", "about:blank") as running:
            announced = running.profile / "MarionetteActivePort"
            remote_port = eventually(lambda: announced.exists() and announced.read_text())
            assert remote_port, "Firefox did not start"
            with socket.create_connection(("127.0.0.1", int(remote_port))) as peer:
                yield Marionette(peer)
