"""Turn cluster labels into connected pieces, with specks and halos dissolved into their neighbours.

In every label map here 0 is transparent, and pieces count from 1.
"""

from typing import Any

import numpy as np

from segmenter.regions.topology import four_neighbours
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import BAND_PIXELS, for_rows

_QUEUES = 256
_NEXT, _Y, _X, _PIECE = range(4)
"""The columns of an entry in a queue."""
f32, u64 = np.float32, np.uint64


@helper
def root(parents: Any, node: int) -> int:
    """Return the representative of `node` in a union-find forest."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@helper
def unite(parents: Any, first: int, second: int) -> int:
    """Join two sets under the lower of their representatives, and return it."""
    first, second = root(parents, first), root(parents, second)
    parents[max(first, second)] = min(first, second)
    return min(first, second)


@kernel
def number_sets(parents: Any) -> int:
    """Replace a forest made by `unite` with each node's set, numbered from 0. Return how many sets there are."""
    count = 0
    for node in range(len(parents)):
        if parents[node] == node:
            parents[node] = count
            count += 1
        else:
            parents[node] = parents[parents[node]]
    return count


@kernel
def _label_components(labels: Any, parts: Any, parents: Any) -> int:
    height, width = labels.shape
    parents[0], count = 0, 1
    for y in range(height):
        for x in range(width):
            label, part = labels[y, x], 0
            if label != 0 and y > 0 and labels[y - 1, x] == label:
                part = parts[y - 1, x]
            elif label != 0:
                if x > 0 and labels[y, x - 1] == label:
                    part = parts[y, x - 1]
                elif x > 0 and y > 0 and labels[y - 1, x - 1] == label:
                    part = parts[y - 1, x - 1]
                if y > 0 and x + 1 < width and labels[y - 1, x + 1] == label:
                    part = (
                        unite(parents, np.int64(part), np.int64(parts[y - 1, x + 1])) if part else parts[y - 1, x + 1]
                    )
                if part == 0:
                    parents[count] = part = count
                    count += 1
            parts[y, x] = part
    return count


@kernel
def _relabel_rows(labels: Any, table: Any, out: Any) -> None:
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            out[y, x] = table[np.uint32(labels[y, x])]


def relabel(labels: np.ndarray, table: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Return `table[labels]` as int32, in `out` if given, which may be `labels` itself."""
    table = table.astype(np.int32, copy=False)
    out = np.empty_like(labels) if out is None else out
    if labels.size < BAND_PIXELS:
        _relabel_rows(labels, table, out)
    else:
        for_rows(lambda top, bottom: _relabel_rows(labels[top:bottom], table, out[top:bottom]), labels.shape)
    return out


def components(labels: np.ndarray) -> tuple[np.ndarray, int]:
    """Give each 8-connected area of one label its own number. Return the map and its highest number + 1.

    This replaces scikit-image's far slower `measure.label`; the benchmark's section `stages` compares them.
    """
    parts = np.empty_like(labels)
    parents = np.empty(labels.size + 1, np.int32)
    parents = parents[: _label_components(labels, parts, parents)]
    count = number_sets(parents)
    relabel(parts, parents, parts)
    return parts, count


@kernel
def _measure_cores(parts: Any, lab: Any, blends: Any, sums: Any) -> None:
    for y in range(parts.shape[0]):
        for x in range(parts.shape[1]):
            part = np.uint32(parts[y, x])
            core = np.float64(not blends[y, x])
            for channel in range(3):
                sums[part, channel] += core * lab[y, x, channel]
            sums[part, 3] += core


def cores(parts: np.ndarray, count: int, lab: np.ndarray, blends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean colour and the number of each part's pixels that are not blends."""
    sums = np.zeros((count, 4))
    _measure_cores(parts, lab, blends, sums)
    return (sums[:, :3] / np.maximum(sums[:, 3:], 1)).astype(np.float32), sums[:, 3]


@helper
def squared_gap(first: Any, second: Any) -> Any:
    """Return the squared distance between two colours."""
    x = f32(first[0]) - f32(second[0])
    y = f32(first[1]) - f32(second[1])
    z = f32(first[2]) - f32(second[2])
    return x * x + y * y + z * z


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
