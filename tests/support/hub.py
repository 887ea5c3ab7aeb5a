"""A mock of the model's hub, on this machine. The fixtures `hub` and `full_hub` point Segmenter at one."""

import contextlib
import hashlib
import random
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from segmenter.features.deep import weights

NO_HUB = "no-network://tests-must-use-the-fixture-hub"
"""No client knows this scheme, so a download from it fails before it opens a socket."""
STAND_IN = random.Random(0).randbytes(2**20)
"""It takes the weights' place in tests that do not run the encoder."""
STAND_IN_FACTS = {"SIZE": len(STAND_IN), "SHA256": hashlib.sha256(STAND_IN).hexdigest()}
FILE_PATH = f"/{weights.REPOSITORY}/resolve/{weights.REVISION}/{weights.FILE_NAME}"
LONGEST_STALL = 120
"""In seconds."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        hub = self.server
        hub.requests.append(self.path)
        hub.headers.append(self.headers)
        with contextlib.suppress(ConnectionError):  # A client that cancels hangs up.
            if hub.redirect and self.path == FILE_PATH:
                self._start(HTTPStatus.FOUND, {"Location": hub.redirect, "Content-Length": 0})
            elif self.path != FILE_PATH:
                self.send_error(HTTPStatus.NOT_FOUND)
            elif hub.status != HTTPStatus.OK:
                self.send_error(hub.status)
            else:
                self._send_file(hub)

    def _start(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def _send_file(self, hub):
        content = memoryview(hub.content)
        half = len(content) // 2
        self._start(HTTPStatus.OK, {"Content-Length": len(content)})
        self.wfile.write(content[:half])
        hub.halfway.set()
        if hub.stalls:
            hub.resume.wait(LONGEST_STALL)
        if not hub.breaks_off:
            self.wfile.write(content[half:])

    def log_message(self, *_):
        """Tests read standard error, so the server keeps off it."""


class Hub(ThreadingHTTPServer):
    """Serves within a `with` block. Set its attributes to make it misbehave.

    Attributes:
        content: The file that it serves.
        status: Any but 200 is sent in place of the file.
        redirect: An address to which it sends the client instead.
        breaks_off: Hang up after half of the file.
        stalls: Wait after half of the file, until the event `resume` is set.
        halfway: An event, set once half of the file is sent.
        requests: The path of each request so far. `headers` has the headers of each.
    """

    def __init__(self, content=STAND_IN):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.content, self.status, self.redirect = content, HTTPStatus.OK, None
        self.breaks_off = self.stalls = False
        self.halfway, self.resume = threading.Event(), threading.Event()
        self.requests, self.headers = [], []
        self._thread = threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.resume.set()
        self.shutdown()
        self._thread.join()
        self.server_close()


def model_files():
    """Return the names in the model's folder, but for the lock, which is empty and stays."""
    return sorted(path.name for path in weights.path().parent.glob("*") if path.name != ".lock")


def command_with_stand_in(*arguments):
    """Return the command line of a `segmenter` that takes the stand-in for the weights, as the fixture `hub` does."""
    program = (
        "from segmenter.cli import main; from segmenter.features.deep import weights;"
        f"vars(weights).update({STAND_IN_FACTS}); main()"
    )
    return [sys.executable, "-c", program, *map(str, arguments)]
