"""From superpixels to the whole tree. One slip of greedy merging can spoil an object, so an ensemble ends the work.

Each member is another network, and merges the last regions in its own order. The regions then join by average linkage
on their co-association: how many members keep them together, and how firmly.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.labels.components import join
from segmenter.networks.dense import sigmoid
from segmenter.regions.adjacency import Backdrop, Graph, part_of
from segmenter.regions.cost import Member
from segmenter.regions.merging import merge_by_each, merge_neighbours
from segmenter.runtime.jit import kernel

LAST_JOINS = 80
PLAIN = -4.0
"""A join that costs less than this needs no ensemble."""
SLACK = 0.25
"""Before the ensemble takes over, a region must grow by this share for all its borders to be judged again."""
SUREST = 30.0
"""Logits are kept within this."""


@kernel
def _spread_chances(pairs: Any, chances: Any, following: Any, last: Any, apart: Any) -> None:
    """Give every two regions the chance of the join at which they meet. Each group is a list, headed by its number."""
    for step in range(len(pairs)):
        a, b = pairs[step, 0], pairs[step, 1]
        i = a
        while i >= 0:
            j = b
            while j >= 0:
                apart[i, j] = apart[j, i] = chances[step]
                j = following[j]
            i = following[i]
        following[last[a]], last[a] = b, last[b]


def votes_of(ensemble: list[Member], graph: Graph, backdrop: Backdrop) -> np.ndarray:
    """Return (members, regions, regions): each member's chance that a person keeps two regions apart."""
    count = len(graph.areas)
    votes = np.zeros((len(ensemble), count, count))
    for merged, apart in zip(merge_by_each(graph, backdrop, ensemble), votes, strict=True):
        chances = sigmoid(merged.heights.clip(-SUREST, SUREST))
        _spread_chances(merged.pairs, chances, np.full(count, -1), np.arange(count), apart)
    return votes


@kernel
def _average_linkage(apart: Any, areas: Any, ends: Any, pairs: Any, chances: Any) -> None:
    """An edge whose ends are one region is gone."""
    for step in range(len(pairs)):
        a, b, least = 0, 0, 2.0
        for edge in range(len(ends)):
            if ends[edge, 0] != ends[edge, 1] and apart[ends[edge, 0], ends[edge, 1]] < least:
                a, b = ends[edge, 0], ends[edge, 1]
                least = apart[a, b]
        pairs[step, 0], pairs[step, 1], chances[step] = a, b, least
        areas[a] += areas[b]
        for other in range(len(areas)):
            apart[a, other] += areas[b] / areas[a] * (apart[b, other] - apart[a, other])
            apart[other, a] = apart[a, other]
        for edge in range(len(ends)):
            for side in range(2):
                ends[edge, side] = a if ends[edge, side] == b else ends[edge, side]


def _possible_joins(graph: Graph) -> int:
    return len(graph.areas) - 1 - int(join(graph.ends, len(graph.areas)).max())


def consensus(graph: Graph, apart: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join touching regions by the mean chance that a pixel of each lies apart. Return the pairs and their costs."""
    count = _possible_joins(graph)
    pairs, chances = np.empty((count, 2), np.int32), np.empty(count)
    _average_linkage(apart.copy(), graph.areas.astype(float), graph.ends.copy(), pairs, chances)
    return pairs, np.log(chances / (1 - chances))


class EarlyJoins(NamedTuple):
    pairs: np.ndarray
    heights: np.ndarray
    rest: Graph  # of the regions that can still join
    regions: np.ndarray  # a superpixel of each of those

    def followed_by(self, pairs: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the whole tree, given the joins within `rest`."""
        pairs = np.concatenate([self.pairs, self.regions[pairs]], dtype=np.int32)
        return pairs, np.maximum.accumulate(np.append(self.heights, heights))


def early_joins(graph: Graph, backdrop: Backdrop, member: Member) -> EarlyJoins:
    merged = merge_neighbours(graph, backdrop, member, max(_possible_joins(graph) - LAST_JOINS, 0), PLAIN, SLACK)
    return EarlyJoins(merged.pairs, merged.heights, *part_of(merged.graph, merged.edges))


def grow_tree(graph: Graph, backdrop: Backdrop, ensemble: list[Member]) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of superpixels in the order in which their regions join, and the heights, which never fall."""
    early = early_joins(graph, backdrop, ensemble[0])
    if not len(early.regions):
        return early.pairs, early.heights
    return early.followed_by(*consensus(early.rest, votes_of(ensemble, early.rest, backdrop).mean(axis=0)))
