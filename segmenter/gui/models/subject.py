"""The picture's subject as it is found with no marks, for the palette."""

from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import cutout_work
from segmenter.gui.models.replays import Replays
from segmenter.settings.jobs import SUBJECT_SOURCE
from segmenter.settings.segmentation import DEEP

if TYPE_CHECKING:
    from segmenter.gui.models.cutout_work import Subject


class SubjectModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document, replays: Replays) -> None:
        QObject.__init__(self, document)
        self.found: Subject | None = None
        self._document, self._replays = document, replays
        self._model = document.deep_model
        self._worker = document.activity.new_worker()
        self._worker.failed.connect(self._offer_model)
        document.picture_changed.connect(self._start_over)
        for signal in (document.colouring_changed, document.resumed, self._model.arrived):
            signal.connect(self._refresh)

    def _start_over(self) -> None:
        self.found = None
        self._worker.cancel()
        self._refresh()
        self.changed.emit()

    def _offer_model(self) -> None:
        """A palette that a project stored is shown without it."""
        if not (self._model.is_present or self._document.colouring.shares):
            self._model.offer()

    def _refresh(self) -> None:
        document = self._document
        if not document.opened or document.colouring.source != SUBJECT_SOURCE:
            self._worker.cancel()
        elif not self._model.is_ready:
            self._offer_model()
        elif not (self.found or self._worker.busy):
            replay = self._replays.getter(DEEP)
            self._worker.submit("Finding the subject", lambda: cutout_work.subject(replay()), self._take)

    def _take(self, found: "Subject") -> None:
        self.found = found
        self.changed.emit()
