"""The cut-out of the document's picture. Each gesture gives a preview at once, and the full size a moment later."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import cutout_work
from segmenter.settings.cutouts import BOX, DROP, KEEP, CutOutEdits, Gesture
from segmenter.settings.segmentation import BASIC

if TYPE_CHECKING:
    from segmenter.cutout.gestures import Draft, Replay
    from segmenter.gui.models.cutout_work import Finished


class CutOutModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document, is_on_show: Callable[[], bool]) -> None:
        QObject.__init__(self, document)
        self.preview: np.ndarray | None = None
        """Alpha of some size."""
        self.finished: Finished | None = None
        """Only while it is that of the present state."""
        self._document = document
        self._is_on_show = is_on_show
        self._drafting = document.activity.new_worker()
        self._finishing = document.activity.new_worker()
        self._replay: Replay | None = None
        self._asked: CutOutEdits | None = None
        self._mattes: dict[tuple[Gesture, ...], np.ndarray] = {}
        """That of the last marks, and that which the project came with."""
        document.picture_changed.connect(self._start_over)
        document.stopped.connect(self._stop)
        for signal in (document.cut_out_changed, document.job_changed, document.colouring_changed, document.resumed):
            signal.connect(self._refresh)

    @property
    def edits(self) -> CutOutEdits:
        return self._document.state.cut_out

    @property
    def matte(self) -> np.ndarray | None:
        """That of the present marks, if it has been made."""
        return self._mattes.get(self.edits.marks)

    def to_use(self) -> "Finished | None":
        """Return the cut-out, or say that it is empty."""
        if self.finished and self.finished.alpha.any():
            return self.finished
        self._document.failed.emit("Nothing is cut out. Mark something to keep, or undo the last mark.")
        return None

    def change(self, gesture: str = "", **values: Any) -> None:
        edits = dataclasses.replace(self.edits, **values)
        if edits != self.edits:
            self._document.go(dataclasses.replace(self._document.state, cut_out=edits), gesture)

    def add(self, tool: str, keep: bool, points: Sequence[tuple[float, float]], radius: float = 0) -> None:
        """`keep` is about what is shown, so after inverting it drops the thing itself."""
        kind = KEEP if tool == BOX or keep != self.edits.inverted else DROP
        self.change(gestures=(*self.edits.gestures, Gesture(tool, kind, tuple(points), radius)))

    def clear(self) -> None:
        self.change(**vars(CutOutEdits()))

    def _saved_mattes(self) -> dict[tuple[Gesture, ...], np.ndarray]:
        project = self._document.opened.project if self._document.opened else None
        return {project.state.cut_out.marks: project.matte} if project and project.matte is not None else {}

    def _start_over(self) -> None:
        self._replay = self._asked = self.preview = self.finished = None
        self._mattes = self._saved_mattes()
        self._drafting.cancel()
        self._finishing.cancel()
        self._refresh()
        self.changed.emit()

    def _stop(self) -> None:
        self._asked = self.finished.edits if self.finished else None

    def _refresh(self) -> None:
        document, edits, matte = self._document, self.edits, self.matte
        if not document.opened or edits == self._asked:
            return
        self._drafting.cancel()
        self._finishing.cancel()
        self._asked = self.finished = None
        if not (self._is_on_show() or document.colouring.source == "cutout"):
            return
        self._asked, picture, analysed = edits, document.opened.picture, document.analysed_regions.get(BASIC)
        known = self._replay

        def draft() -> "tuple[Replay, tuple[Draft | np.ndarray, np.ndarray] | None]":
            replay = known or cutout_work.replay_for(picture, analysed)
            return replay, cutout_work.preview(replay, edits, matte) if edits.gestures else None

        def take(outcome: "tuple[Replay, tuple[Draft | np.ndarray, np.ndarray] | None]") -> None:
            replay, drafted = outcome
            self._replay = replay
            self.preview = drafted[1] if drafted else None
            if drafted:
                self._finishing.submit(
                    "Refining the edge", lambda: cutout_work.finished(replay, edits, drafted[0]), keep
                )
            else:  # The first click then has nothing to wait for.
                self._finishing.submit("Looking at the picture", replay.session.whole, lambda _: None)
            self.changed.emit()

        def keep(finished: "Finished") -> None:
            self.finished = finished
            self._mattes = self._saved_mattes() | ({edits.marks: finished.matte} if edits.marks else {})
            self.changed.emit()

        self._drafting.submit("Cutting out", draft, take)
        self.changed.emit()
