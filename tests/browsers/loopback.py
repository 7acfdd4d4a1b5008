"""A loopback HTTP server that sends headers exactly as given, however malformed."""

import contextlib
import queue
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Response:
    headers: list[tuple[str, str]]
    body: bytes

    @classmethod
    def of(cls, content_type, text):
        return cls([("Content-Type", content_type)], text.encode())


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        route = self.server.routes.get(self.path)
        if route is None:
            self.send_error(404)
        else:
            self.reply(route() if callable(route) else route)

    def do_POST(self):
        if self.path != "/report":
            return self.send_error(404)
        self.server.reports.put(self.rfile.read(int(self.headers["Content-Length"])))
        self.reply(Response([], b""))

    def reply(self, response):
        headers = [("Content-Length", len(response.body)), ("Cache-Control", "no-store"), *response.headers]
        head = "HTTP/1.1 200 OK\r\n" + "".join(f"{name}: {value}\r\n" for name, value in headers) + "\r\n"
        self.wfile.write(head.encode("latin-1") + response.body)

    def handle(self):
        with contextlib.suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    """`routes` maps a path to a response, or to a function that makes one. Pages post to `reports`."""

    request_queue_size = 128

    def __init__(self, routes):
        super().__init__(("127.0.0.1", 0), Handler)
        self.routes = routes
        self.reports = queue.Queue()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def url(self, path):
        return f"http://127.0.0.1:{self.server_port}{path}"

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
