"""Turn cluster labels into connected superpixels, with specks and halos dissolved into their neighbours."""

from typing import Any

import numpy as np

from segmenter.labels.components import components, core_means, core_sums, number_sets, relabel, squared_gap, unite
from segmenter.labels.topology import four_neighbours
from segmenter.runtime.jit import helper, kernel

_QUEUES = 256
_NEXT, _Y, _X, _SUPERPIXEL = range(4)
"""The columns of an entry in a queue."""
u64 = np.uint64


@kernel
def _chain_specks(parts: Any, specks: Any, colors: Any, tolerance: float, parents: Any) -> None:
    height, width = parts.shape
    for y in range(height):
        for x in range(width):
            part = parts[y, x]
            if specks[part]:
                for v, u in ((y, x + 1), (y + 1, x - 1), (y + 1, x), (y + 1, x + 1)):
                    other = parts[v, u] if v < height and 0 <= u < width else part
                    if other != part and specks[other] and squared_gap(colors[part], colors[other]) < tolerance**2:
                        unite(parents, np.int64(part), np.int64(other))


@helper
def _offer(
    superpixels: Any, lab: Any, colors: Any, first: Any, entries: Any, used: int, y: Any, x: Any, superpixel: int
) -> Any:
    """Queue the pixel for `superpixel` by the gap in colour, unless it has a better offer. Return the queue or none."""
    rank: Any = min(np.int32(2 * np.sqrt(squared_gap(lab[y, x], colors[np.uint32(superpixel)]))), _QUEUES - 1)
    if superpixels[y, x] != -1 and rank >= -2 - superpixels[y, x]:
        return _QUEUES
    entries[used, _Y], entries[used, _X], entries[used, _SUPERPIXEL] = y, x, superpixel
    entries[used, _NEXT], first[rank] = first[rank], used
    superpixels[y, x] = -2 - rank  # A waiting pixel remembers its best offer.
    return rank


@kernel
def _flood(superpixels: Any, lab: Any, colors: Any, first: Any, entries: Any) -> None:
    """Grow superpixels into the pixels marked -1, the closest colours first."""
    height, width = superpixels.shape
    used = 0
    for y in range(height):
        for x in range(width):
            if superpixels[y, x] < 0:
                for v, u in four_neighbours(y, x, height, width):
                    if superpixels[v, u] > 0:
                        rank = _offer(superpixels, lab, colors, first, entries, used, u64(y), u64(x), superpixels[v, u])
                        used += rank < _QUEUES
    queue = 0
    while queue < _QUEUES:
        entry = first[queue]
        if entry < 0:
            queue += 1
            continue
        first[queue] = entries[entry, _NEXT]
        y, x, superpixel = entries[entry, _Y], entries[entry, _X], entries[entry, _SUPERPIXEL]
        if superpixels[y, x] < 0:
            superpixels[y, x] = superpixel
            for v, u in four_neighbours(y, x, height, width):
                if superpixels[v, u] < 0:
                    rank = _offer(superpixels, lab, colors, first, entries, used, v, u, superpixel)
                    used = used + (rank < _QUEUES)
                    queue = min(queue, rank)


def make_superpixels(
    labels: np.ndarray, lab: np.ndarray, blends: np.ndarray, least_area: float, tolerance: float
) -> np.ndarray:
    """Split clusters into 8-connected superpixels with at least `least_area` pixels that are not blends.

    Touching specks within `tolerance` in colour join first, which is what keeps a thin line.
    """
    parts, count = components(labels)
    sums = core_sums(parts, count, lab, blends)
    colors, areas = core_means(sums)
    specks = (areas > 0) & (areas < least_area)
    specks[0] = False
    chains = np.arange(count, dtype=np.int32)
    _chain_specks(parts, specks, colors, tolerance, chains)
    number_sets(chains)

    colors, areas = core_means(np.column_stack([np.bincount(chains, column) for column in sums.T]))
    kept = areas >= least_area
    kept[0] = True
    relabel(parts, np.where(kept, kept.cumsum() - 1, -1)[chains], parts)
    entries = np.empty((4 * np.count_nonzero(parts < 0), 4), np.int32)
    _flood(parts, lab, colors[kept], np.full(_QUEUES, -1, np.int32), entries)
    return components(parts)[0] if parts.min() < 0 else parts  # Islands of nothing but specks become superpixels.
