"""The open picture with its history, its segments and the selection among them. It knows no widget."""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.errors import SegmenterError, counted
from segmenter.gui.models.activity import Activity, Call
from segmenter.gui.models.changes import about_lost_edits, changed_settings, changed_state
from segmenter.gui.models.deep_model import DeepModel
from segmenter.gui.models.history import History, history_for
from segmenter.gui.models.lazy import work
from segmenter.gui.models.words import in_words_of
from segmenter.project.state import Colouring, CutOutChange, Partition, Project, State
from segmenter.settings.jobs import CLASSES_JOB, SEGMENT_JOBS
from segmenter.settings.segmentation import DEEP, Settings, changed
from segmenter.settings.styles import STYLES

if TYPE_CHECKING:
    from segmenter.gui.models.work import Opened, Outcome, Shown
    from segmenter.result import Segmentation

Selecting = Callable[["Segmentation"], Iterable[int]]
"""Says which segments of a result to select."""
SOURCES_IN_SEGMENTS = ("selection", "result")
LONGEST_LIST = 80
"""In letters, of names that come from a file."""


def about_unknown_jobs(project: Project) -> str:
    names = " ".join(", ".join(project.unknown_jobs).split())[:LONGEST_LIST]
    return f"This project also holds work that this version cannot open ({names}). Saving leaves that work out."


class Document(QObject):
    picture_leaving = pyqtSignal()
    """Another picture is about to take this one's place."""
    opening_done = pyqtSignal()
    """Another picture or project was opened."""
    picture_changed = pyqtSignal()
    """That, or the picture was read again with other settings."""
    state_changed = pyqtSignal()
    job_changed = pyqtSignal()
    settings_changed = pyqtSignal()
    colouring_changed = pyqtSignal()
    cut_out_changed = pyqtSignal()
    teaching_changed = pyqtSignal()
    result_changed = pyqtSignal()
    result_leaving = pyqtSignal(object)
    """The outcome of one job's segments gives way to another job's."""
    substituted = pyqtSignal(object, object)
    """One partition gave way to another with other features, which was no step of the user's."""
    cut_outs_substituted = pyqtSignal(object)
    """With the change that the model's coming or going made to the cut-out, which was no step either."""
    shown_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    stepping = pyqtSignal()
    """Undo or redo is about to change the state, so what was said of the last step no longer holds."""
    stopped = pyqtSignal()
    """The user cancelled all work."""
    resumed = pyqtSignal()
    """They asked for what is missing to be made again."""
    failed = pyqtSignal(str)
    remarked = pyqtSignal(str)

    def __init__(self, parent: QObject, first: State, deep_model: DeepModel) -> None:
        QObject.__init__(self, parent)
        self.deep_model = deep_model
        self.opened: Opened | None = None
        self.outcome: Outcome | None = None
        self.analysed: Segmentation | None = None
        """The last result that was cut from an analysis, which later ones may reuse."""
        self.analysed_regions: dict[str, Segmentation] = {}
        """The last such regions for each choice of features. Cut-outs reuse their analyses."""
        self.shown: Shown | None = None
        self.selection: frozenset[int] = frozenset()
        self.history = History(first.at_job(first.job).with_preferred_features(has_model=deep_model.is_ready))
        self.activity = Activity(self)
        self.activity.failed.connect(self.failed)
        self._opening = self.activity.new_worker()
        self.segmenting = self.activity.new_worker()
        self.segmenting.failed.connect(self._fall_back)
        self._asked: Partition | None = None

    @property
    def busy(self) -> bool:
        return self.activity.busy

    @property
    def state(self) -> State:
        return self.history.present

    @property
    def job(self) -> str:
        return self.state.job

    @property
    def partition(self) -> Partition:
        return self.state.partition

    @property
    def colouring(self) -> Colouring:
        return self.state.colouring

    @property
    def settings(self) -> Settings:
        return self.partition.settings

    @property
    def result(self) -> "Segmentation | None":
        return self.outcome.result if self.outcome else None

    @property
    def is_segmenting_job(self) -> bool:
        return self.job in SEGMENT_JOBS

    @property
    def needs_segments(self) -> bool:
        return self.is_segmenting_job or self.colouring.source in SOURCES_IN_SEGMENTS

    @property
    def is_reading_anew(self) -> bool:
        """Whether the picture is about to give way to itself, with another stretch or other bands."""
        picture = self.opened.picture if self.opened else None
        settings = self.settings
        differs = picture and (picture.stretched, picture.bands) != (settings.stretch, settings.bands)
        return bool(differs) and self.segmenting.busy

    @property
    def is_current(self) -> bool:
        """Whether the result is the one for the present settings, and is what the canvas shows."""
        return bool(self.outcome and self._answered is self.partition and self.shown is self.outcome.shown)

    @property
    def _answered(self) -> Partition | None:
        """The partition that the result is of, or stands in for."""
        return (self.outcome.stands_in_for or self.outcome.partition) if self.outcome else None

    def worded(self, text: str) -> str:
        return in_words_of(self.settings.style, text)

    def analysed_for(self, settings: Settings) -> "Segmentation | None":
        """Return the earlier result whose analysis is the likeliest to serve."""
        has_choice = STYLES[settings.style].merges_superpixels
        return self.analysed_regions.get(settings.features) if has_choice else self.analysed

    def open(self, source: Path | np.ndarray, ask: Callable[[Call], object] = lambda take: take()) -> None:
        """Until the picture has been read, and if it cannot be, the present work stays.

        Saves and exports that wait get the present picture. Then `ask` gets the call that replaces it.
        """
        settings = self.settings
        if self.job == CLASSES_JOB and (taught := self.state.teaching.reading):
            settings = changed(settings, {"bands": taught.bands})

        def done(opened: "Opened") -> None:
            self.activity.when_nothing_waits(lambda: ask(functools.partial(self._take_picture, opened)))

        self._opening.submit("Opening", lambda: work.open_source(source, settings), done)

    def _take_picture(self, opened: "Opened") -> None:
        project = opened.project
        forgotten = self.activity.forget_waiting()  # A save would put this picture into the last one's project.
        if project:
            history = History(dataclasses.replace(project.state, prefers_deep=self.state.prefers_deep))
        else:
            self.picture_leaving.emit()
            state = self.state.for_another_picture(opened.picture)
            history = history_for(state.with_preferred_features(has_model=self.deep_model.is_ready), opened.picture)
        self.opened, self.history = opened, history
        self.analysed, self.analysed_regions = None, {}
        self._put_segments_away()
        self.opening_done.emit()
        self._segment((lambda _: project.selection) if project and project.selection else None)
        for signal in (self.picture_changed, self.job_changed, self.settings_changed, self.state_changed):
            signal.emit()
        if forgotten:
            self.failed.emit("Another picture was opened first, so nothing was saved or exported.")
        elif project and project.unknown_jobs:
            self.remarked.emit(f"{about_unknown_jobs(project)} Update Segmenter to see it.")
        elif self.job == CLASSES_JOB and (resized := self.state.teaching.resized(opened.picture)):
            self.remarked.emit(f"{resized.name} has changed size, so its strokes are not shown. They still count.")
        elif opened.picture.notes and not project:
            self.remarked.emit(" ".join(opened.picture.notes))

    def _put_segments_away(self) -> None:
        self.segmenting.cancel()
        self.outcome = self.shown = self._asked = None
        self.select(())
        self.result_changed.emit()
        self.shown_changed.emit()

    def go(self, state: State, gesture: str = "", selecting: Selecting | None = None) -> None:
        """Make a step that can be undone. Steps of one `gesture` in quick succession count as one."""
        before = self.state
        self.history.push(state, gesture)
        self._follow(before, selecting)

    def step(self, by: int) -> None:
        """Undo (-1) or redo (1)."""
        if self.history.can_step(by):
            before = self.state
            self.stepping.emit()
            self.history.step(by)
            self._follow(before)

    def take_up(self, job: str) -> None:
        """Each job keeps its own work, so this is no step to undo."""
        before = self.state
        self.history.amend(before.at_job(job))
        self._follow(before)

    def prefer_deep(self) -> None:
        self.history.amend(dataclasses.replace(self.state, prefers_deep=True))
        self.state_changed.emit()

    def substitute(self, old: Partition, new: Partition) -> None:
        """Change a partition's features without making a step to undo."""
        before = self.state
        self.history.substitute(old, new)
        if self.outcome and self.outcome.partition is new:
            self.outcome, self._asked = dataclasses.replace(self.outcome, stands_in_for=None), new
            self.segmenting.cancel()
        self.substituted.emit(old, new)
        self._follow(before)

    def substitute_cut_outs(self, change: CutOutChange) -> None:
        """Change the cut-out of every state, without making a step to undo."""
        before = self.state
        self.history.substitute_cut_outs(change)
        self.cut_outs_substituted.emit(change)
        self._follow(before)

    def _follow(self, before: State, selecting: Selecting | None = None) -> None:
        now = self.state
        if now.partition.job != before.partition.job:
            if self.outcome:
                self.result_leaving.emit(self.outcome)
            self._put_segments_away()
        self._segment(selecting, before)
        for differs, signal in (
            (now.job != before.job, self.job_changed),
            (now.partition is not before.partition, self.settings_changed),
            (now.colouring is not before.colouring, self.colouring_changed),
            (now.cut_out != before.cut_out, self.cut_out_changed),
            (now.teaching is not before.teaching, self.teaching_changed),
            (True, self.state_changed),
        ):
            if differs:
                signal.emit()

    def change(self, **values: Any) -> None:
        try:
            settings = changed_settings(self.state, self.settings, values, has_model=self.deep_model.is_ready)
            self.apply(settings, " ".join(values), asks_count="segments" in values)
        except SegmenterError as error:
            self.failed.emit(str(error))
            self.settings_changed.emit()

    def apply(self, settings: Settings, gesture: str = "", *, asks_count: bool = False) -> None:
        """Settings of another style take up that style's job."""
        project = self.opened.project if self.opened else None
        if project and project.possible(settings) != settings:
            self.apply(project.possible(settings), gesture)
            self.settings_changed.emit()
            self.remarked.emit("A project keeps its picture's stretch and bands. Open the original to change them.")
            return
        present = self.state.partition_of(Partition(settings).job)
        is_miscounted = present.is_edited and self.result and settings.segments not in (None, self.result.count)
        if settings == present.settings and not (asks_count and is_miscounted):
            if present is self.partition:
                self._show(self.outcome.shown if self.outcome and self._answered is present else self.shown)
                self._ask_again()
            else:
                self.take_up(present.job)
            return
        partition = present.with_settings(settings, asks_count=asks_count)
        state = changed_state(self.state, partition, has_model=self.deep_model.is_ready)
        loss = about_lost_edits(self.state, state)
        self.go(state, "" if loss else gesture)
        if loss:
            self.remarked.emit(loss)

    def preview(self, **values: Any) -> None:
        """Show another number of segments, or other cuts, at once and without making that the setting."""
        analysed = self.analysed_for(self.result.settings) if self.result else None
        if analysed and analysed.settings.style == self.settings.style:
            self.select(())
            self._show(work.preview(analysed, changed(self.settings, values)))

    def recolor(self, colouring: Colouring, gesture: str = "") -> None:
        self.go(dataclasses.replace(self.state, colouring=colouring), gesture)

    def select(self, labels: Iterable[int]) -> None:
        if frozenset(labels) != self.selection:
            self.selection = frozenset(labels)
            self.selection_changed.emit()

    def _segment(self, selecting: Selecting | None = None, before: State | None = None) -> None:
        opened, analysed, partition = self.opened, self.analysed_for(self.settings), self.partition
        is_read_anew = bool(before and before.partition.reading != partition.reading)
        is_needed = self.needs_segments or self.outcome or selecting or is_read_anew
        if opened and partition is not self._asked and is_needed:
            self._asked = partition
            done = functools.partial(self._take_outcome, selecting)
            doing, check = self.worded("Finding segments"), self.deep_model.check
            if partition.takes_stand_in:
                known = dict(self.analysed_regions)
                self.segmenting.submit(doing, lambda: work.segment_or_stand_in(opened, known, partition), done)
            else:
                self.segmenting.submit(doing, lambda: work.segment_as_able(opened, analysed, partition, check), done)

    def take_deep(self, outcome: "Outcome") -> None:
        """Replace the stand-in. If the number of segments or the smoothing changed meanwhile, cut the analysis anew."""
        if outcome.partition is self.partition:
            self._take_outcome(None, outcome)
            self.segmenting.cancel()
        else:
            self.analysed_regions[DEEP], self._asked = outcome.result, None
            self._segment()

    def _keep_analysis(self, outcome: "Outcome") -> None:
        settings = outcome.partition.settings
        if outcome.opened is not self.opened:
            self.analysed_regions = {}
        if outcome.fresh:
            self.analysed = outcome.fresh
            if STYLES[settings.style].merges_superpixels:
                self.analysed_regions[settings.features] = outcome.fresh

    def _take_outcome(self, selecting: Selecting | None, outcome: "Outcome") -> None:
        self.outcome, self.shown, result = outcome, outcome.shown, outcome.result
        self._keep_analysis(outcome)
        self.selection = frozenset(selecting(result) if selecting else ())
        if outcome.opened is not self.opened:
            self.opened = outcome.opened
            self.picture_changed.emit()
        if outcome.stands_in_for and not outcome.stands_in_for.takes_stand_in:  # No deep segments will follow.
            self.substitute(outcome.stands_in_for, outcome.partition)
        self.result_changed.emit()
        self.shown_changed.emit()
        self.selection_changed.emit()
        is_final_cut = outcome.partition.is_from_settings and outcome.partition is self.partition
        for note in result.notes[len(outcome.opened.picture.notes) :] if is_final_cut else ():
            self.remarked.emit(self.worded(note))
        if outcome.lost:
            lost = self.worded(counted(outcome.lost, "segment"))
            self.remarked.emit(f"That changed {lost} too much to keep the name or paint you gave. Undo goes back.")

    def _show(self, shown: "Shown | None") -> None:
        self.shown = shown
        self.shown_changed.emit()

    def _fall_back(self) -> None:
        """Return the settings to those of the result that is still on show."""
        if self.outcome and (answered := self._answered):
            before = self.state
            self.history.return_to(answered)
            self._asked = answered
            self._show(self.outcome.shown)
            self._follow(before)
        self.settings_changed.emit()
        self.state_changed.emit()

    def cancel(self) -> None:
        self.activity.cancel()
        self._fall_back()
        self.stopped.emit()
        self.activity.changed.emit()

    def _ask_again(self) -> None:
        if not self.outcome and not self.segmenting.busy:
            self._asked = None
            self._segment()

    def resume(self) -> None:
        self._ask_again()
        self.resumed.emit()
