"""Choose where the numbers stand. Lengths are in pixels."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from segmenter.export.numbers.paintable import Shapes, depths_of
from segmenter.labels.pruning import least_for_each

SPACING_IN_ROOMS, WIDEST_SPACING = 8.0, 2.5
"""Numbers of one shape lie so many times their room apart, from the least spacing up to this many times that."""
CELLS_TO_A_SPACING = 4


class Place(NamedTuple):
    label: int
    x: int
    y: int
    room: float  # the radius of the largest disc around it


def _candidates(shapes: Shapes, depths: np.ndarray, needs: np.ndarray, cell: int) -> tuple[np.ndarray, np.ndarray]:
    """Return y and x of each shape's roomiest pixel in each square cell, the roomiest first."""
    y, x = np.nonzero(depths[::2, ::2] >= needs[shapes.owners][shapes.numbers[::2, ::2]])
    y, x = 2 * y, 2 * x
    cells = y // cell * depths.shape[1] + x // cell
    best = least_for_each(cells * len(shapes.owners) + shapes.numbers[y, x], -depths[y, x])
    best = best[np.argsort(-depths[y[best], x[best]], kind="stable")]
    return y[best], x[best]


def places_of(labels: np.ndarray, shapes: Shapes, needs: np.ndarray, spacing: float) -> list[Place]:
    """Each shape gets a number where it has most room. One that sprawls gets more, at least `spacing` apart."""
    depths = depths_of(labels)
    found: dict[int, list[Place]] = defaultdict(list)
    for shape in np.flatnonzero(shapes.owners > 0).tolist():
        x, y = shapes.centres[shape]
        found[shape].append(Place(shapes.owners[shape], x, y, shapes.rooms[shape]))
    for y, x in zip(*_candidates(shapes, depths, needs, math.ceil(spacing / CELLS_TO_A_SPACING)), strict=True):
        own = found.get(shapes.numbers[y, x])
        apart = min(max(SPACING_IN_ROOMS * depths[y, x], spacing), WIDEST_SPACING * spacing)
        is_midway = depths[y, x] >= depths[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3].max() - 1
        if own and is_midway and all(math.hypot(x - other.x, y - other.y) >= apart for other in own):
            own.append(Place(labels[y, x], x, y, depths[y, x]))
    return [place for own in found.values() for place in own]
