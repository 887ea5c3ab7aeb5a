"""Score cut-outs against people's masks: from strokes that people drew, from a box, and from simulated clicks."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from scoring.files import data, listed, read, read_grey, read_stored

KEEP, DROP = 1, 2
UNJUDGED = 128
CLICK_RADIUS = 3
"""In pixels, at most."""
MOST_CLICKS = 20
GOALS = (0.85, 0.9)
"""The overlaps to which clicks are counted, which the field calls NoC@85 and NoC@90."""
BOX_MARGIN = 8
"""In pixels, around the object."""

Select = Callable[[np.ndarray], np.ndarray]
"""From marks, which are uint8 (H, W) of 0, KEEP and DROP, to a boolean mask."""
Start = Callable[[np.ndarray], Select]
"""Takes the RGB picture, so that a method may analyse it once for all its clicks."""


class Case(NamedTuple):
    rgb: np.ndarray
    truth: np.ndarray  # 255 on the object, 0 off it, or UNJUDGED
    strokes: np.ndarray | None = None


def _photograph(mask: Path, split: str) -> Path | None:
    """Berkeley's masks lie on BSDS500's photographs. Two objects in one are told apart by a letter."""
    own = mask.parents[1].glob(f"images/{mask.stem}.*")
    return next(own, None) or next(data().glob(f"bsds500/images/{split}/{mask.stem.rstrip('ab')}.jpg"), None)


def cases(name: str, split: str | None = None) -> Iterator[Case]:
    """Yield the set "iseg" or "berkeley". A `split` of BSDS500 keeps only the Berkeley masks on its photographs."""
    for mask in listed(f"cutouts/{name}/masks"):
        if photograph := _photograph(mask, split or "*"):
            strokes = mask.parents[1] / "strokes" / f"{mask.stem}.png"
            yield Case(read(photograph), read_grey(mask), read_stored(strokes) if strokes.exists() else None)
        elif not split:
            raise FileNotFoundError(f"{mask} has no photograph. docs/data.md says where it belongs.")


def overlap(mask: np.ndarray, truth: np.ndarray) -> float:
    """Return the intersection over union."""
    wanted = truth > UNJUDGED
    return (mask & wanted).sum() / ((mask & (truth != UNJUDGED)) | wanted).sum()


def _depth(area: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform(np.pad(area, 1).astype(np.uint8), cv2.DIST_L2, 0)[1:-1, 1:-1]


def click(marks: np.ndarray, mask: np.ndarray, truth: np.ndarray) -> None:
    """Mark the point deepest inside the error, as the field's benchmarks do."""
    missed, extra = (_depth(error) * (marks == 0) for error in ((truth > UNJUDGED) & ~mask, (truth < UNJUDGED) & mask))
    kind, depth = (DROP, extra) if extra.max() > missed.max() else (KEEP, missed)
    y, x = np.unravel_index(depth.argmax(), marks.shape)
    cv2.circle(marks, (int(x), int(y)), int(np.clip(depth[y, x] - 1, 0, CLICK_RADIUS)), kind, -1)


def overlaps_by_click(select: Select, truth: np.ndarray, first: np.ndarray | None = None) -> Iterator[float]:
    """Yield the overlap from the `first` marks, if there are any, and then after each click, without end."""
    marks, mask = np.zeros(truth.shape, np.uint8), np.zeros(truth.shape, bool)
    if first is not None:
        marks, mask = first.copy(), select(first)
        yield overlap(mask, truth)
    while True:
        click(marks, mask, truth)
        mask = select(marks.copy())
        yield overlap(mask, truth)


def clicks_needed(select: Select, truth: np.ndarray) -> list[int]:
    """Return the clicks that reach each of GOALS, or MOST_CLICKS for one that is not reached."""
    overlaps, reached = overlaps_by_click(select, truth), []
    while len(reached) < MOST_CLICKS and max(reached, default=0) < max(GOALS):
        reached.append(next(overlaps))
    return [next((i for i, value in enumerate(reached, 1) if value >= goal), MOST_CLICKS) for goal in GOALS]


def click_score(start: Start, some: Iterable[Case]) -> np.ndarray:
    """Return the mean number of clicks to each of GOALS."""
    return np.mean([clicks_needed(start(case.rgb), case.truth) for case in some], axis=0)


def stroke_score(start: Start) -> float:
    """Return the mean overlap from the first few strokes that a person drew."""
    return np.mean([overlap(start(case.rgb)(case.strokes), case.truth) for case in cases("iseg")])


def box_marks(truth: np.ndarray) -> np.ndarray:
    """Drop all beyond a loose box, and keep nothing. Some of the frame is dropped however large the object is."""
    left, top, width, height = cv2.boundingRect((truth > UNJUDGED).astype(np.uint8))
    rows = slice(max(top - BOX_MARGIN, 1), min(top + height + BOX_MARGIN, len(truth) - 1))
    marks = np.full(truth.shape, DROP, np.uint8)
    marks[rows, max(left - BOX_MARGIN, 1) : left + width + BOX_MARGIN] = 0
    return marks


def box_score(start: Start, some: Iterable[Case]) -> float:
    """Return the mean overlap from a box alone."""
    return np.mean([overlap(start(case.rgb)(box_marks(case.truth)), case.truth) for case in some])
