"""Connected components of a label map, union-find, and relabelling.

In every label map 0 is transparent, and labels count from 1.
"""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import BAND_PIXELS, for_rows

f32 = np.float32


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
def _unite_all(pairs: Any, parents: Any) -> None:
    for i in range(len(pairs)):
        unite(parents, np.int64(pairs[i, 0]), np.int64(pairs[i, 1]))


def join(pairs: np.ndarray, count: int) -> np.ndarray:
    """Return the group of each of `count` nodes once the pairs are joined. Node 0, if never paired, is group 0."""
    groups = np.arange(count, dtype=np.int32)
    _unite_all(np.ascontiguousarray(pairs, np.int32), groups)
    number_sets(groups)
    return groups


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


def core_sums(parts: np.ndarray, count: int, lab: np.ndarray, blends: np.ndarray) -> np.ndarray:
    """A part's core is its pixels that are not blends. Return their summed L, a and b, and their number."""
    sums = np.zeros((count, 4))
    _measure_cores(parts, lab, blends, sums)
    return sums


def core_means(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean colour and the area of each core."""
    return (sums[:, :3] / np.maximum(sums[:, 3:], 1)).astype(np.float32), sums[:, 3]


@helper
def squared_gap(first: Any, second: Any) -> Any:
    """Return the squared distance between two colours."""
    x = f32(first[0]) - f32(second[0])
    y = f32(first[1]) - f32(second[1])
    z = f32(first[2]) - f32(second[2])
    return x * x + y * y + z * z
