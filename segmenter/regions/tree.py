"""The merge tree: an order in which leaves join until one segment is left."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import to_lab
from segmenter.labels.components import join
from segmenter.runtime.arrays import first_of_each
from segmenter.runtime.jit import helper, kernel

_MOST_BY_COLOR = 2000
"""Ordering by colour is quadratic, so groups beyond this many first join the nearest of the larger ones."""


@dataclass(frozen=True, eq=False)
class Tree:
    pairs: np.ndarray
    """int32 (leaves - 1, 2): one leaf from each of the two segments that join at each step."""
    natural: int
    """The number of segments when the image decides."""
    heights: np.ndarray = field(default_factory=lambda: np.empty(0))
    """In the regions style: how far the cost of each join of neighbours lies above the default cut. They never fall."""

    @property
    def leaves(self) -> int:
        return len(self.pairs) + 1

    def groups(self, segments: int) -> np.ndarray:
        """Return each leaf's segment, from 1, when there are so many. Index 0 is the transparent part."""
        return join(self.pairs[: max(0, self.leaves - segments)], self.leaves + 1)

    def halves(self, members: np.ndarray) -> np.ndarray:
        """Undo the last join among the leaves of a boolean mask. Return groups, as `groups` does."""
        inner = self.pairs[members[self.pairs].all(axis=1)]
        whole = len(inner) == members.sum() - 1
        return join(inner[:-1] if whole else inner, self.leaves + 1)


@helper
def _find_partner(lab: Any, masses: Any, i: int, partners: Any, costs: Any) -> None:
    costs[i] = 1e300
    for j in range(len(masses)):
        if j != i and masses[j] > 0:
            squared = (lab[i, 0] - lab[j, 0]) ** 2 + (lab[i, 1] - lab[j, 1]) ** 2 + (lab[i, 2] - lab[j, 2]) ** 2
            cost = squared * np.sqrt(masses[i] * masses[j] / (masses[i] + masses[j]))
            if cost < costs[i]:
                partners[i], costs[i] = j, cost
            if cost == 0:  # Nothing beats it, and thousands of islands may share one colour.
                return


@kernel
def _order_by_color(lab: Any, masses: Any, partners: Any, costs: Any, pairs: Any) -> None:
    """Ward's rule with the root of the mass, which lets a small accent outlast two large, similar areas."""
    for i in range(len(masses)):
        _find_partner(lab, masses, i, partners, costs)
    for step in range(len(pairs)):
        a = 0
        for i in range(len(masses)):
            a = i if costs[i] < costs[a] else a
        b = partners[a]
        pairs[step, 0], pairs[step, 1] = a, b
        masses[a] += masses[b]
        for channel in range(3):
            lab[a, channel] += masses[b] / masses[a] * (lab[b, channel] - lab[a, channel])
        masses[b], costs[b] = 0, 2e300
        for i in range(len(masses)):
            if masses[i] > 0 and (i == a or partners[i] == a or partners[i] == b):
                _find_partner(lab, masses, i, partners, costs)


def complete_by_color(pairs: np.ndarray, colors: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Extend `pairs` until all leaves are one, joining similar colours wherever they lie."""
    if len(pairs) == len(areas) - 2:
        return pairs
    groups = join(pairs, len(areas))
    masses = np.bincount(groups, areas)[1:]
    lab = np.stack([np.bincount(groups, areas * channel)[1:] / masses for channel in to_lab(colors).T], axis=1)
    members = first_of_each(groups)[1:]
    large, small = np.split(np.argsort(-masses, kind="stable"), [_MOST_BY_COLOR])
    early = np.empty((0, 2), np.intp)
    if len(small):
        from scipy.spatial import KDTree

        early = np.stack([large[KDTree(lab[large]).query(lab[small])[1]], small], axis=1)[::-1]
    late = np.empty((len(large) - 1, 2), np.int32)
    _order_by_color(lab[large], masses[large], np.zeros(len(large), np.int64), np.empty(len(large)), late)
    return np.concatenate([pairs, members[early], members[large[late]]]).astype(np.int32)
