"""A web server on this computer, to stand for a download site, a package index or a proxy."""

import os
import re
import threading
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Request(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.answer(self)

    do_CONNECT = do_HEAD = do_GET

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), "Content_Type": "text/html", **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def send_file(self, data, cut=False):
        """The range that was asked for. If `cut`, the connection ends half way."""
        headers = {"Content_Type": "application/octet-stream", "ETag": f'"{zlib.crc32(data)}"'}
        if span := re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")):
            first, last = int(span[1]), min(int(span[2]), len(data) - 1)
            headers["Content_Range"], data = f"bytes {first}-{last}/{len(data)}", data[first : last + 1]
        self.server.sent += len(data)
        self.reply(206 if span else 200, data[: len(data) // 2] if cut else data, Content_Length=len(data), **headers)

    def log_message(self, *_):
        pass


@contextmanager
def serving(answer, tls=None):
    """`answer` is called with each Request. As a proxy it answers by itself, and passes nothing on."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Request) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.answer, server.asked, server.sent = answer, [], 0
        site = "https://localhost" if tls else "http://127.0.0.1"  # some pips cannot check a bare address's certificate
        server.url = f"{site}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def only_index(url):
    """Variables that keep pip from every other index."""
    others = {"PIP_EXTRA_INDEX_URL": "", "PIP_FIND_LINKS": "", "PIP_PROXY": "", "no_proxy": "", "NO_PROXY": ""}
    return {"PIP_INDEX_URL": url, "PIP_CONFIG_FILE": os.devnull, "PIP_RETRIES": "1", "PIP_NO_CACHE_DIR": "1", **others}
