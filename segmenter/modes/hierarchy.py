"""What HMAC knows beyond labels and modes."""

import functools
from dataclasses import dataclass, field

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.modes.cloud import Cloud
from segmenter.modes.nearby import squared_distances
from segmenter.modes.ridgelines import Mixture, ridgelines, valley_depths

_MOST_PAIRS = 2**21
"""Of points and centres at a time, which bounds the memory."""


@dataclass(frozen=True, eq=False)
class Level:
    """One level of the dendrogram, before any merging.

    Attributes:
        scale: Its bandwidth, as a multiple of the one given.
        labels: (N,): the cluster of each point, by falling weight.
        modes: (k, D).
    """

    scale: float
    labels: np.ndarray
    modes: np.ndarray


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The levels of HMAC, and how well the final clusters are separated (Li, Ray and Lindsay 2007).

    Attributes:
        levels: From fine to coarse. Each nests in the next, and has more clusters.
        level: The level, from 1, whose clusters were merged into the final ones.
    """

    levels: tuple[Level, ...]
    level: int
    _cloud: Cloud = field(repr=False)
    _places: np.ndarray = field(repr=False)
    _mixture: Mixture = field(repr=False)

    @functools.cached_property
    def separability(self) -> np.ndarray:
        """(k, k): the share of its height that the density loses on the way from cluster i to j. The diagonal is 0."""
        matrix = -np.expm1(-valley_depths(self._mixture))
        np.fill_diagonal(matrix, 0)
        return matrix

    def ridgeline(self, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
        """Return 21 points from one cluster's peak to another's, and the density at each relative to the highest."""
        count = len(self._mixture.peaks)
        if first not in range(count) or second not in range(count):
            raise SegmenterError(f"There is no ridgeline from {first} to {second}. The clusters are 0 to {count - 1}.")
        (points,), (logs,) = ridgelines(self._mixture, np.array([[first, second]]))
        return self._cloud.restore(points * self.levels[self.level - 1].scale), np.exp(logs - logs.max())

    @functools.cached_property
    def memberships(self) -> np.ndarray:
        """(N, k): the posterior probability of each cluster at each point (section 3.1). Rows sum to 1."""
        mixture, parts = self._mixture, []
        points = self._cloud.points[self._places].astype(float) / self.levels[self.level - 1].scale
        for chunk in np.array_split(points, len(points) * len(mixture.centres) // _MOST_PAIRS + 1):
            powers = mixture.log_weights - squared_distances(chunk, mixture.centres) / 2
            sums = np.add.reduceat(np.exp(powers - powers.max(axis=1, keepdims=True)), mixture.starts[:-1], axis=1)
            parts.append(sums / sums.sum(axis=1, keepdims=True))
        return np.concatenate(parts)
