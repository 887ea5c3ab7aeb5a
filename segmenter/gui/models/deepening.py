"""Replace the basic regions that stand in for deep ones, unless the user has begun to work on them.

If the basic ones stay, the settings become basic too. So what is saved and exported is always what is on show.
"""

import dataclasses
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document
from segmenter.gui.models.editor import Editor
from segmenter.gui.models.lazy import work
from segmenter.project.state import Partition
from segmenter.settings.segmentation import BASIC, DEEP, Settings

if TYPE_CHECKING:
    from segmenter.gui.models.work import Outcome


def _analysed_part(settings: Settings) -> Settings:
    """Leave out what only cuts an analysis."""
    return dataclasses.replace(settings, segments=None, smooth=0, smooth_radius=None)


class Deepening(QObject):
    stopped = pyqtSignal()
    """The user cancelled the deep regions, and is left with the basic ones."""

    def __init__(self, document: Document, editor: Editor) -> None:
        QObject.__init__(self, document)
        self.model = document.deep_model
        self.worker = document.activity.new_worker()
        self._document, self._editor = document, editor
        self._analysing: Settings | None = None
        self._stopped_at: Partition | None = None
        self.worker.failed.connect(self._give_up)
        self.model.worker.failed.connect(document.failed)
        self.model.arrived.connect(self._use_new_model)
        editor.began.connect(self._keep_basic)
        document.selection_changed.connect(self._follow_selection)
        document.stopped.connect(self._stop)
        for signal in (document.result_changed, document.settings_changed, document.job_changed):
            signal.connect(self._follow)

    @property
    def is_pending(self) -> bool:
        """Whether basic regions are on show, and deep ones are to replace them."""
        outcome = self._document.outcome
        return bool(outcome and outcome.stands_in_for and self._document.partition.takes_stand_in)

    def choose(self, deep: bool) -> None:
        """Do what the switch says. Without the model, that is only to offer its download."""
        if deep and not self.model.is_present:
            self.model.offer()
        else:
            self._editor.when_done(lambda: self._document.change(features=DEEP if deep else BASIC))

    def resume(self) -> None:
        """Go on to the deep regions if the user wants them, and would lose no edit and no project's segments."""
        document, regions = self._document, self._document.state.regions
        wanted = document.state.prefers_deep or regions is self._stopped_at
        untouched = regions.is_from_settings and not (self._editor.busy or self._editor.is_drawing)
        if wanted and untouched and regions.settings.features == BASIC and self.model.is_present:
            document.substitute(regions, regions.with_features(DEEP))

    def _follow(self) -> None:
        document, outcome = self._document, self._document.outcome
        if self.worker.busy and not (self.is_pending and _analysed_part(document.settings) == self._analysing):
            self.worker.cancel()
        if outcome and document.job == document.state.regions.job and document.settings.features == BASIC:
            self.model.offer_once()
        if not (outcome and self.is_pending) or document.segmenting.busy:
            return
        if not self.model.is_present:
            self._give_up()
        elif self._editor.is_drawing:
            self._keep_basic()
        elif not self.worker.busy:
            self._start(outcome)

    def _start(self, stand_in: "Outcome") -> None:
        partition = self._document.partition

        def segment() -> "Outcome":
            self.model.check()
            return work.segment(stand_in.opened, None, partition)

        self._analysing = _analysed_part(partition.settings)
        self.worker.submit("Finding whole objects", segment, self._document.take_deep)

    def _keep_basic(self) -> None:
        outcome, deep = self._document.outcome, self._document.partition
        if outcome and self.is_pending:
            basic = outcome.partition if outcome.stands_in_for is deep else deep.with_features(BASIC)
            self._document.substitute(deep, basic)

    def _follow_selection(self) -> None:
        """Most edits begin with a selection, which would mean nothing among other regions."""
        if self._document.selection:
            self._keep_basic()

    def _give_up(self) -> None:
        self._keep_basic()
        if not self.model.is_present:
            self.model.offer()

    def _stop(self) -> None:
        if self.is_pending:
            self._keep_basic()
            self._stopped_at = self._document.partition
            self.stopped.emit()

    def _use_new_model(self) -> None:
        document = self._document
        document.prefer_deep()
        if not document.selection:
            self.resume()
            flat, preferred = document.state.flat_art, document.state.preferred_flat_art(has_model=True)
            if preferred is not flat and not (self._editor.busy or self._editor.is_drawing):
                document.substitute(flat, preferred)
        if document.state.regions.settings.features == BASIC:
            document.remarked.emit("The model is ready. Your regions stay until you switch on Find whole objects.")
