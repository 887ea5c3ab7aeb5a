"""A cut-out from gestures in order, as the app makes it. Each correction changes only what hangs together with it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from segmenter.cutout.cutter import Cutter, Selection
from segmenter.cutout.selection.choosing import attached
from segmenter.cutout.session import Session, placed
from segmenter.imaging.parts import Box, resized
from segmenter.imaging.pyramid import scaled_shape
from segmenter.imaging.strokes import draw_stroke
from segmenter.runtime import progress
from segmenter.settings.cutouts import BOX, DROP, KEEP, Gesture, with_room

LARGEST_PREVIEW = 1600
"""In pixels: a close-up is shown within a plane of at most this length."""
Marks = tuple[Gesture, ...]


def draw(plane: np.ndarray, gestures: Iterable[Gesture], part: Box, values: dict[int, int] | None = None) -> np.ndarray:
    """Draw into a plane that shows `part` of the picture, and return it. `values` stand for KEEP and DROP."""
    rows, columns = part
    scale = np.array([plane.shape[1] / (columns.stop - columns.start), len(plane) / (rows.stop - rows.start)])
    for gesture in gestures:
        points = (np.array(gesture.points) - [columns.start, rows.start]) * scale
        if gesture.tool == BOX:
            left, top = np.floor(points.min(axis=0)).astype(int).clip(0)
            right, bottom = np.ceil(points.max(axis=0)).astype(int).clip(0)
            plane[:top] = plane[bottom:] = plane[:, :left] = plane[:, right:] = DROP
        else:
            draw_stroke(plane, points, gesture.radius * scale[0], values[gesture.kind] if values else gesture.kind)
    return plane


def _plane(marks: Marks, shape: tuple[int, int], part: Box) -> np.ndarray:
    return draw(np.zeros(shape, np.uint8), with_room(marks), part)


def _undropped(marks: Marks, shape: tuple[int, int]) -> Box:
    """Return the bounds of the box, and of what was marked to keep after it."""
    start = next((place for place, gesture in enumerate(marks) if gesture.tool == BOX), None)
    if start is None:
        return np.s_[0 : shape[0], 0 : shape[1]]
    kept = [gesture for gesture in with_room(marks)[start:] if gesture.kind == KEEP]
    left, top = np.min([np.min(one.points, axis=0) - one.radius for one in kept], axis=0).clip(0)
    right, bottom = np.max([np.max(one.points, axis=0) + one.radius for one in kept], axis=0)
    return np.s_[int(top) : min(math.ceil(bottom), shape[0]), int(left) : min(math.ceil(right), shape[1])]


def _corrected(cutter: Cutter, before: Selection, fresh: Selection, kind: int) -> Selection:
    """Take from a fresh selection only the change that goes the correction's way, and reaches it."""
    keeping = kind == KEEP
    old, new = (selection.marked.keep if keeping else selection.marked.drop for selection in (before, fresh))
    touched = new.pixels > old.pixels
    changed = (fresh.chosen == keeping) & (before.chosen != keeping)
    taken = attached(cutter.features, changed | touched, touched) & changed
    chosen = before.chosen ^ taken
    return Selection(chosen, np.where(taken | touched, fresh.chances, before.chances), fresh.marked)


class Draft(NamedTuple):
    """A cut-out that is settled on a small copy of the picture, or of a part of it."""

    marks: Marks
    cutter: Cutter
    part: Box
    alpha: np.ndarray
    doubt: float = 0.0  # of a subject that no mark has corrected


class Replay:
    """Remembers the selection after each gesture, so that one more gesture, or one fewer, is quick."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._cutter: Cutter | None = None
        self._choices: dict[Marks, Selection] = {}

    def _choice(self, cutter: Cutter, part: Box, marks: Marks) -> Selection:
        if cutter is not self._cutter:
            self._cutter, self._choices = cutter, {}
        choices = self._choices
        for count, gesture in enumerate(marks, 1):
            progress.report()
            if marks[:count] not in choices:
                plane = _plane(marks[:count], cutter.levels[0].shape, part)
                selection = cutter.choose(plane)
                earlier = marks[: count - 1]
                # Until something is kept or boxed, there is only a guess to correct.
                if gesture.tool != BOX and any(one.kind == KEEP for one in earlier):
                    selection = _corrected(cutter, choices[earlier], selection, gesture.kind)
                choices[marks[:count]] = selection
        return choices[marks]

    def draft(self, marks: Marks, subject: bool = False) -> Draft:
        """With `subject`, the marks correct the picture's subject. Without it, there must be some mark."""
        cutter, part = self.session.cutter_for(_undropped(marks, self.session.picture.shape))
        plane = _plane(marks, cutter.levels[0].shape, part)
        if not marks:
            return Draft(marks, cutter, part, cutter.settle(cutter.choose(plane), plane), cutter.subject_doubt())
        return Draft(marks, cutter, part, cutter.settle(self._choice(cutter, part, marks), plane))

    def preview(self, draft: Draft) -> np.ndarray:
        """Return the draft's alpha within a small plane of the whole picture."""
        shape, seen = self.session.picture.shape, draft.cutter.levels[-1].shape
        if seen == shape:
            return draft.alpha
        small = scaled_shape(shape, min(len(draft.alpha) / seen[0], LARGEST_PREVIEW / max(shape)))
        rows, columns = (
            slice(span.start * length // full, math.ceil(span.stop * length / full))
            for span, length, full in zip(draft.part, small, shape, strict=True)
        )
        alpha = resized(draft.alpha, (rows.stop - rows.start, columns.stop - columns.start))
        return placed(alpha, (rows, columns), small)

    def matte(self, draft: Draft) -> np.ndarray:
        """Return the draft's alpha at full size."""
        plane = _plane(draft.marks, draft.cutter.levels[-1].shape, draft.part)
        return placed(draft.cutter.enlarge(draft.alpha, plane), draft.part, self.session.picture.shape)
