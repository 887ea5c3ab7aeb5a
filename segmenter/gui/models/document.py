"""The open picture with its settings, result, selection and history. It knows no widget."""

import dataclasses
import functools
import importlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.errors import SegmenterError
from segmenter.gui.models.history import Colouring, Cut, History, State
from segmenter.gui.models.worker import Worker
from segmenter.settings.segmentation import Settings, changed, make_settings

if TYPE_CHECKING:
    from segmenter.gui.models.jobs import Opened, Shown
    from segmenter.result import Segmentation


def jobs() -> Any:
    """Return the module `jobs`. A worker calls this first, so the interface thread never waits for its import."""
    return importlib.import_module("segmenter.gui.models.jobs")


class Document(QObject):
    picture_changed = pyqtSignal()
    settings_changed = pyqtSignal()
    result_changed = pyqtSignal()
    shown_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    colouring_changed = pyqtSignal()
    activity_changed = pyqtSignal()
    failed = pyqtSignal(str)
    remarked = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self.opened: Opened | None = None
        self.result: Segmentation | None = None
        self.shown: Shown | None = None
        self.selection: frozenset[int] = frozenset()
        self.history = History(State(Cut(make_settings({})), Colouring()))
        self.workers: list[Worker] = []
        self._opening, self._segmenting = self.new_worker(), self.new_worker()
        self._segmenting.failed.connect(self._fall_back)
        self._result_cut: Cut | None = None
        self._final: Shown | None = None
        self._exported: list[Cut | Colouring] = []

    def new_worker(self, *, newest_wins: bool = True) -> Worker:
        """Return a worker whose progress and failures the window shows, and which Cancel stops."""
        worker = Worker(self, newest_wins=newest_wins)
        worker.changed.connect(self.activity_changed)
        worker.failed.connect(self.failed)
        self.workers.append(worker)
        return worker

    @property
    def cut(self) -> Cut:
        return self.history.present.cut

    @property
    def colouring(self) -> Colouring:
        return self.history.present.colouring

    @property
    def settings(self) -> Settings:
        return self.cut.settings

    @property
    def name(self) -> str:
        return self.opened.source.name if self.opened and isinstance(self.opened.source, Path) else "Pasted image"

    @property
    def is_current(self) -> bool:
        """Whether the result is the one for the present settings, and is what the canvas shows."""
        return self._result_cut is self.cut and self.shown is self._final

    @property
    def has_unexported_edits(self) -> bool:
        edits = self.history.last_edit(), self.colouring if self.colouring.is_steered else None
        return any(edit is not None and edit not in self._exported for edit in edits)

    def mark_exported(self, state: Cut | Colouring) -> None:
        self._exported.append(state)
        self.activity_changed.emit()

    def open(self, source: Path | np.ndarray) -> None:
        """Until the picture has been read, and if it cannot be, the present work stays."""
        stretch = self.settings.stretch
        self._opening.submit("Opening", lambda: jobs().open_source(source, stretch), self._take_picture)

    def _take_picture(self, opened: "Opened") -> None:
        unsteered = dataclasses.replace(self.colouring.settings, keep=(), drop=())
        self.opened, self.history = opened, History(State(Cut(self.settings), Colouring(unsteered)))
        self.result = self.shown = self._final = self._result_cut = None
        self._exported.clear()
        self.select(())
        self.picture_changed.emit()
        self.result_changed.emit()
        self.shown_changed.emit()
        self._refresh()
        if opened.picture.notes:
            self.remarked.emit(" ".join(opened.picture.notes))

    def change(self, **values: Any) -> None:
        try:
            self.apply(changed(self.settings, values), " ".join(values))
        except SegmenterError as error:
            self.failed.emit(str(error))
            self.settings_changed.emit()

    def apply(self, settings: Settings, gesture: str = "") -> None:
        present = self.cut
        if settings == present.settings and (self.result or self._segmenting.busy):
            self._show(self._final if self._result_cut is present else self.shown)
            return
        smoothing = {"smooth": settings.smooth, "smooth_radius": settings.smooth_radius}
        groups = present.groups if changed(present.settings, smoothing) == settings else None
        if present.groups is not None and groups is None:
            self.remarked.emit("The segments were cut afresh. Undo brings your edits back.")
            gesture = ""
        self.history.push(State(Cut(settings, groups), self.colouring), gesture)
        self._refresh()

    def preview(self, segments: int) -> None:
        """Show another number of segments at once, without making it the setting."""
        if self.result:
            self.select(())
            self._show(jobs().preview(self.result, segments))

    def step(self, by: int) -> None:
        """Undo (-1) or redo (1)."""
        if self.history.can_step(by):
            before = self.history.present
            self.history.step(by)
            if self.cut is not before.cut or not self.result:
                self._refresh()
            if self.colouring is not before.colouring:
                self.colouring_changed.emit()

    def recolor(self, colouring: Colouring, gesture: str = "") -> None:
        self.history.push(State(self.cut, colouring), gesture)
        self.colouring_changed.emit()

    def select(self, labels: Iterable[int]) -> None:
        if frozenset(labels) != self.selection:
            self.selection = frozenset(labels)
            self.selection_changed.emit()

    def merge_selection(self) -> None:
        if self.is_current and len(self.selection) > 1:
            self._edit(jobs().merged(self.result, self.selection))

    def split_selection(self) -> None:
        if self.result and self.is_current and self.selection:
            groups = jobs().split(self.result, self.selection)
            if groups.max() > np.count_nonzero(self.result.areas):
                self._edit(groups)
            elif self.settings.style == "shapes":
                self.remarked.emit("That is a single colour. Ask for more segments to split it.")
            else:
                self.remarked.emit("That is a single piece. Lower the reach or the colour tolerance to split it.")

    def _edit(self, groups: np.ndarray) -> None:
        assert self.result
        self.history.push(State(Cut(self.settings, groups), self.colouring))
        self._refresh(jobs().pieces_of(self.result, self.selection))

    def _refresh(self, selected_pieces: np.ndarray | None = None) -> None:
        self.settings_changed.emit()
        opened, before, state = self.opened, self.result, self.cut
        if opened:
            done = functools.partial(self._take_result, state, selected_pieces)
            self._segmenting.submit("Segmenting", lambda: jobs().segment(opened, before, state), done)

    def _take_result(
        self, state: Cut, pieces: np.ndarray | None, outcome: "tuple[Opened, Segmentation, Shown]"
    ) -> None:
        opened, self.result, self._final = outcome
        self._result_cut, self.shown = state, self._final
        self.selection = frozenset(() if pieces is None else jobs().segments_of(self.result, pieces))
        if opened is not self.opened:
            self.opened = opened
            self.picture_changed.emit()
        self.result_changed.emit()
        self.shown_changed.emit()
        self.selection_changed.emit()
        for note in self.result.notes[len(opened.picture.notes) :] if state.groups is None else ():
            self.remarked.emit(note)

    def _show(self, shown: "Shown | None") -> None:
        self.shown = shown
        self.shown_changed.emit()

    def _fall_back(self) -> None:
        """Return the settings to those of the result that is still on show."""
        if self._result_cut:
            self.history.return_to(self._result_cut)
            self.settings_changed.emit()
            self._show(self._final)

    def cancel(self) -> None:
        for worker in self.workers:
            worker.cancel()
        self._fall_back()
        self.activity_changed.emit()
