"""Merge weakly separated clusters, then outliers (Li, Ray and Lindsay 2007, section 4.2).

`depths[i, j]` rises with the separability of cluster i from j; see `ridgelines.valley_depths`.
"""

import math

import numpy as np

from segmenter.runtime.arrays import first_of_each, ranks_of

TIED = 1e-6
"""Clusters whose log significance differs by less are equally significant."""


class Merger:
    """The clusters of one level, each pointing to the head that has absorbed it."""

    def __init__(self, depths: np.ndarray, log_heights: np.ndarray, sizes: np.ndarray, fewest: int) -> None:
        self.depths = depths
        self.log_heights = log_heights
        self.sizes = sizes
        self.fewest = fewest
        self.heads = np.arange(len(sizes))
        self.count = len(sizes)

    def _absorb(self, cluster: int, into: int) -> None:
        if self.count > self.fewest and self.heads[cluster] != self.heads[into]:
            self.heads[self.heads == self.heads[cluster]] = self.heads[into]
            self.count -= 1

    def by_separability(self, threshold: float) -> None:
        """Stage I: form cliques of tied clusters, then link each to its worst-separated neighbour if that is higher."""
        limit = -math.log1p(-threshold) if threshold < 1 else np.inf
        tied = np.abs(self.log_heights[:, None] - self.log_heights) < TIED
        for first, second in np.argwhere(tied & (self.depths < limit)):
            self._absorb(second, first)
        outward = np.where(self.heads[:, None] == self.heads, np.inf, self.depths)
        nearest = outward.argmin(axis=1)
        least = outward.min(axis=1)
        order = np.argsort(least, kind="stable")
        worst_of_each_clique = first_of_each(self.heads[order])
        for cluster in order[np.sort(worst_of_each_clique)]:
            if least[cluster] < limit and self.log_heights[cluster] < self.log_heights[nearest[cluster]]:
                self._absorb(cluster, nearest[cluster])

    def by_coverage(self, coverage: float) -> None:
        """Stage II: the smallest clusters, up to 1 - `coverage` of the data, join their worst-separated large one."""
        while self.count > self.fewest:
            heads = np.unique(self.heads)
            totals = np.bincount(self.heads, self.sizes)
            heads = heads[np.argsort(totals[heads], kind="stable")]
            allowance = (1 - coverage) * totals.sum() * (1 + 1e-6)
            smaller = heads[:-1]
            outliers = smaller[totals[smaller].cumsum() <= allowance]
            if not len(outliers):
                break
            large = np.flatnonzero(~np.isin(self.heads, outliers))
            for head in outliers:
                depths = self.depths[self.heads == head][:, large].min(axis=0)
                self._absorb(head, large[depths.argmin()])

    def down_to_fewest(self) -> None:
        """Directional single linkage: the least separated head joins a higher cluster, until few enough are left."""
        rank = ranks_of(self.log_heights)
        while self.count > self.fewest:
            heads = np.unique(self.heads)
            upward = np.where(rank[heads, None] < rank[self.heads], self.depths[heads], np.inf)
            row, into = np.unravel_index(upward.argmin(), upward.shape)
            self._absorb(heads[row], int(into))
