"""Marks as one plane of KEEP, DROP and 0: made from a caller's clicks and box, and shrunk to a smaller picture."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from segmenter.errors import SegmenterError, SettingError
from segmenter.imaging.parts import Box
from segmenter.imaging.pyramid import spread
from segmenter.runtime.jit import kernel
from segmenter.settings.cutouts import DROP, KEEP
from segmenter.settings.options import is_number

Point = Sequence[float]
"""x and y, in pixels from the top left."""
Clicks = Sequence[np.ndarray]
"""Each click's y and x, in shares of the height and the width. Those of one kind are in the order given."""
Shape = tuple[int, int]
LARGEST = 2**53


class Gathered(NamedTuple):
    plane: np.ndarray  # of KEEP, DROP and 0
    clicks: Sequence[tuple[int, int]] = ()  # y and x of the points among those marks, in their order
    notes: Sequence[str] = ()


def _numbers(value: Any, count: int) -> list[float] | None:
    """Return so many finite numbers, if that is what `value` holds."""
    try:
        items = list(value)
    except TypeError:
        return None
    real = all(is_number(item) and -LARGEST < item < LARGEST for item in items)
    return items if real and len(items) == count and not isinstance(value, bytes) else None


def _size(shape: tuple[int, ...]) -> str:
    return f"{shape[1]} x {shape[0]}"


def _pixels(name: str, points: Iterable[Point] | None, shape: Shape) -> list[tuple[int, int]]:
    """Return y and x of each click."""
    if points is not None and not isinstance(points, Iterable):
        raise SettingError(f"{name} must be a list of points like [(120, 80)], not {points!r:.40}.")
    pixels = []
    for point in () if points is None else points:
        if not (pair := _numbers(point, 2)):
            raise SettingError(f"{name} must be a list of points like [(120, 80)], but it holds {point!r:.40}.")
        x, y = map(math.floor, pair)
        if not (0 <= x < shape[1] and 0 <= y < shape[0]):
            raise SettingError(
                f"The {name} point {x},{y} lies outside the {_size(shape)} image. "
                "Give x and y in pixels from the top left, starting at 0."
            )
        pixels.append((y, x))
    return pixels


def box_slices(box: Sequence[float], shape: Shape) -> Box:
    """Return the part of a box that lies within the picture."""
    if not (four := _numbers(box, 4)):
        raise SettingError(f"box must be four numbers: left, top, width and height, not {box!r:.40}.")
    left, top, width, height = map(round, four)
    named = f"The box {left},{top},{width},{height}"
    remedy = "Give left, top, width and height in pixels."
    if min(width, height) < 1:
        raise SettingError(f"{named} is empty. {remedy}")
    if left >= shape[1] or top >= shape[0] or left + width <= 0 or top + height <= 0:
        raise SettingError(f"{named} lies outside the {_size(shape)} image. {remedy}")
    return np.s_[max(top, 0) : top + height, max(left, 0) : left + width]


def _plane(marks: Any, shape: Shape) -> np.ndarray:
    if not isinstance(marks, np.ndarray) or marks.ndim != 2 or marks.dtype.kind not in "uib":
        raise SegmenterError("The marks are no array of whole numbers (H, W). Pass uint8: 1 to keep, 2 to drop.")
    if marks.shape != shape:
        raise SegmenterError(f"The marks are {_size(marks.shape)}, the image {_size(shape)}. Give them the same size.")
    if marks.min() < 0 or marks.max() > DROP:
        odd = marks.min() if marks.min() < 0 else marks.max()
        raise SegmenterError(f"The marks hold the value {odd}. Use 1 to keep, 2 to drop and 0 for the rest.")
    return np.array(marks, np.uint8, order="C")


def gather_marks(
    shape: Shape,
    keep: Iterable[Point] | None,
    drop: Iterable[Point] | None,
    box: Sequence[float] | None,
    marks: np.ndarray | None,
    subject: bool = False,
) -> Gathered:
    """Check the marks, and draw them into one plane."""
    plane = np.zeros(shape, np.uint8) if marks is None else _plane(marks, shape)
    notes, clicks = [], []
    if box is not None:
        within, painted = box_slices(box, shape), plane
        plane = np.full(shape, DROP, np.uint8)
        plane[within] = painted[within]
        if marks is not None and np.count_nonzero(painted == KEEP) > np.count_nonzero(plane[within] == KEEP):
            notes.append("Some keep marks lie beyond the box, and were dropped. Widen the box to keep them.")
    for name, kind, points in (("drop", DROP, drop), ("keep", KEEP, keep)):
        for y, x in _pixels(name, points, shape):
            if plane[y, x] not in (0, kind):
                other = "is also marked to keep" if kind == DROP else "lies beyond the box, or is also marked to drop"
                raise SettingError(f"The {name} point {x},{y} {other}. Move or remove one of the two.")
            plane[y, x] = kind
            clicks.append((y, x))
    if box is None and not subject and not plane.any():
        raise SettingError(
            "Nothing is marked. Give a point to keep or to drop, a box or painted marks, or subject=True."
        )
    return Gathered(plane, clicks, notes)


@kernel
def _pool(marks: Any, rows: Any, columns: Any, line: Any, small: Any) -> None:
    for y in range(len(marks)):
        source = marks[y]
        for x in range(len(line)):
            line[x] |= source[x]
        if y + 1 == len(marks) or rows[y + 1] != rows[y]:
            target = small[rows[y]]
            for x in range(len(line)):
                if line[x]:
                    target[np.uint32(columns[x])] |= line[x]
                    line[x] = 0


def shrink_marks(marks: np.ndarray, shape: Shape) -> np.ndarray:
    """No mark is lost, so a small pixel may hold both kinds: KEEP + DROP."""
    if marks.shape == shape:
        return marks
    small = np.zeros(shape, np.uint8)
    rows, columns = (spread(*lengths) for lengths in zip(shape, marks.shape, strict=True))
    _pool(np.ascontiguousarray(marks), rows, columns, np.zeros(len(columns), np.uint8), small)
    return small
