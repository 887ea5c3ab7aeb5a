"""The cut-out of the document's picture. Each gesture gives a preview at once, and the full size a moment later."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import cutout_work
from segmenter.gui.models.replays import Replays
from segmenter.settings.cutouts import BOX, DROP, KEEP, THE_SUBJECT, TOUCH, CutOutEdits, Gesture, MatteKey
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.cutout.gestures import Replay
    from segmenter.gui.models.cutout_work import Finished, Preview

MADE_WITH_MODEL = "This cut-out was made with the model, so marks need it too. Use Touch up, or Clear to start afresh."


def _from_subject(edits: CutOutEdits) -> CutOutEdits:
    return dataclasses.replace(edits, subject=True, features=DEEP) if edits.is_blank else edits


class CutOutModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document, replays: Replays, is_on_show: Callable[[], bool]) -> None:
        QObject.__init__(self, document)
        self.preview: np.ndarray | None = None
        """Alpha of some size."""
        self.finished: Finished | None = None
        """Only while it is that of the present state."""
        self._document, self._replays = document, replays
        self._model = document.deep_model
        self._is_on_show = is_on_show
        self._drafting = document.activity.new_worker()
        self._finishing = document.activity.new_worker()
        self._subject_notes: tuple[str, ...] = ()
        self._asked: CutOutEdits | None = None
        self._mattes: dict[MatteKey, np.ndarray] = {}
        """That of the last marks, and that which the project came with."""
        document.picture_changed.connect(self._start_over)
        document.stopped.connect(self._stop)
        self._model.arrived.connect(self._use_new_model)
        for worker in (self._drafting, self._finishing):
            worker.failed.connect(self._recover)
        for signal in (document.cut_out_changed, document.job_changed, document.colouring_changed, document.resumed):
            signal.connect(self._refresh)

    @property
    def edits(self) -> CutOutEdits:
        return self._document.state.cut_out

    @property
    def matte(self) -> np.ndarray | None:
        """That of the present marks, if it has been made."""
        return self._mattes.get(self.edits.matte_key)

    @property
    def is_guess(self) -> bool:
        """Whether it is the uncorrected subject of a picture that has no clear one."""
        return bool(self._subject_notes) and self.edits.matte_key == THE_SUBJECT.matte_key

    @property
    def _best_features(self) -> str:
        return DEEP if self._model.is_ready else BASIC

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
        edits, chooses = self.edits, tool != TOUCH
        if chooses and edits.needs_model and self.matte is not None and not self._model.is_ready:
            self._document.remarked.emit(MADE_WITH_MODEL)  # Basic features would ruin what a project stored.
            self._offer_model()
            return
        kind = KEEP if tool == BOX or keep != edits.inverted else DROP
        features = self._best_features if chooses and not edits.has_matte else edits.features
        self.change(gestures=(*edits.gestures, Gesture(tool, kind, tuple(points), radius)), features=features)

    def clear(self) -> None:
        self.change(**vars(CutOutEdits()))

    def take_subject(self) -> None:
        """Start afresh from the subject. Without the model, this only offers its download."""
        if self._model.is_ready or THE_SUBJECT.matte_key in self._mattes:
            self.change(**vars(THE_SUBJECT))
        elif self._model.is_present:
            self._document.failed.emit(self._model.runtime_problem)
        else:
            self._model.offer()

    def _offer_model(self) -> None:
        if not self._model.is_present:
            self._model.offer()

    def _use_new_model(self) -> None:
        """The subject appears unless the user has begun without it. A project out of sight stays as it was saved."""
        opened = self._document.opened
        if self.edits.is_blank and opened and (self._is_on_show() or not opened.project):
            self._document.substitute_cut_outs(_from_subject)

    def _do_without_model(self) -> None:
        """Let every cut-out whose matte is not at hand go by basic features."""

        def basic(edits: CutOutEdits) -> CutOutEdits:
            is_at_hand = edits.matte_key in self._mattes
            return edits if is_at_hand else dataclasses.replace(edits, subject=False, features=BASIC)

        self._document.substitute_cut_outs(basic)

    def _recover(self) -> None:
        """Only its first use shows that the model is damaged, or cannot run."""
        if not self._model.is_ready:
            self._offer_model()
            self._do_without_model()
            self.changed.emit()

    def _saved_mattes(self) -> dict[MatteKey, np.ndarray]:
        project = self._document.opened.project if self._document.opened else None
        return {project.state.cut_out.matte_key: project.matte} if project and project.matte is not None else {}

    def _start_over(self) -> None:
        self._asked = self.preview = self.finished = None
        self._subject_notes = ()
        self._mattes = self._saved_mattes()
        self._drafting.cancel()
        self._finishing.cancel()
        self._refresh()
        self.changed.emit()

    def _stop(self) -> None:
        self._asked = self.finished.edits if self.finished else None

    def _refresh(self) -> None:
        document, edits = self._document, self.edits
        if not document.opened or edits == self._asked:
            return
        self._drafting.cancel()
        self._finishing.cancel()
        self._asked = self.finished = None
        if not (self._is_on_show() or document.colouring.source == "cutout"):
            return
        if edits.needs_model and self.matte is None and not self._model.is_ready:
            self._do_without_model()  # That changes the edits, and so comes back here.
            return
        self._asked = edits
        if edits.is_blank:
            self._prepare()
        else:
            self._draft(edits, self.matte)
        if self._is_on_show() and not edits.needs_model:
            self._model.offer_once()
        self.changed.emit()

    def _prepare(self) -> None:
        """Analyse the picture now, so that the first click has nothing to wait for."""
        self.preview = None
        replay = self._replays.getter(self._best_features)
        self._finishing.submit("Looking at the picture", lambda: replay().session.whole(), lambda _: None)

    def _draft(self, edits: CutOutEdits, matte: np.ndarray | None) -> None:
        get_replay = self._replays.getter(edits.features, analyses=edits.has_matte and matte is None)

        def draft() -> "tuple[Replay, Preview]":
            replay = get_replay()
            return replay, cutout_work.preview(replay, edits, matte)

        def take(outcome: "tuple[Replay, Preview]") -> None:
            replay, preview = outcome
            self.preview = preview.alpha
            self._finishing.submit(
                "Refining the edge", lambda: cutout_work.finished(replay, edits, preview.start), keep
            )
            if preview.notes and not self._subject_notes:
                self._subject_notes = preview.notes
                self._document.remarked.emit(" ".join(preview.notes))
            self.changed.emit()

        def keep(finished: "Finished") -> None:
            self.finished = finished
            self._mattes = self._saved_mattes() | ({edits.matte_key: finished.matte} if edits.has_matte else {})
            self.changed.emit()

        self._drafting.submit("Finding the subject" if edits == THE_SUBJECT else "Cutting out", draft, take)
