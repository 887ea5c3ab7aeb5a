"""How two label maps of one picture overlap: their contingency table."""

from dataclasses import dataclass

import numpy as np

from segmenter.runtime.arrays import first_of_each


@dataclass(frozen=True, eq=False)
class Overlaps:
    """A row for each pair of labels that share pixels."""

    first: np.ndarray
    second: np.ndarray
    pixels: np.ndarray

    @property
    def swapped(self) -> "Overlaps":
        return Overlaps(self.second, self.first, self.pixels)

    def shares(self) -> np.ndarray:
        """Return how much of its first label each row makes up."""
        return self.pixels / np.bincount(self.first, self.pixels)[self.first]

    def best(self, count: int) -> np.ndarray:
        """Return, for each first label below `count`, the second that holds most of it. An unused one gets 0."""
        falling = np.argsort(-self.pixels, kind="stable")
        rows = falling[first_of_each(self.first[falling])]
        best = np.zeros(count, np.int32)
        best[self.first[rows]] = self.second[rows]
        return best


def pair_keys(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return one number for each pair of labels."""
    return first.astype(np.int64) << 32 | second


def overlaps(first: np.ndarray, second: np.ndarray) -> Overlaps:
    """Count runs and not pixels, which are far more."""
    first, second = first.ravel(), second.ravel()
    is_start = np.ones(len(first), np.bool_)
    is_start[1:] = (first[1:] != first[:-1]) | (second[1:] != second[:-1])
    starts = np.flatnonzero(is_start)
    _, examples, rows = np.unique(pair_keys(first[starts], second[starts]), return_index=True, return_inverse=True)
    pixels = np.bincount(rows, np.diff(starts, append=len(first)))
    return Overlaps(first[starts[examples]], second[starts[examples]], pixels)
