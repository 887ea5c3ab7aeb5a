"""The things to cut out, from public data: people's masks and true mattes. Each photograph lies in one fold."""

import functools
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from bench.common import data, read
from scoring import bsds, cutouts, mattes, subjects

FOLDS = 4
UNJUDGED = 128
THUMBNAIL = 24
SAME_PHOTOGRAPH = 0.95
"""The correlation of two grey thumbnails. The public sets share photographs, under other names and at other sizes."""
REPORTED = "subjects/val"
"""Stands for the name of a photograph on which the subject is scored. Nothing is trained on those."""
LEAST_PART = 0.1
"""Of a subject in several parts, one with this share is also a thing by itself."""
Random = np.random.Generator


class Subject(NamedTuple):
    photo: str  # all that is made from one photograph shares its fold
    rgb: np.ndarray
    alphas: list[np.ndarray]  # uint8, for each thing in the picture
    soft: bool = False  # whether those are true mattes; in a mask, UNJUDGED is not judged
    marks: np.ndarray | None = None  # that a person made, for the first thing
    drawn: bool = False  # whether it is flat art, whose `alphas` are its top shape, all its shapes, and its ground
    opacity: np.ndarray | None = None  # the picture's own
    main: int | None = None  # which of `alphas` is the picture's subject, if that is known


def fold_of(photo: str) -> int:
    return zlib.crc32(photo.encode()) % FOLDS


def _thumbnail(rgb: np.ndarray) -> np.ndarray:
    grey = cv2.resize(rgb, (THUMBNAIL, THUMBNAIL), interpolation=cv2.INTER_AREA).mean(axis=2).ravel()
    grey -= grey.mean()
    return grey / np.linalg.norm(grey)


@functools.cache
def _known_photographs() -> tuple[list[str], np.ndarray]:
    folders = (
        "subjects/val/images",
        "bsds500/images/*",
        "cutouts/iseg/images",
        "subjects/train/images",
        "matting/images",
    )
    paths = [path for folder in folders for path in sorted(data().glob(f"{folder}/*"))]
    names = [REPORTED if path.match(f"{REPORTED}/*/*") else path.stem for path in paths]
    return names, np.array([_thumbnail(read(path)) for path in paths])


def photo_of(rgb: np.ndarray) -> str:
    """Return the first name under which the public sets hold this photograph."""
    names, thumbnails = _known_photographs()
    return names[np.flatnonzero(thumbnails @ _thumbnail(rgb) > SAME_PHOTOGRAPH)[0]]


def masked(name: str) -> list[Subject]:
    return [Subject(photo_of(rgb), rgb, [truth], marks=strokes) for rgb, truth, strokes in cutouts.cases(name)]


def matted() -> list[Subject]:
    return [Subject(photo_of(rgb), rgb, [alpha], True, marks, main=0) for rgb, marks, alpha in mattes.cases()]


def salient() -> Iterator[Subject]:
    for rgb, mask in subjects.cases("train"):
        count, parts = cv2.connectedComponents(mask.view(np.uint8))
        large = [parts == part for part in range(1, count) if (parts == part).sum() > LEAST_PART * mask.sum()]
        things = [mask, *large[:2]] if len(large) > 1 else [mask]
        yield Subject(photo_of(rgb), rgb, [thing * np.uint8(255) for thing in things], main=0)


def _rim(plane: np.ndarray) -> np.ndarray:
    return np.concatenate([plane[0], plane[-1], plane[:, 0], plane[:, -1]])


def _things_in(truths: list[np.ndarray], rng: Random) -> list[np.ndarray]:
    """Find things in the coarsest segmentations: islands among the segments that lie along the frame."""
    things: list[np.ndarray] = []
    for truth in sorted(truths, key=np.max)[:3]:
        areas = np.bincount(truth.ravel())
        along = np.bincount(_rim(truth), minlength=len(areas))
        ground = (along > 0.12 * along.sum()) | (along > np.maximum(0.02 * along.sum(), 2 * np.sqrt(areas)))
        count, islands = cv2.connectedComponents((~ground[truth]).view(np.uint8))
        for thing in (islands == number for number in range(1, count)):
            new = all((thing & other).sum() < 0.6 * (thing | other).sum() for other in things)
            if new and 0.01 < thing.mean() < 0.5 and _rim(thing).mean() < 0.15:
                things.append(thing)
    things = things[:2]
    if rng.random() < 0.15 and (areas.max() < 0.8 * truth.size):  # Some people want the sky.
        things.append(truth == areas.argmax())
    return [thing * np.uint8(255) for thing in things]


def segmented(taken: set[str], rng: Random) -> Iterator[Subject]:
    """Yield the things of BSDS500 `train`, but for the photographs in `taken`."""
    for rgb, truths in bsds.cases("train"):
        if (photo := photo_of(rgb)) not in taken and (things := _things_in(truths, rng)):
            yield Subject(photo, rgb, things)
