"""Score classes that are taught by a few strokes on four pictures, on the other pictures of their folder.

The strokes are simulated from people's labels. In marks and labels k is class k, and 0 is unmarked or not judged.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from scoring.files import listed, read, read_stored

TAUGHT = 4
"""So many pictures of a folder get strokes."""
STROKES = 4
"""For each class, in each of those pictures."""
STROKE_LENGTH = 0.15
"""At most, as a share of the long side."""
CLEARANCE = 0.008
"""How far strokes keep from a class's border where there is room, as a share of the long side."""
WOBBLE = 0.08
"""The standard deviation of a stroke's turn at each pixel, in radians."""
SWERVES = np.array([0, 0.4, -0.4, 0.8, -0.8, 1.3, -1.3])
"""The further turns that a stroke tries, in order, to stay in its class."""

Labelled = tuple[np.ndarray, np.ndarray]
"""An RGB picture, and uint8 (H, W) of classes."""
Classify = Callable[[np.ndarray], np.ndarray]
Teach = Callable[[list[Labelled]], Classify]


class Learned(NamedTuple):
    overlap: float  # intersection over union, averaged over the classes
    area_error: float  # the mean share of a picture that a table of its classes' areas gets wrong


def _stroke(room: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the (x, y) points of a line that starts anywhere in `room`, and bends to stay there."""
    point = np.array(np.divmod(rng.choice(np.flatnonzero(room)), room.shape[1]), float)
    angle, points = rng.uniform(0, 2 * np.pi), [point]
    for _ in range(round(STROKE_LENGTH * max(room.shape))):
        for turn in rng.normal(0, WOBBLE) + SWERVES:
            ahead = points[-1] + [np.sin(angle + turn), np.cos(angle + turn)]
            y, x = np.rint(ahead).astype(int)
            if 0 <= y < room.shape[0] and 0 <= x < room.shape[1] and room[y, x]:
                angle += turn
                points.append(ahead)
                break
    return np.rint(points).astype(np.int32)[:, ::-1].copy()


def scribble(truth: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return marks as people draw them: away from borders, and away from each other."""
    marks = np.zeros_like(truth)
    for number in np.unique(truth[truth > 0]):
        depth = cv2.distanceTransform((truth == number).view(np.uint8), cv2.DIST_L2, 3)
        room = depth >= min(CLEARANCE * max(truth.shape), np.median(depth[depth > 0]))
        drawn = np.zeros_like(truth)
        for _ in range(STROKES):
            fresh = room & (cv2.dilate(drawn, np.ones((15, 15))) == 0)
            if fresh.any():
                cv2.polylines(drawn, [_stroke(fresh, rng)], False, 1, 2)
        marks[(drawn > 0) & (truth == number)] = number
    return marks


def cases(folder: Path) -> tuple[list[Labelled], list[Labelled]]:
    """Return the pictures to teach with their marks, and the others with their true labels."""
    paths = sorted(folder.glob("images/*.jpg"))
    pairs = [(read(path), read_stored(folder / "truth" / f"{path.stem}.png")) for path in paths]
    rng = np.random.default_rng(0)
    return [(rgb, scribble(truth, rng)) for rgb, truth in pairs[:TAUGHT]], pairs[TAUGHT:]


def score_set(teach: Teach, folder: Path) -> Learned:
    examples, others = cases(folder)
    classify, size = teach(examples), 1 + len((folder / "names.txt").read_text("utf-8").split())
    confusions = []
    for rgb, truth in others:
        joint = np.bincount((truth.astype(int) * size + classify(rgb)).ravel(), minlength=size**2)
        confusions.append(joint.reshape(size, size)[1:, 1:])
    total = np.sum(confusions, axis=0)
    overlaps = total.diagonal() / (total.sum(0) + total.sum(1) - total.diagonal())
    return Learned(overlaps.mean(), np.mean([abs(one.sum(0) - one.sum(1)).sum() / 2 / one.sum() for one in confusions]))


def score(teach: Teach) -> dict[str, Learned]:
    """Return each folder's scores under its name, and their means under "mean"."""
    scores = {folder.name: score_set(teach, folder) for folder in listed("classes") if folder.is_dir()}
    return scores | {"mean": Learned(*np.mean(list(scores.values()), axis=0))}
