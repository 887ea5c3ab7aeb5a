"""The training samples of one picture. They are all that teaching needs, so the picture itself may go."""

import dataclasses
import functools
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from segmenter.classes.bands import Reading, reading_of, stored_reading
from segmenter.classes.layout import CHANNELS, FILTERS, MOST_SAMPLES, TOKENS
from segmenter.classes.storing import joined, parted
from segmenter.runtime.archive import Archive
from segmenter.settings.segmentation import DEEP, FEATURES
from segmenter.settings.stored import need, numbers, typed

if TYPE_CHECKING:
    from segmenter.classes.features import ClassFeatures

FORMAT_VERSION = 1
LARGEST_SAMPLES = 2**21
"""In bytes: no picture's samples are larger when encoded."""
LONGEST_NAME = 1024
CORNERS = 4
LARGEST_SIDE = 2**20
HALF = "<f2"
"""Samples are held as they are stored, so that teaching goes on from a file just as it would have without."""


@dataclass(frozen=True, eq=False)
class TaughtPicture:
    name: str
    """For people: usually that of its file."""
    kind: str
    """BASIC or DEEP. Deep samples also serve a basic classifier."""
    reading: Reading
    side: float
    """Of a square with as many pixels."""
    sharpness: float
    classes: np.ndarray
    """uint8 (samples,), from 1. An unmarked pixel has the class of the stroke that it lies beside."""
    is_marked: np.ndarray
    filters: np.ndarray
    """(FILTERS, samples)."""
    tokens: np.ndarray
    """(tokens, CHANNELS): those around the samples."""
    corners: np.ndarray
    """(4, samples): the rows of `tokens` that each sample lies between. With basic features it is (0, samples)."""
    corner_weights: np.ndarray

    @functools.cached_property
    def marked(self) -> frozenset[int]:
        """The classes that it has samples of."""
        return frozenset(np.unique(self.classes[self.is_marked]).tolist())

    def only(self, kept: np.ndarray) -> "TaughtPicture":
        """Return it with just the samples where `kept` is true, and the tokens around them."""
        used, corners = np.unique(self.corners[:, kept], return_inverse=True)
        return dataclasses.replace(
            self,
            classes=self.classes[kept],
            is_marked=self.is_marked[kept],
            filters=self.filters[:, kept],
            tokens=self.tokens[used],
            corners=corners.reshape(len(self.corners), kept.sum()).astype("<u2"),
            corner_weights=self.corner_weights[:, kept],
        )

    def renumbered(self, numbers: Sequence[int]) -> "TaughtPicture":
        """Class k becomes `numbers[k]`. Those that become 0 are forgotten."""
        classes = np.array(numbers, np.uint8)[self.classes]
        return dataclasses.replace(self, classes=classes).only(classes > 0)


def take_samples(features: "ClassFeatures", marks: np.ndarray, name: str) -> TaughtPicture:
    """`marks` is uint8 of the picture's shape: 0, or a class from 1. Marks on transparent pixels do not count."""
    from segmenter.classes.picking import picked
    from segmenter.classes.planes import corners
    from segmenter.classes.scales import sharpness, side_of

    picture, scales = features.picture, features.scales(features.picture.shape)
    y, x, classes, is_marked = picked(marks, picture)
    tokens, (cells, weights) = np.empty((0, CHANNELS)), np.empty((2, 0, len(y)), int)
    if features.kind == DEEP:
        grid = features.tokens()
        tokens, (cells, weights) = grid.reshape(-1, CHANNELS), corners(y, x, picture.shape, grid.shape[:2])
    return TaughtPicture(
        name=name[:LONGEST_NAME],
        kind=features.kind,
        reading=reading_of(picture),
        side=side_of(picture.shape),
        sharpness=sharpness(scales.rgb),
        classes=classes,
        is_marked=is_marked,
        filters=scales.at(y, x).astype(HALF) if len(y) else np.empty((len(FILTERS), 0), HALF),
        tokens=tokens.astype(HALF),
        corners=cells,
        corner_weights=weights.astype(HALF),
    ).only(np.ones(len(y), bool))


def encode_samples(taught: TaughtPicture) -> bytes:
    """Return a line of JSON and then the arrays. The same samples give the same bytes."""
    head = {
        "format_version": FORMAT_VERSION,
        "name": taught.name,
        "features": taught.kind,
        "reading": taught.reading._asdict(),
        "side": taught.side,
        "sharpness": taught.sharpness,
        "samples": len(taught.classes),
        "tokens": len(taught.tokens),
    }
    arrays = taught.classes, taught.is_marked, taught.filters, taught.tokens, taught.corners, taught.corner_weights
    return json.dumps(head).encode() + b"\n" + joined(arrays)


def _count(value: Any, most: int) -> int:
    need(0 <= typed(value, int, "its samples") <= most, "its samples")
    return value


def decode_samples(content: bytes) -> TaughtPicture:
    """Nothing in `content` is trusted. Whatever is wrong raises some exception, which the caller reports as damage."""
    line, _, body = content.partition(b"\n")
    head = json.loads(line)
    need(head["format_version"] == FORMAT_VERSION, "the version of its samples")
    name, kind = typed(head["name"], str, "a picture's name"), typed(head["features"], str, "its features")
    need(len(name) <= LONGEST_NAME and kind in FEATURES.words, "its samples")
    (side,) = numbers([head["side"]], 1, LARGEST_SIDE, "a picture's size")
    (sharpness,) = numbers([head["sharpness"]], -100, 100, "its samples")
    count, token_count = _count(head["samples"], MOST_SAMPLES), _count(head["tokens"], 2 * TOKENS)
    around = (CORNERS if kind == DEEP else 0), count
    layout = [("u1", (2, count)), (HALF, (len(FILTERS), count)), (HALF, (token_count, CHANNELS))]
    layout += [("<u2", around), (HALF, around)]
    (classes, is_marked), filters, tokens, corners, weights = parted(body, layout, "its samples")
    need(classes.all() and (corners < token_count).all() and (abs(weights) <= 1).all(), "its samples")
    need(set(classes.tolist()) == set(classes[is_marked > 0].tolist()), "its samples")
    reading = stored_reading(head["reading"])
    return TaughtPicture(
        name, kind, reading, side, sharpness, classes, is_marked > 0, filters, tokens, corners, weights
    )


def read_samples(archive: Archive, member: str, sizes: list[Any]) -> tuple[TaughtPicture, ...]:
    """Read those of several pictures, which follow each other in one member. They have these sizes in bytes."""
    need(all(0 < typed(size, int, "its samples") <= LARGEST_SAMPLES for size in sizes), "its samples")
    need(sum(sizes) <= archive.size, "its samples")
    content = io.BytesIO(archive.read(member, sum(sizes)))
    return tuple(decode_samples(content.read(size)) for size in sizes)
