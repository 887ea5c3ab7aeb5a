"""The user's edits to the segments. They run one after another, each on the result of the one before."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.errors import SegmenterError
from segmenter.gui.models.activity import Call
from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import work
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.project.state import Partition
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.editing.drawn import Drawn
    from segmenter.editing.pixels import Sketch
    from segmenter.styles.analysis import Analysis

Points = Sequence[tuple[float, float]]
Edit = Callable[["Sketch"], set[int]]


class Editor(QObject):
    began = pyqtSignal()
    """The user began to draw on the segments that are on show."""

    def __init__(self, document: Document) -> None:
        QObject.__init__(self, document)
        self.is_drawing = False
        """Whether a stroke is under way."""
        self._document = document
        self._worker = document.activity.new_worker()
        self._queue: list[Edit] = []
        self._afterwards: list[Call] = []
        self._worker.failed.disconnect()
        self._worker.failed.connect(lambda text: document.remarked.emit(document.worded(text)))
        document.activity.changed.connect(self._run_next)
        for signal in (document.stopped, document.opening_done, document.job_changed):
            signal.connect(self._queue.clear)

    @property
    def busy(self) -> bool:
        return bool(self._queue) or self._worker.busy

    def when_done(self, call: Call) -> None:
        """Call once the edits that are under way have been made, which it would otherwise lose."""
        self._afterwards.append(call)
        self._run_next()

    def set_drawing(self, drawing: bool) -> None:
        self.is_drawing = drawing
        if drawing:
            self.began.emit()

    def _sketch(self, edit: Edit) -> None:
        self._queue.append(edit)
        self._run_next()

    def _run_next(self) -> None:
        document = self._document
        if not document.outcome and not document.segmenting.busy:  # There are no segments to edit, and none are coming.
            self._queue.clear()
        while self._afterwards and not self.busy:
            self._afterwards.pop(0)()
        outcome = document.outcome
        if not (self._queue and outcome and document.is_current) or self._worker.busy:
            return
        if outcome.stands_in_for:  # This edit was not aimed at the stand-in, so it waits for the deep regions.
            return

        def done(edited: "tuple[Drawn, frozenset[int]]") -> None:
            drawn, selection = edited
            if document.partition is outcome.partition:
                document.go(
                    document.state.with_partition(Partition(document.settings, drawn=drawn)),
                    selecting=lambda _: selection,
                )

        edit = self._queue.pop(0)
        self._worker.submit("Editing", lambda: work.sketched(outcome, edit), done)

    def merge(self) -> None:
        selection = self._document.selection
        self._sketch(lambda sketch: sketch.merge(selection))

    def _analysis_to_split(self) -> Callable[[], "Analysis"]:
        """Return a function for a worker. A project's deep segments are split along basic borders if need be."""
        document = self._document
        assert document.opened
        picture, partition, model = document.opened.picture, document.partition, document.deep_model
        basic = partition.with_features(BASIC).settings
        known = {settings: document.analysed_for(settings) for settings in (partition.settings, basic)}

        def analysis() -> "Analysis":
            settings = partition.settings
            if settings.features == DEEP and not work.serves(known[settings], picture, settings):
                try:
                    model.check()
                except SegmenterError:
                    settings = basic
            return work.analysis_for(picture, known[settings], settings)

        return analysis

    def split(self) -> None:
        selection, analysis = self._document.selection, self._analysis_to_split()
        self._sketch(lambda sketch: sketch.halve(selection, analysis()))

    def paint(self, points: Points, radius: float) -> None:
        self.began.emit()
        self._sketch(lambda sketch: sketch.paint(points, radius))

    def slice(self, points: Points) -> None:
        self.began.emit()
        selection = frozenset() if self.busy else self._document.selection
        self._sketch(lambda sketch: sketch.slice(points, selection))

    def recolor(self, rgb: tuple[int, int, int]) -> None:
        selection = self._document.selection
        self._sketch(lambda sketch: sketch.recolor(selection, rgb))

    def name(self, name: str) -> None:
        selection = self._document.selection
        self._sketch(lambda sketch: sketch.name(selection, name))

    def take(self, alpha: np.ndarray) -> None:
        """Make a segment of a cut-out, among the regions."""
        self._document.take_up("regions")
        self._sketch(lambda sketch: sketch.take(alpha > HALF_OPAQUE, "Cut-out"))

    def invert_selection(self) -> None:
        if result := self._document.result:
            self._document.select(set((np.flatnonzero(result.areas) + 1).tolist()) - self._document.selection)
