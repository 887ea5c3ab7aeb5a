"""The classes of the document's picture. Each stroke gives a preview at once, and the full size a moment later."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.features.deep.weights import MEGABYTES
from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import classes_work
from segmenter.gui.models.trainer import Trainer
from segmenter.project.state import Project
from segmenter.project.teaching import FEWEST_CLASSES, MarkedPicture, Teaching
from segmenter.runtime.progress import stage
from segmenter.settings.jobs import CLASSES_JOB
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.classes.trained import Trained
    from segmenter.gui.models.classes_work import Preview
    from segmenter.result import Segmentation

Basis = tuple[tuple[MarkedPicture, ...], str]
"""The pictures and the features, which decide each pixel's class. Names and colours do not."""


class ClassesModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document) -> None:
        QObject.__init__(self, document)
        self.labels: np.ndarray | None = None
        """Of some size. They stay on show until newer ones arrive."""
        self.doubt: np.ndarray | None = None
        """Of some size, from 0 to 255."""
        self.shares: list[float] = []
        """Of each class among `labels`."""
        self.result: Segmentation | None = None
        """Only while it is that of the present state."""
        self.marked: frozenset[int] = frozenset()
        """The classes that have marks in some picture."""
        self.problem = ""
        """Why there is no result, if the work failed."""
        self._document, self._model = document, document.deep_model
        self.trainer = Trainer(None, self._model.check)
        self._workers = [document.activity.new_worker() for _ in range(3)]
        self._preparing, self._drafting, self._finishing = self._workers
        self._asked: tuple[Teaching, str] | None = None
        self._kind_preparing = self._kind_prepared = ""
        self._previewed: Basis | None = None
        self._full_size: tuple[Basis, np.ndarray] | None = None
        self._told: set[str] = set()
        """The notes on this picture that the user has had."""
        document.picture_leaving.connect(self._keep_samples)
        document.picture_changed.connect(self._start_over)
        document.resumed.connect(self._resume)
        for worker in self._workers:
            worker.failed.connect(self._recover)
        for signal in (document.teaching_changed, document.job_changed, self._model.arrived):
            signal.connect(self.refresh)

    @property
    def teaching(self) -> Teaching:
        return self._document.state.teaching

    @property
    def hindrance(self) -> str:
        """Why deep features cannot be had, or nothing if they can."""
        lack = "" if self._model.is_present else f"Needs a download of {MEGABYTES} MB."
        return self._model.runtime_problem or lack or self.trainer.obstacle(self.teaching)

    @property
    def kind(self) -> str:
        """The features in use."""
        return DEEP if self.teaching.features == DEEP and not self.hindrance else BASIC

    @property
    def can_classify(self) -> bool:
        return len(self.marked) >= FEWEST_CLASSES

    @property
    def _basis(self) -> Basis:
        return self.teaching.pictures, self.kind

    def classifier_getter(self) -> "Callable[[], Trained]":
        """Return a function, for a worker, that gives the present classifier. It refuses one with an unmarked class."""
        return functools.partial(self.trainer.checked, self.teaching, self.kind)

    def completer(self) -> Callable[[Project], Project]:
        """Return a function, for a worker, that adds the present samples and result to a project."""
        trainer, teaching, kind, labels = self.trainer, self.teaching, self.kind, self._known_labels()

        def complete(project: Project) -> Project:
            project = project.with_work(teaching=trainer.sampled(teaching, kind, any_kind=True))
            return dataclasses.replace(project, class_map=None if labels is None else labels.astype(np.uint8))

        return complete

    def _known_labels(self) -> np.ndarray | None:
        """Return the full-size labels of the present strokes, if they were found before or came with the project."""
        opened, now = self._document.opened, self.teaching
        project = opened.project if opened else None
        if opened and project and project.class_map is not None and project.picture is opened.picture:
            saved = project.state.teaching
            if (saved.pictures, saved.features) == (now.pictures, now.features):
                return project.class_map
        return self._full_size[1] if self._full_size and self._full_size[0] == self._basis else None

    def _keep_samples(self) -> None:
        """From now on, the samples stand for the picture."""
        self._document.history.amend(self._document.state.with_teaching(self.trainer.settled(self.teaching)))

    def _start_over(self) -> None:
        document = self._document
        assert document.opened
        self.trainer = Trainer(document.opened.picture, self._model.check, self.trainer)
        self._told = set(document.opened.picture.notes)
        self._preparing.cancel()
        self._asked, self._kind_prepared = None, ""
        self._clear()
        self.refresh()

    def _clear(self) -> None:
        self.labels = self.doubt = self._previewed = self._full_size = None
        self.shares = []

    def _resume(self) -> None:
        if (self.result is None or self.doubt is None) and not any(worker.busy for worker in self._workers):
            self._asked = None
            self.refresh()

    def _recover(self, problem: str) -> None:
        """Only the work itself shows that the model is damaged, or that a taught picture cannot be read again."""
        if self._asked and self._asked[1] != self.kind:
            if not self._model.is_present:
                self._model.offer()
            self.refresh()
            return
        self.problem = problem
        if self.result is None:
            self._clear()
        self.changed.emit()

    def refresh(self) -> None:
        """Bring the result up to date, if the job is on show."""
        document, teaching, before = self._document, self.teaching, self._asked
        if (teaching, self.kind) == before:
            return
        self._drafting.cancel()
        self._finishing.cancel()
        self._asked = self.result = None
        self.marked, self.problem = self.trainer.settled(teaching).marked, ""
        is_renumbered = len(self.shares) != len(teaching.classes) and self._previewed != self._basis
        if is_renumbered or not self.can_classify:
            self._clear()
        if document.opened and document.job == CLASSES_JOB and not document.is_reading_anew:
            self._asked = teaching, self.kind
            self._start()
            self._model.offer_once()
        self.changed.emit()

    def _start(self) -> None:
        is_previewed = self._previewed == self._basis
        if is_previewed or self._known_labels() is not None:
            self._finish()
        if self._kind_prepared != self.kind:
            self._prepare()
        else:
            self._preparing.cancel()
            if not is_previewed:
                self._draft()

    def _prepare(self) -> None:
        """Look at the picture before the first stroke. No stroke interrupts that, since it would start again."""
        trainer, teaching, kind = self.trainer, self.teaching, self.kind

        def go_on(_: None) -> None:
            self._kind_prepared = kind
            if self._asked:
                self._draft()

        if not (self._preparing.busy and self._kind_preparing == kind):
            self._kind_preparing, self._kind_prepared = kind, ""
            self._preparing.submit("Looking at the picture", lambda: trainer.prepare(teaching, kind), go_on)

    def _draft(self) -> None:
        trainer, teaching, kind, basis = self.trainer, self.teaching, self.kind, self._basis

        def draft() -> "tuple[frozenset[int], Preview | None]":
            with stage(0, 0.8):
                sampled = trainer.sampled(teaching, kind)
            if len(marked := sampled.marked) < FEWEST_CLASSES:
                return marked, None
            trained = trainer.trained(sampled, kind)
            return marked, classes_work.preview(trained, trainer.features(kind, trained.reading))

        def take(outcome: "tuple[frozenset[int], Preview | None]") -> None:
            self.marked, preview = outcome
            if preview is None:
                self._clear()
            else:
                self.doubt, self._previewed = preview.doubt, basis
                if self._known_labels() is None:
                    self._show(preview.labels, preview.areas)
                    self._finish()
            self.changed.emit()

        if teaching.pictures:
            self._drafting.submit("Learning the classes", draft, take)

    def _finish(self) -> None:
        assert self._document.opened
        trainer, teaching, kind, basis = self.trainer, self.teaching, self.kind, self._basis
        picture, labels = self._document.opened.picture, self._known_labels()

        def finish() -> "Segmentation":
            if labels is not None:
                return classes_work.result_of(labels, picture, teaching.classes, kind)
            trained = trainer.trained(trainer.sampled(teaching, kind), kind)
            return classes_work.classified(trained, trainer.features(kind, trained.reading))

        def keep(result: "Segmentation") -> None:
            self.result, self._full_size = result, (basis, result.labels)
            self._show(result.labels, result.areas)
            if notes := [note for note in result.notes if note not in self._told]:
                self._told.update(notes)
                self._document.remarked.emit(" ".join(notes))
            self.changed.emit()

        if labels is None:
            self._full_size = None  # The old labels' memory is free for the new ones.
        self._finishing.submit("Refining the borders", finish, keep)

    def _show(self, labels: np.ndarray, areas: np.ndarray) -> None:
        self.labels, self.shares = labels, (areas / max(areas.sum(), 1)).tolist()
