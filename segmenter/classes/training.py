"""From the samples of some pictures to a classifier."""

from collections.abc import Sequence

import numpy as np

from segmenter.classes.bands import check_alike
from segmenter.classes.samples import TaughtPicture
from segmenter.classes.trained import Trained
from segmenter.errors import SegmenterError
from segmenter.settings.palette import Named


def marked_classes(pictures: Sequence[TaughtPicture]) -> frozenset[int]:
    return frozenset().union(*(picture.marked for picture in pictures))


def check_marked(classes: Sequence[Named], pictures: Sequence[TaughtPicture]) -> None:
    """Refuse classes that would be of no use in a file: one alone, or one that can never be found."""
    marked = marked_classes(pictures)
    if not marked:
        raise SegmenterError("Nothing is marked. Paint a few strokes of each of two classes or more.")
    if len(classes) == 1:
        raise SegmenterError(
            f"Only one class is marked, '{classes[0].name}'. Mark at least two, such as a thing and its ground."
        )
    for number, one in enumerate(classes, 1):
        if number not in marked:
            raise SegmenterError(f"Class {number}, '{one.name}', has no marks. Paint some, or leave the class out.")


def train(classes: tuple[Named, ...], pictures: Sequence[TaughtPicture], kind: str) -> Trained:
    """At least two classes must be marked. One that is not is never found. Deep needs deep samples of every picture."""
    for picture in pictures:
        check_alike(picture.name, picture.reading, pictures[0].reading)
    numbers = np.hstack([picture._classes for picture in pictures])  # noqa: SLF001
    rows = np.vstack([picture._rows for picture in pictures])  # noqa: SLF001
    means = [rows[numbers == k].mean(axis=0) if k in numbers else rows[0] + 1e4 for k in range(1, len(classes) + 1)]
    return Trained(classes, kind, pictures[0].reading, tuple(pictures), np.array(means))
