"""The two kinds of mark, what a person does to make a cut-out in the app, and the files that it is saved as."""

from dataclasses import dataclass
from typing import NamedTuple

from segmenter.settings.options import Option
from segmenter.settings.segmentation import BASIC, DEEP

KEEP, DROP = 1, 2
MARK, BOX, TOUCH = "mark", "box", "touch"
"""A mark guides the choice of the thing. A touch of the hard brush sets just its own pixels, last of all."""
ROOM = 0.35
"""In lengths of the box: how far a thing may reach around a mark that lies beyond the box."""
CUT_OUT_FORMATS = {".png": "PNG", ".webp": "WebP"}
GROW = Option("grow", "Grow", int, 0, "Move the edge out by so many pixels, or in if below 0.", -100, 100)
FEATHER = Option("feather", "Feather", int, 0, "Soften the edge over so many pixels to each side.", 0, 100)


@dataclass(frozen=True)
class Gesture:
    tool: str
    kind: int
    """KEEP or DROP, for the thing as it is before any inverting."""
    points: tuple[tuple[float, float], ...]
    """x and y in the picture, along a stroke or at two corners of a box. Pixel 0 runs from 0 to 1."""
    radius: float = 0.0

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom of its points."""
        across, down = zip(*self.points, strict=True)
        return min(across), min(down), max(across), max(down)


def _within(point: tuple[float, float], box: Gesture) -> bool:
    left, top, right, bottom = box.bounds
    return left <= point[0] < right and top <= point[1] < bottom


def with_room(marks: tuple[Gesture, ...]) -> tuple[Gesture, ...]:
    """Widen the box around what is marked to keep beyond it, after it was drawn."""
    place = next((place for place, mark in enumerate(marks) if mark.tool == BOX), None)
    if place is None:
        return marks
    box = marks[place]
    left, top, right, bottom = box.bounds
    room = ROOM * max(right - left, bottom - top)
    kept = (point for mark in marks[place + 1 :] if mark.kind == KEEP for point in mark.points)
    for x, y in (point for point in kept if not _within(point, box)):
        left = min(left, x - room)
        top = min(top, y - room)
        right = max(right, x + room)
        bottom = max(bottom, y + room)
    return (*marks[:place], Gesture(BOX, KEEP, ((left, top), (right, bottom))), *marks[place + 1 :])


class MatteKey(NamedTuple):
    """All that decides a matte, which is a cut-out's alpha before it is finished."""

    marks: tuple[Gesture, ...]
    subject: bool
    features: str


@dataclass(frozen=True)
class CutOutEdits:
    """All that decides a cut-out in the app."""

    gestures: tuple[Gesture, ...] = ()
    inverted: bool = False
    grow: int = 0
    feather: int = 0
    fill_holes: bool = False
    subject: bool = False
    """Whether it starts from the picture's subject, which the marks correct. That takes deep features."""
    features: str = BASIC

    @property
    def marks(self) -> tuple[Gesture, ...]:
        """The marks, and the last box among them. That replaces the earlier marks beyond it."""
        marks: list[Gesture] = []
        for gesture in self.gestures:
            if gesture.tool == BOX:
                marks = [one for one in marks if one.tool == MARK and any(_within(at, gesture) for at in one.points)]
            if gesture.tool != TOUCH:
                marks.append(gesture)
        return tuple(marks)

    @property
    def is_blank(self) -> bool:
        return not (self.subject or self.gestures)

    @property
    def has_matte(self) -> bool:
        """Whether a thing is to be found in the picture, and is not just painted with the hard brush."""
        return self.subject or bool(self.marks)

    @property
    def needs_model(self) -> bool:
        """Whether making its matte does."""
        return self.has_matte and self.features == DEEP

    @property
    def matte_key(self) -> MatteKey:
        return MatteKey(self.marks, self.subject, self.features)


THE_SUBJECT = CutOutEdits(subject=True, features=DEEP)
"""Where the model is there, each picture starts with this."""
