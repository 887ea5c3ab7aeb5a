"""Receive a file over HTTP in such a way that the wait can be cancelled, even while the server is silent."""

import base64
import contextlib
import http.client
import queue
import threading
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Generator

from segmenter.errors import reason

CHUNK_BYTES = 2**18
POLL_SECONDS = 0.1
CHUNKS_AHEAD = 16
"""The network may be so far ahead of the disk."""


class TransferError(Exception):
    """Its text is the cause, as a phrase."""


class _Login(urllib.request.BaseHandler):
    """Send "user:password" to one server, and not to another to which that one redirects."""

    def __init__(self, address: str, login: str) -> None:
        self._server = urllib.parse.urlsplit(address)[:2]
        self._header = "Basic " + base64.b64encode(urllib.parse.unquote_to_bytes(login)).decode()

    def http_request(self, request: urllib.request.Request) -> urllib.request.Request:
        if urllib.parse.urlsplit(request.full_url)[:2] == self._server:
            request.add_unredirected_header("Authorization", self._header)
        return request

    https_request = http_request


def _cause(error: Exception, patience: float) -> str:
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        if error.code < http.HTTPStatus.BAD_REQUEST:
            return "the server's redirects lead nowhere"
        return f"the server answered {error.code} {http.client.responses.get(error.code, '')}".strip()
    if isinstance(error, urllib.error.URLError):
        return _cause(error.reason, patience) if isinstance(error.reason, Exception) else str(error.reason)
    if isinstance(error, TimeoutError):
        return f"the server was silent for {patience:g} s"
    return reason(error)


class _Receiver(threading.Thread):
    """Fills `arrivals` with chunks, and then with None or an error."""

    def __init__(self, address: str, login: str, patience: float) -> None:
        super().__init__(name="segmenter-download", daemon=True)
        self._address, self._login, self._patience = address, login, patience
        self.arrivals: queue.Queue[bytes | TransferError | None] = queue.Queue(CHUNKS_AHEAD)
        self.unwanted = threading.Event()

    def _hand_over(self, arrival: bytes | TransferError | None) -> None:
        while not self.unwanted.is_set():
            with contextlib.suppress(queue.Full):
                return self.arrivals.put(arrival, timeout=POLL_SECONDS)

    def run(self) -> None:
        try:
            handlers = [_Login(self._address, self._login)] if self._login else []
            with urllib.request.build_opener(*handlers).open(self._address, timeout=self._patience) as answer:
                while not self.unwanted.is_set() and (chunk := answer.read1(CHUNK_BYTES)):
                    self._hand_over(chunk)
            self._hand_over(None)
        except Exception as error:  # Whatever it is, the other thread must not wait for ever.
            self._hand_over(TransferError(_cause(error, self._patience)))


def receive(address: str, login: str, patience: float) -> Generator[bytes, None, None]:
    """Yield the file as it arrives, and an empty chunk now and then while nothing does. Close this to cancel.

    `login` is "user:password" or empty. Silence for `patience` seconds is a TransferError, like any other failure.
    """
    receiver = _Receiver(address, login, patience)
    receiver.start()
    try:
        while True:
            try:
                arrival = receiver.arrivals.get(timeout=POLL_SECONDS)
            except queue.Empty:
                arrival = b""
            if arrival is None:
                return
            if isinstance(arrival, TransferError):
                raise arrival
            yield arrival
    finally:
        receiver.unwanted.set()
        receiver.join(2 * POLL_SECONDS)  # One that waits for a silent server ends by itself, later.
