"""An application with no checks of its own. It keeps the last upload, and serves it under any name as a page."""

import io
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def read_body(stream: io.BufferedIOBase, length: str | None) -> bytes:
    """Raises ValueError if the body breaks off, as it does when an upload is refused on its way."""
    if length is not None:
        if len(body := stream.read(int(length))) < int(length):
            raise ValueError("the body is cut short")
        return body
    chunks = []
    while size := int(stream.readline(), 16):
        chunks.append(stream.read(size))
        stream.readline()
    stream.readline()
    return b"".join(chunks)


class Handler(BaseHTTPRequestHandler):
    stored = b"<!doctype html><title>Stored long ago</title><script>void 0</script>"

    def do_POST(self) -> None:
        try:
            Handler.stored = read_body(self.rfile, self.headers["Content-Length"])
        except ValueError:
            return
        self.reply("text/plain", b"stored %d bytes\n" % len(Handler.stored))

    def do_GET(self) -> None:
        self.reply("text/html", Handler.stored)

    def reply(self, content_type: str, body: bytes) -> None:
        self.protocol_version = "HTTP/1.1"
        self.send_response(200)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    ThreadingHTTPServer(("127.0.0.1", 8000), Handler).serve_forever()
