"""A cut-out from gestures in order, as the app makes it. Each correction changes only what hangs together with it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.selection.choosing import Selection
from segmenter.cutout.selection.correcting import Step, make_mark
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


def _first_marks(marks: Marks, subject: bool) -> int:
    """Return how many gestures there are before the first result that a person would correct."""
    boxes = [count for count, gesture in enumerate(marks, 1) if gesture.tool == BOX]
    kept = [count for count, gesture in enumerate(marks, 1) if gesture.kind == KEEP]
    return (boxes or ([0] if subject else kept) or [len(marks)])[0]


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
        self._choices: dict[tuple[bool, Marks], Selection] = {}

    def _choice(self, cutter: Cutter, part: Box, marks: Marks, subject: bool) -> Selection:
        if cutter is not self._cutter:
            self._cutter, self._choices = cutter, {}
        choices, shape, first = self._choices, cutter.levels[0].shape, _first_marks(marks, subject)
        for count in range(first, len(marks) + 1):
            progress.report()
            if (subject, marks[:count]) in choices:
                continue
            plane = cutter.shrunk(_plane(marks[:count], shape, part))
            if count == first:
                selection = cutter.selector.select(plane)
            else:
                gesture, before = marks[count - 1], choices[subject, marks[: count - 1]]
                places = np.flatnonzero(cutter.shrunk(_plane((gesture,), shape, part)))
                selection = cutter.selector.correct(
                    Step(cutter.scene, before), plane, make_mark(cutter.scene, gesture.kind == KEEP, places)
                )
            choices[subject, marks[:count]] = selection
        return choices[subject, marks]

    def draft(self, marks: Marks, subject: bool = False) -> Draft:
        """With `subject`, the marks correct the picture's subject. Without it, there must be some mark."""
        cutter, part = self.session.cutter_for(_undropped(marks, self.session.picture.shape))
        alpha = cutter.settle(self._choice(cutter, part, marks, subject), _plane(marks, cutter.levels[0].shape, part))
        return Draft(marks, cutter, part, alpha, 0.0 if marks else cutter.subject_doubt())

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
