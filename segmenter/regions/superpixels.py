"""Turn cluster labels into connected superpixels, with specks and halos dissolved into their neighbours."""

from typing import Any

import numpy as np

from segmenter.labels.components import components, cores, number_sets, relabel, squared_gap, unite
from segmenter.labels.topology import four_neighbours
from segmenter.runtime.jit import helper, kernel

_QUEUES = 256
_NEXT, _Y, _X, _PIECE = range(4)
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
def _offer(pieces: Any, lab: Any, colors: Any, first: Any, entries: Any, used: int, y: Any, x: Any, piece: int) -> Any:
    """Queue the pixel for `piece` by the gap in colour, unless it has a better offer. Return the queue, or none."""
    rank: Any = min(np.int32(2 * np.sqrt(squared_gap(lab[y, x], colors[np.uint32(piece)]))), _QUEUES - 1)
    if pieces[y, x] != -1 and rank >= -2 - pieces[y, x]:
        return _QUEUES
    entries[used, _Y], entries[used, _X], entries[used, _PIECE] = y, x, piece
    entries[used, _NEXT], first[rank] = first[rank], used
    pieces[y, x] = -2 - rank  # A waiting pixel remembers its best offer.
    return rank


@kernel
def _flood(pieces: Any, lab: Any, colors: Any, first: Any, entries: Any) -> None:
    """Grow pieces into the pixels marked -1, the closest colours first."""
    height, width = pieces.shape
    used = 0
    for y in range(height):
        for x in range(width):
            if pieces[y, x] < 0:
                for v, u in four_neighbours(y, x, height, width):
                    if pieces[v, u] > 0:
                        rank = _offer(pieces, lab, colors, first, entries, used, u64(y), u64(x), pieces[v, u])
                        used += rank < _QUEUES
    queue = 0
    while queue < _QUEUES:
        entry = first[queue]
        if entry < 0:
            queue += 1
            continue
        first[queue] = entries[entry, _NEXT]
        y, x, piece = entries[entry, _Y], entries[entry, _X], entries[entry, _PIECE]
        if pieces[y, x] < 0:
            pieces[y, x] = piece
            for v, u in four_neighbours(y, x, height, width):
                if pieces[v, u] < 0:
                    rank = _offer(pieces, lab, colors, first, entries, used, v, u, piece)
                    used = used + (rank < _QUEUES)
                    queue = min(queue, rank)


def make_pieces(
    labels: np.ndarray, lab: np.ndarray, blends: np.ndarray, least_area: float, tolerance: float
) -> np.ndarray:
    """Split clusters into 8-connected pieces with at least `least_area` pixels that are not blends.

    Touching specks within `tolerance` in colour join first, which is what keeps a thin line.
    """
    parts, count = components(labels)
    colors, areas = cores(parts, count, lab, blends)
    specks = (areas > 0) & (areas < least_area)
    specks[0] = False
    chains = np.arange(count, dtype=np.int32)
    _chain_specks(parts, specks, colors, tolerance, chains)
    count = number_sets(chains)
    relabel(parts, chains, parts)

    colors, areas = cores(parts, count, lab, blends)
    kept = areas >= least_area
    kept[0] = True
    relabel(parts, np.where(kept, kept.cumsum() - 1, -1), parts)
    entries = np.empty((4 * np.count_nonzero(parts < 0), 4), np.int32)
    _flood(parts, lab, colors[kept], np.full(_QUEUES, -1, np.int32), entries)
    return components(parts)[0] if parts.min() < 0 else parts  # Islands of nothing but specks become pieces.
