"""All background work of one window, and what waits for it to end."""

from collections.abc import Callable
from typing import NamedTuple

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from segmenter.gui.models.worker import Worker

Call = Callable[[], object]


class _Waiting(NamedTuple):
    call: Call
    lasting: bool


class Activity(QObject):
    changed = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self.workers: list[Worker] = []
        self._lasting: list[Worker] = []
        self._waiting: list[_Waiting] = []
        self._last: Call | None = None
        self.changed.connect(self._serve, Qt.ConnectionType.QueuedConnection)

    def new_worker(self, *, newest_wins: bool = True, lasting: bool = False) -> Worker:
        """Return a worker whose progress and failures the window shows. Cancel stops it, unless it is `lasting`."""
        worker = Worker(self, newest_wins=newest_wins)
        worker.changed.connect(self.changed)
        worker.failed.connect(self.failed)
        self.workers.append(worker)
        if lasting:
            self._lasting.append(worker)
        return worker

    @property
    def busy(self) -> bool:
        return bool(self._waiting) or self._working

    @property
    def _working(self) -> bool:
        return any(worker.busy for worker in self.workers)

    def when_idle(self, call: Call, *, lasting: bool = False) -> None:
        """Call once all that is on show is up to date. Cancel forgets it, unless it is `lasting`."""
        self._waiting.append(_Waiting(call, lasting))
        self._serve()

    def when_nothing_waits(self, call: Call) -> None:
        """Call after all that waits, now or by then. A later such call takes this one's place."""
        self._last = call
        self._serve()

    def _serve(self) -> None:
        while self._waiting and not self._working:
            self._waiting.pop(0).call()
        if self._last and not self._waiting:
            last, self._last = self._last, None
            last()

    def forget_waiting(self) -> bool:
        """Say whether anything was waiting."""
        waiting, self._waiting = self._waiting, []
        return bool(waiting)

    def cancel(self) -> None:
        self._waiting = [one for one in self._waiting if one.lasting]
        self._last = None
        for worker in self.workers:
            if worker not in self._lasting:
                worker.cancel()
