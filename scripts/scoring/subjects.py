"""Score cut-outs that get no marks at all against the main subjects that people marked in ECSSD."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from scoring.files import ALL, listed, read, read_stored

FAILED = 0.5
"""Below this overlap, the wrong thing was taken."""


class Found(NamedTuple):
    overlap: float  # the mean intersection over union
    failed: float  # the share of pictures


def cases(split: str, chosen: slice = ALL) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each photograph with its boolean mask."""
    for path in listed(f"subjects/{split}/images", "*.jpg")[chosen]:
        yield read(path), read_stored(path.parents[1] / "masks" / f"{path.stem}.png").astype(bool)


def score(find: Callable[[np.ndarray], np.ndarray], split: str, chosen: slice = ALL) -> Found:
    """`find` takes an RGB picture, and returns a boolean mask."""
    overlaps = []
    for rgb, truth in cases(split, chosen):
        mask = find(rgb)
        overlaps.append((mask & truth).sum() / (mask | truth).sum())
    return Found(np.mean(overlaps), np.mean(np.less(overlaps, FAILED)))
