"""The training samples of one picture. They are all that teaching needs, so the picture itself may go."""

import dataclasses
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from segmenter.classes.bands import Reading, reading_of
from segmenter.classes.features import ClassFeatures

LARGEST_SAMPLES = 2**25
"""In bytes: no picture's samples are larger when encoded."""


@dataclass(frozen=True, eq=False)
class TaughtPicture:
    name: str
    """For people: usually that of its file."""
    kind: str
    """BASIC or DEEP. Deep samples also serve a basic classifier."""
    reading: Reading
    _classes: np.ndarray
    _rows: np.ndarray

    @property
    def marked(self) -> frozenset[int]:
        """The classes that it has samples of, from 1."""
        return frozenset(np.unique(self._classes).tolist())

    def renumbered(self, numbers: Sequence[int]) -> "TaughtPicture":
        """Class k becomes `numbers[k]`. Those that become 0 are forgotten."""
        classes = np.array(numbers, np.uint8)[self._classes]
        return dataclasses.replace(self, _classes=classes[classes > 0], _rows=self._rows[classes > 0])


def take_samples(features: ClassFeatures, marks: np.ndarray, name: str) -> TaughtPicture:
    """`marks` is uint8 of the picture's shape: 0, or a class from 1. Marks on transparent pixels do not count."""
    picture, small = features.picture, features.small
    y, x = np.nonzero(marks if picture.alpha is None else marks * (picture.alpha > 0))
    y, x = y[:: 1 + len(y) // 5000], x[:: 1 + len(y) // 5000]
    rows = small[y * len(small) // len(marks), x * small.shape[1] // marks.shape[1]]
    return TaughtPicture(name, features.kind, reading_of(picture), marks[y, x], rows)


def encode_samples(taught: TaughtPicture) -> bytes:
    """The same samples give the same bytes."""
    file = io.BytesIO()
    file.write(json.dumps([taught.name, taught.kind, taught.reading]).encode() + b"\n")
    np.save(file, taught._classes)  # noqa: SLF001
    np.save(file, taught._rows)  # noqa: SLF001
    return file.getvalue()


def decode_samples(content: bytes) -> TaughtPicture:
    """Nothing in `content` is trusted. Whatever is wrong raises some exception, which the caller reports as damage."""
    file = io.BytesIO(content)
    name, kind, (stretch, bands, counts) = json.loads(file.readline())
    reading = Reading(stretch, bands and tuple(bands), tuple(counts))
    return TaughtPicture(name, kind, reading, np.load(file), np.load(file))
