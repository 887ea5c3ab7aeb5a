"""Which methods are being compared on the open picture, and what each has given so far."""

import dataclasses
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import comparison_work
from segmenter.gui.models.worker import Worker
from segmenter.settings.comparison import COMPARED_STYLE, USUAL_METHODS
from segmenter.settings.jobs import JOB_OF_STYLE
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import BASIC, Settings, changed

if TYPE_CHECKING:
    from segmenter.comparison.trials import Trial
    from segmenter.gui.models.comparison_work import Begun, Tried


class Comparing(QObject):
    """It runs the chosen methods one at a time, with the settings of the style's job."""

    changed = pyqtSignal()
    picture_left = pyqtSignal()

    def __init__(self, document: Document) -> None:
        QObject.__init__(self, document)
        self._document = document
        self.worker = Worker(self)
        """It is not one of the document's, so that saves and exports do not wait for a slow method."""
        self.style: str = COMPARED_STYLE.default
        self.begun: Begun | None = None
        self.tried: dict[str, Tried] = {}
        self.running: Settings | None = None
        self.is_stopped = True
        self._ticked = set(USUAL_METHODS)
        self.worker.failed.connect(self.stop)
        document.picture_changed.connect(self._leave_picture)
        document.settings_changed.connect(self._follow)
        document.activity.changed.connect(self._run_next)

    @property
    def chosen(self) -> list[str]:
        return [name for name in METHODS if name in self._ticked]

    @property
    def missing(self) -> list[str]:
        return [name for name in self.chosen if name not in self.tried]

    @property
    def busy(self) -> bool:
        return bool(self.missing) and not self.is_stopped

    @property
    def trials(self) -> "list[Trial]":
        return [self.tried[name].trial for name in self.chosen if name in self.tried]

    def start(self) -> None:
        """Compare in the present job's style if that uses a method, and include that method unless it is slow."""
        settings = self._document.settings
        if self._document.is_segmenting_job and settings.style in COMPARED_STYLE.words:
            self.style = settings.style
            if not METHODS[settings.method].every_pixel:
                self._ticked.add(settings.method)
        self.resume()

    def resume(self) -> None:
        self.is_stopped = False
        self._follow()

    def stop(self) -> None:
        """What is finished stays."""
        self.is_stopped, self.running = True, None
        self.worker.cancel()
        self.changed.emit()

    def choose(self, method: str, wanted: bool) -> None:
        if wanted:
            self._ticked.add(method)
            self.is_stopped = False
        else:
            self._ticked.discard(method)
        self._follow()

    def set_style(self, style: str) -> None:
        self.style = style
        self.resume()

    def adopt(self, method: str) -> None:
        self._document.apply(self._job_settings(method))

    def _job_settings(self, method: str) -> Settings:
        """Return what the style's job would have, were the method chosen there."""
        present = self._document.state.partition_of(JOB_OF_STYLE[self.style]).settings
        if present.style != self.style:
            present = changed(present, {"style": self.style, "spatial_bandwidth": None, "range_bandwidth": None})
        return changed(present, {"method": method})

    def _asked(self, method: str) -> Settings:
        """Deep features change no method's modes, and would only blur the times."""
        return dataclasses.replace(self._job_settings(method), features=BASIC)

    def _leave_picture(self) -> None:
        self.begun, self.tried = None, {}
        self._ticked -= {name for name, method in METHODS.items() if method.every_pixel}
        self.stop()
        self.picture_left.emit()

    def _follow(self) -> None:
        """Drop what is no longer asked for, and go on."""
        self.tried = {name: one for name, one in self.tried.items() if one.trial.settings == self._asked(name)}
        if self.running and self.running not in map(self._asked, self.chosen):
            self.running = None
            self.worker.cancel()
        self._run_next()
        self.changed.emit()

    def _run_next(self) -> None:
        """It waits for the window's own work, which would slow the method and so falsify its time."""
        opened, begun = self._document.opened, self.begun
        if not opened or not self.busy or self.worker.busy or self._document.busy:
            return
        if begun is None:
            self.worker.submit("Preparing", lambda: comparison_work.begin(opened.picture), self._take_begun)
            return
        self.running = settings = self._asked(self.missing[0])
        self.worker.submit("Starting", lambda: comparison_work.attempt(begun, settings), self._take_tried)
        self.changed.emit()

    def _take_begun(self, begun: "Begun") -> None:
        self.begun = begun
        self._follow()

    def _take_tried(self, tried: "Tried") -> None:
        self.tried[tried.trial.method.name] = tried
        self.running = None
        self._follow()
