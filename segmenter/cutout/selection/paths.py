"""Shortest paths from many sources, by Dijkstra's method.

SciPy has it too, but on graphs this small it takes twice as long, and one click needs eight of them.
"""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper, kernel

u32 = np.uint32


@helper
def _push(keys: Any, nodes: Any, size: int, key: float, node: int) -> None:
    """Add to a binary heap that holds `size` entries."""
    place = size
    while place and keys[u32((place - 1) // 2)] > key:
        parent = (place - 1) // 2
        keys[u32(place)], nodes[u32(place)] = keys[u32(parent)], nodes[u32(parent)]
        place = parent
    keys[u32(place)], nodes[u32(place)] = key, node


@helper
def _drop_top(keys: Any, nodes: Any, size: int) -> None:
    """Leave `size` entries of one more."""
    place, key = 0, keys[u32(size)]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += keys[u32(child + 1)] < keys[u32(child)]
        if keys[u32(child)] >= key:
            break
        keys[u32(place)], nodes[u32(place)] = keys[u32(child)], nodes[u32(child)]
        place = child
    keys[u32(place)], nodes[u32(place)] = key, nodes[u32(size)]


@kernel
def _search(starts: Any, ends: Any, costs: Any, keys: Any, nodes: Any, lengths: Any) -> None:
    size = 0
    for source in range(len(lengths)):
        if lengths[source] == 0:
            keys[size], nodes[size] = 0, source
            size += 1
    while size:
        length, node = keys[0], u32(nodes[0])
        size -= 1
        _drop_top(keys, nodes, size)
        if length == lengths[node]:
            for edge in range(starts[node], starts[node + 1]):
                other, further = u32(ends[u32(edge)]), length + costs[u32(edge)]
                if further < lengths[other]:
                    lengths[other] = further
                    _push(keys, nodes, size, further, other)
                    size += 1


def path_lengths(
    starts: np.ndarray, ends: np.ndarray, costs: np.ndarray, sources: np.ndarray, far: float
) -> np.ndarray:
    """Return the length of the shortest path from any source to each node, up to `far`.

    The edges of node i lead to `ends[starts[i] : starts[i + 1]]`. Their `costs` are not negative.
    """
    lengths, room = np.where(sources, 0.0, far), len(sources) + len(ends) + 1
    _search(starts, ends, costs.astype(float, copy=False), np.empty(room), np.empty(room, np.int32), lengths)
    return lengths
