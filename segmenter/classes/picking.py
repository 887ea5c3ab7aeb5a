"""Choose the pixels that become training samples: some that are marked, and unmarked neighbours of those.

They are spread over the picture, so a small correction counts beside a broad stroke. The choice goes by a hash of each
place, so a new stroke leaves the samples of the others much as they were.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.classes.layout import MOST_SAMPLES
from segmenter.classes.scales import side_of, with_pixels
from segmenter.imaging.picture import Picture, kernel_alpha
from segmenter.imaging.pyramid import spread
from segmenter.runtime.hashing import scramble
from segmenter.runtime.jit import kernel

MOST_OF_A_CLASS = 300
"""Marked pixels from one picture. Each brings one neighbour."""
NEAREST, FARTHEST_SHARE = 2, 0.04
"""A neighbour lies from so many pixels up to this share of the picture's side away, evenly on a log scale."""
CELLS = 2**16
"""A picture is cut into about so many, and each gives at most one sample of a class."""
PATCH_CELLS = 8
"""Patches so many cells wide take turns to give a sample."""
_PLACE_BITS = 40
u64 = np.uint64


class Picked(NamedTuple):
    y: np.ndarray
    x: np.ndarray
    classes: np.ndarray  # for a neighbour, that of its stroke
    is_marked: np.ndarray  # false for a neighbour


@kernel
def _draw_lots(marks: Any, alpha: Any, marked_rows: Any, cell_rows: Any, cell_columns: Any, lots: Any) -> None:
    """Keep the highest lot of each class in each cell. A lot is a hash above the pixel's place, counted from 1."""
    for y in marked_rows:
        for x in range(marks.shape[1]):
            if marks[y, x] and (len(alpha) == 0 or alpha[y, x]):
                place = u64(y * marks.shape[1] + x + 1)
                lot = scramble(scramble(place)) >> u64(_PLACE_BITS) << u64(_PLACE_BITS) | place
                cell = marks[y, x] - 1, cell_rows[y], cell_columns[x]
                lots[cell] = max(lots[cell], lot)


def _in_turns(lots: np.ndarray, most: int) -> np.ndarray:
    """Return so many of one class's lots: the best of each patch, then the second best, and so on."""
    rows, columns = np.nonzero(lots)
    drawn = lots[rows, columns]
    patches = rows // PATCH_CELLS * lots.shape[1] + columns // PATCH_CELLS
    order = np.lexsort((~drawn, patches))
    turns = np.arange(len(order)) - np.searchsorted(patches[order], patches[order])
    return drawn[order][np.lexsort((~drawn[order], turns))[:most]]


def _neighbours(drawn: np.ndarray, y: np.ndarray, x: np.ndarray, shape: tuple[int, int]) -> tuple[np.ndarray, ...]:
    """Return y and x of a pixel near each. The low bits of its lot's hash say where."""
    turn, reach = ((drawn >> u64(_PLACE_BITS + shift)) % 256 / 256 for shift in (0, 8))
    distance = NEAREST * max(1, FARTHEST_SHARE * side_of(shape) / NEAREST) ** reach
    moved = y + distance * np.sin(2 * np.pi * turn), x + distance * np.cos(2 * np.pi * turn)
    return tuple(np.rint(place).astype(np.int64).clip(0, size - 1) for place, size in zip(moved, shape, strict=True))


def picked(marks: np.ndarray, picture: Picture) -> Picked:
    """`marks` is uint8 of the picture's shape."""
    highest = marks.max(axis=1)
    cells = with_pixels(picture.shape, CELLS)
    lots = np.zeros((highest.max(), *cells), u64)
    _draw_lots(marks, kernel_alpha(picture), np.flatnonzero(highest), *map(spread, cells, picture.shape), lots)
    marked = [own for own in lots if own.any()]
    most = min(MOST_OF_A_CLASS, MOST_SAMPLES // 2 // max(len(marked), 1))
    drawn = np.hstack([np.empty(0, u64), *(_in_turns(own, most) for own in marked)])
    y, x = np.divmod((drawn % 2**_PLACE_BITS).astype(np.int64) - 1, picture.shape[1])
    near_y, near_x = _neighbours(drawn, y, x, picture.shape)
    free = marks[near_y, near_x] == 0
    if picture.alpha is not None:
        free &= picture.alpha[near_y, near_x] > 0
    classes = np.append(marks[y, x], marks[y, x][free])
    return Picked(np.append(y, near_y[free]), np.append(x, near_x[free]), classes, np.arange(len(classes)) < len(y))
