"""Keep the work: in a project that the user names, and meanwhile in a copy that outlives a crash."""

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from segmenter.export.files import write_files
from segmenter.gui.models.lazy import work
from segmenter.gui.models.recovery import Backup
from segmenter.gui.models.shared import Models
from segmenter.gui.models.worker import Worker
from segmenter.project.state import CutOutChange, Partition, Project, State
from segmenter.project.teaching import NAMELESS, Teaching

if TYPE_CHECKING:
    from segmenter.editing.drawn import Drawn
    from segmenter.gui.models.work import Outcome

BACKUP_DELAY_MS = 1000


class Keeper(QObject):
    changed = pyqtSignal()
    saved = pyqtSignal(object)
    """With the project's path."""

    def __init__(self, models: Models, backups: Path) -> None:
        document = models.document
        QObject.__init__(self, document)
        self.path: Path | None = None
        """Of the project, once it has one."""
        self.classes_path: Path | None = None
        """Of the project that the classes were last kept in, which may be another picture's."""
        self.worker = document.activity.new_worker(newest_wins=False, lasting=True)
        self.quiet_worker = Worker(self, newest_wins=False)
        self._document, self._palettes, self._cutouts = document, models.palettes, models.cutouts
        self._classes = models.classes
        self._saved: State | None = document.state
        self._drawn: dict[str, tuple[Partition, Drawn]] = {}
        """The segments of each job that is not on show."""
        self._with_unknown_jobs: Path | None = None
        self._backups = backups
        self._backup = Backup.fresh(backups)
        self._adopting: Backup | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._back_up)
        self.quiet_worker.failed.connect(lambda text: document.remarked.emit(f"No copy is kept for a crash. {text}"))
        document.opening_done.connect(self._start_over)
        document.result_leaving.connect(self._remember)
        document.substituted.connect(self._excuse)
        document.cut_outs_substituted.connect(self._excuse_cut_out)
        document.state_changed.connect(self._follow)
        models.teacher.classifier_opened.connect(self._excuse_classifier)

    @property
    def name(self) -> str:
        opened = self._document.opened
        path = self.path or (opened.picture.path if opened else None)
        return path.name if path else NAMELESS

    @property
    def is_unsaved(self) -> bool:
        """Whether anything differs from the project, or from how the picture was opened."""
        return bool(self._document.opened) and not (self._saved and self._document.state.has_work_of(self._saved))

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether more would be lost than settings and classes, which carry over to the next picture."""
        state, holds_edits = self._document.state, self._document.history.holds_edits
        if not self._saved:  # It was restored after a crash.
            return self.is_unsaved and (holds_edits or state.teaching.is_blank)
        differs = not state.with_teaching(self._saved.teaching).has_work_of(self._saved)
        return self.is_unsaved and differs and bool(self.path or holds_edits)

    @property
    def has_unsaved_classes(self) -> bool:
        teaching = self._document.state.teaching
        return self.is_unsaved and not teaching.is_blank and teaching != self._saved_teaching

    @property
    def _saved_teaching(self) -> Teaching:
        return self._saved.teaching if self._saved else Teaching()

    def would_lose_jobs(self, path: Path) -> bool:
        """Say whether saving there would replace a project that holds jobs which this version does not know."""
        return path.resolve() == self._with_unknown_jobs

    def restore(self, backup: Backup) -> None:
        self._adopting = backup
        self._document.open(backup.path)

    def _start_over(self) -> None:
        opened, adopting = self._document.opened, self._adopting
        assert opened
        self._drawn, self._adopting = {}, None
        state = self._document.state
        self.path = opened.source.absolute() if opened.project and isinstance(opened.source, Path) else None
        self._saved = state if opened.project else state.with_teaching(self._saved_teaching)
        if not self.has_unsaved_classes:  # Otherwise their copy stays until a newer one takes its place.
            self.discard_backup()
            self._backup = Backup.fresh(self._backups)
        if adopting and opened.source is adopting.path:
            self._backup, self.path, self._saved = adopting, None, None
        if opened.project:
            self.classes_path = self.path if state.teaching.pictures else None
        has_unknown_jobs = opened.project and opened.project.unknown_jobs
        self._with_unknown_jobs = self.path.resolve() if self.path and has_unknown_jobs else None

    def _excuse(self, old: Partition, new: Partition) -> None:
        """A change that the user did not make is nothing to save, unless it departs from a project's file."""
        if self._saved and not self.path:
            self._saved = self._saved.substituted(old, new)

    def _excuse_cut_out(self, change: CutOutChange) -> None:
        """Such a change never touches a matte that a project holds, so there is nothing to save."""
        if self._saved:
            self._saved = self._saved.with_cut_out(change)

    def _excuse_classifier(self) -> None:
        """A classifier that was only opened is safe in its own file."""
        self.classes_path = None
        if self._saved and not self.path:
            self._saved = self._saved.with_teaching(self._document.state.teaching)
            self._follow()

    def _remember(self, outcome: "Outcome") -> None:
        drawn = self._drawn

        def keep(found: "Drawn") -> None:
            drawn[outcome.partition.job] = outcome.partition, found

        self.worker.submit("Keeping the segments", lambda: work.drawn_of(outcome), keep)

    def _encoder(self, folder: Path | None = None) -> Callable[[], bytes]:
        """Return a function, for a worker, that gives the project as it stands now, to be saved in `folder`."""
        document, palette, matte = self._document, self._palettes.palette, self._cutouts.matte
        opened = document.opened
        outcome = document.outcome
        state = document.state
        known = dict(self._drawn.values())
        with_classes = self._classes.completer()
        assert opened
        selection = document.selection if outcome and outcome.partition is state.partition else frozenset()
        if palette and self._palettes.labels is not None and not self._palettes.shows_result:
            shown = {"swatches": tuple(self._palettes.colors), "shares": tuple(swatch.share for swatch in palette)}
            state = dataclasses.replace(state, colouring=dataclasses.replace(state.colouring, **shown))  # type: ignore[arg-type]

        def drawn_of(partition: Partition) -> "Drawn | None":
            if outcome and outcome.partition is partition:
                return work.drawn_of(outcome)
            if partition not in known and partition.edits_of:
                return work.drawn_of(work.segment_as_able(opened, None, partition, document.deep_model.check))
            return known.get(partition, partition.drawn)

        def encode() -> bytes:
            from segmenter.project.writing import encode_project

            partitions = tuple(
                Partition(partition.settings, drawn=drawn_of(partition)) for partition in state.partitions
            )
            project = Project(opened.picture, dataclasses.replace(state, partitions=partitions), selection, matte)
            return encode_project(with_classes(dataclasses.replace(project, folder=folder)))

        return encode

    def save(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """`then` is called only if the file was written."""
        self._document.activity.when_idle(functools.partial(self._save_now, path, then), lasting=True)

    def _save_now(self, path: Path, then: Callable[[], object]) -> None:
        opened = self._document.opened
        state = self._document.state
        encode = self._encoder(path.parent)
        assert opened
        history = self._document.history

        def done(_: object) -> None:
            if self._document.history is history:
                self.path, self._saved = path.absolute(), state
                self.classes_path = self.path if state.teaching.pictures else None
                if self.would_lose_jobs(path):
                    self._with_unknown_jobs = None
                self._follow()
            self.saved.emit(path.absolute())
            then()

        self.worker.submit("Saving", lambda: write_files([(path, encode())], [opened.picture.path]), done)

    def _follow(self) -> None:
        if self.is_unsaved:
            self._timer.start(BACKUP_DELAY_MS)
        else:
            self.discard_backup()
        self.changed.emit()

    def _back_up(self) -> None:
        if self._document.busy or self.quiet_worker.busy:
            self._timer.start(BACKUP_DELAY_MS)
        else:
            backup = self._backup
            name = self.name
            encode = self._encoder()
            self.quiet_worker.submit("", lambda: backup.write(name, encode), lambda _: None)

    def discard_backup(self) -> None:
        self._timer.stop()
        self.quiet_worker.cancel()
        self._backup.discard()
