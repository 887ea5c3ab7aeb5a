"""The classes that a person is teaching, with their strokes on every picture, as frozen values."""

import dataclasses
import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from segmenter.classes.bands import Reading
from segmenter.imaging.picture import Picture
from segmenter.settings.classes import usual_color, usual_name
from segmenter.settings.palette import Named, one_line
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.classes.samples import TaughtPicture

ERASED = 0
"""The class of the eraser's strokes."""
FEWEST_CLASSES = 2
"""A classifier needs marks of so many."""
FIRST_CLASSES = tuple(Named(usual_color(number), usual_name(number)) for number in range(1, FEWEST_CLASSES + 1))
NAMELESS = "Pasted image"


class ClassStroke(NamedTuple):
    number: int
    """Of its class, from 1, or ERASED."""
    points: tuple[tuple[float, float], ...]
    """x and y in the picture. Pixel 0 runs from 0 to 1."""
    radius: float


def _path_of(picture: Picture) -> Path | None:
    return Path(os.path.abspath(picture.path)) if picture.path else None


def fingerprint_of(picture: Picture) -> int:
    """It changes when the picture's file is replaced, or is read in another way."""
    checksum = zlib.crc32(repr((picture.stretched, picture.bands, picture.levels)).encode())
    for plane in (picture.rgb, picture.alpha):
        checksum = checksum if plane is None else zlib.crc32(np.ascontiguousarray(plane).data, checksum)
    return checksum


@dataclass(frozen=True)
class MarkedPicture:
    """A picture that teaches. One from a classifier's file has only its name and its samples.

    A new stroke drops the samples, so that no step of undo keeps megabytes of its own.
    """

    name: str
    path: Path | None = None
    shape: tuple[int, int] = (0, 0)
    strokes: tuple[ClassStroke, ...] = ()
    key: object = field(default_factory=object)
    """Tells it from other pictures, whatever its strokes become."""
    samples: "TaughtPicture | None" = field(default=None, compare=False)
    numbers: tuple[int, ...] = field(default=(), compare=False)
    """What each class of the samples is called now, if classes have been removed since they were taken."""
    picture: Picture | None = field(default=None, compare=False)
    """It is held for as long as there are no samples."""
    fingerprint: int | None = field(default=None, compare=False)
    """Of the picture that was on show when the samples were taken, if that is known."""

    @property
    def marked(self) -> frozenset[int]:
        """The classes that it teaches. Until there are samples, that includes any whose strokes are all erased."""
        if self.samples is None:
            return frozenset(stroke.number for stroke in self.strokes) - {ERASED}
        return frozenset(self.numbers[one] if self.numbers else one for one in self.samples.marked) - {ERASED}

    def serves(self, kind: str) -> bool:
        """Say whether it has samples for a classifier with these features."""
        return self.samples is not None and kind in (BASIC, self.samples.kind)

    def taught(self) -> "TaughtPicture":
        assert self.samples
        return self.samples.renumbered(self.numbers) if self.numbers else self.samples

    def marks(self) -> np.ndarray:
        """Return uint8 at full size: each pixel's class, or 0."""
        from segmenter.imaging.strokes import draw_stroke

        marks = np.zeros(self.shape, np.uint8)
        for number, points, radius in self.strokes:
            draw_stroke(marks, points, radius, number)
        return marks

    def has_marks(self) -> bool:
        if self.picture is None:
            return bool(self.marked)
        alpha = self.picture.alpha
        return bool(self.marks().any(where=True if alpha is None else alpha > 0))

    def with_samples(self, samples: "TaughtPicture", fingerprint: int | None = None) -> "MarkedPicture":
        return dataclasses.replace(self, samples=samples, numbers=(), picture=None, fingerprint=fingerprint)

    def without_samples(self, picture: Picture) -> "MarkedPicture":
        return dataclasses.replace(self, samples=None, numbers=(), picture=picture, fingerprint=None)

    def renumbered(self, numbers: Sequence[int]) -> "MarkedPicture":
        """Class k becomes `numbers[k]`. A stroke of a removed class still erases what it covered."""
        strokes = tuple(stroke._replace(number=numbers[stroke.number]) for stroke in self.strokes)
        combined = tuple(numbers[one] for one in self.numbers) if self.numbers else tuple(numbers)
        key = self.key if strokes else object()  # Without strokes, nothing else would show that it has changed.
        return dataclasses.replace(self, strokes=strokes, numbers=combined, key=key)


@dataclass(frozen=True)
class Teaching:
    """All that decides a classifier in the app. It carries over from picture to picture."""

    classes: tuple[Named, ...] = FIRST_CLASSES
    pictures: tuple[MarkedPicture, ...] = ()
    """In the order of their first strokes. Each has some mark."""
    features: str = DEEP
    """Those that are wanted. Basic ones stand in while deep ones cannot be had."""
    open_key: object = field(default_factory=object, compare=False)
    """The key that the open picture has among them, or will have after its first stroke."""

    @property
    def is_blank(self) -> bool:
        return not self.pictures and self.classes == FIRST_CLASSES

    @property
    def strokes(self) -> tuple[ClassStroke, ...]:
        """Those on the open picture."""
        return next((one.strokes for one in self.pictures if one.key is self.open_key), ())

    @property
    def marked(self) -> frozenset[int]:
        return frozenset().union(*(one.marked for one in self.pictures))

    @property
    def reading(self) -> Reading | None:
        """How the pictures other than the open one were read, if there are any."""
        others = (one for one in self.pictures if one.key is not self.open_key)
        return next((one.samples.reading for one in others if one.samples), None)

    def _of_file(self, picture: Picture) -> list[MarkedPicture]:
        """Return those that were read from this picture's file, whatever size that had then."""
        file = picture.path and os.path.realpath(picture.path)
        return [one for one in self.pictures if one.path and os.path.realpath(one.path) == file]

    def resized(self, picture: Picture) -> MarkedPicture | None:
        """Return what was taught on the open `picture` when its file had another size, unless it has new strokes."""
        return None if self.strokes else next(iter(self._of_file(picture)), None)

    def at_picture(self, picture: Picture) -> "Teaching":
        """Return it with this picture as the open one. Strokes on a file that has changed size do not fit it."""
        keys = (one.key for one in self._of_file(picture) if one.shape == picture.shape)
        return dataclasses.replace(self, open_key=next(keys, object()))

    def without_picture(self, key: object) -> "Teaching":
        return dataclasses.replace(self, pictures=tuple(one for one in self.pictures if one.key is not key))

    def with_strokes(self, picture: Picture, strokes: tuple[ClassStroke, ...]) -> "Teaching":
        """Return it with these strokes on the open `picture`. If they leave no mark, that picture is forgotten."""
        name = one_line(picture.path.name) if picture.path else NAMELESS
        new = MarkedPicture(name, _path_of(picture), picture.shape, strokes, self.open_key, picture=picture)
        may_be_empty = len(strokes) <= 1 or strokes[-1].number == ERASED
        if may_be_empty and not new.has_marks():
            return self.without_picture(self.open_key)
        by_key = {one.key: one for one in (*self.pictures, new)}
        return dataclasses.replace(self, pictures=tuple(by_key.values()))

    def without_class(self, number: int) -> "Teaching":
        """The later classes move up. A picture that taught nothing else is forgotten."""
        numbers = (*range(number), ERASED, *range(number, len(self.classes)))
        pictures = (one.renumbered(numbers) for one in self.pictures)
        classes = self.classes[: number - 1] + self.classes[number:]
        return dataclasses.replace(self, classes=classes, pictures=tuple(one for one in pictures if one.has_marks()))
