"""Background work: a function goes in, and its result comes back on the interface thread."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from segmenter.errors import OUT_OF_MEMORY, Cancelled, SegmenterError, reason
from segmenter.runtime.progress import watched_by

STACK_BYTES = 32 * 2**20
"""The compiler recurses deeply, and macOS gives a thread half a megabyte."""


@dataclass(eq=False)
class _Request:
    work: Callable[[], Any]
    done: Callable[[Any], None]
    message: str
    cancelled: threading.Event = field(default_factory=threading.Event)


class Worker(QObject):
    """Runs requests one at a time. The result of a cancelled request is never delivered."""

    changed = pyqtSignal()
    """It became busy or idle, or made progress."""
    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object, str)
    _advanced = pyqtSignal(object, float, str)

    def __init__(self, parent: QObject, *, newest_wins: bool = True) -> None:
        QObject.__init__(self, parent)
        self.fraction, self.message = 0.0, ""
        self._newest_wins = newest_wins
        self._wanted: list[_Request] = []
        self._queue: queue.SimpleQueue[_Request | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._wanted)

    def submit(self, message: str, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        if self._newest_wins:
            self._drop_all()
        self._wanted.append(_Request(work, done, message))
        self._queue.put(self._wanted[-1])
        if self._thread is None:
            usual = threading.stack_size(STACK_BYTES)
            self._thread = threading.Thread(target=self._serve, name="segmenter-worker", daemon=True)
            self._thread.start()
            threading.stack_size(usual)
        self._advance(self._wanted[-1], 0.0, message)

    def cancel(self) -> None:
        self._drop_all()
        self.changed.emit()

    def stop(self, deadline: float) -> bool:
        """Cancel everything and end the thread. Say whether it ended by `deadline`, on the monotonic clock."""
        self._drop_all()
        self._queue.put(None)
        if self._thread:
            self._thread.join(max(0.0, deadline - time.monotonic()))
        return not (self._thread and self._thread.is_alive())

    def _drop_all(self) -> None:
        while self._wanted:
            self._wanted.pop().cancelled.set()

    def _serve(self) -> None:
        while request := self._queue.get():
            self._run(request)

    def _run(self, request: _Request) -> None:
        last = 0.0, ""

        def listen(fraction: float, message: str) -> None:
            nonlocal last
            if request.cancelled.is_set():
                raise Cancelled
            if time.monotonic() - last[0] > 0.05 or message != last[1]:
                last = time.monotonic(), message
                self._advanced.emit(request, fraction, message or request.message)

        result, problem = None, ""
        try:
            with watched_by(listen):
                result = request.work()
        except SegmenterError as error:
            problem = str(error)
        except MemoryError:
            problem = OUT_OF_MEMORY
        except Exception as error:
            logging.getLogger(__name__).exception("A background job failed")
            problem = f"Something went wrong ({reason(error)}). Your work is unchanged."
        if not request.cancelled.is_set():
            self._ended.emit(request, result, problem)

    def _advance(self, request: _Request, fraction: float, message: str) -> None:
        if request in self._wanted:
            self.fraction, self.message = fraction, message
            self.changed.emit()

    def _deliver(self, request: _Request, result: Any, problem: str) -> None:
        if request in self._wanted:
            self._wanted.remove(request)
            if problem:
                self.failed.emit(problem)
            else:
                request.done(result)
            self.changed.emit()
