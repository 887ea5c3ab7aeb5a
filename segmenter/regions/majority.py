"""The majority-vote mode filter (Ameijeiras-Alonso and Einbeck 2023, section 5.4).

A pixel takes the commonest label within a radius, where 1 means itself and its four neighbours. Ties keep its own.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.regions.blends import find_halos
from segmenter.regions.borders import mark_borders
from segmenter.regions.topology import can_leave, ring_pattern
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows
from segmenter.settings.segmentation import SMOOTH, SMOOTH_RADIUS


@kernel
def _vote_rows(labels: Any, top: int, bottom: int, spans: Any, marks: Any, near: Any, tally: Any, changes: Any) -> int:
    """Write (y, x, new label) for the pixels that the vote changes, and return how many."""
    height, width = labels.shape
    radius, count = len(spans) // 2, 0
    for y in range(top, bottom):
        # Only a pixel with a border close by can lose: `near` holds the last row with one in each column.
        for v in range(max(y - radius + 1, 0) if y == top else y + radius - 1, min(y + radius, height)):
            mark_borders(labels, v, marks)
            for x in range(width):
                near[x] = v if marks[x] else near[x]
        until = -1
        for ahead in range(width + radius - 1):
            if ahead < width and near[ahead] > y - radius:
                until = ahead + radius - 1
            x = ahead - radius + 1
            if x < 0 or x > until or labels[y, x] == 0:
                continue
            own = winner = labels[y, x]
            most, tied = 0, False
            for counting in (True, False):
                for v in range(max(y - radius, 0), min(y + radius + 1, height)):
                    span = spans[v - y + radius]
                    for u in range(np.uint64(max(x - span, 0)), np.uint64(min(x + span + 1, width))):
                        label = np.uint32(labels[np.uint64(v), u])
                        if counting:
                            tally[label] += 1
                            continue
                        if label != 0 and tally[label] >= most:
                            winner, most, tied = np.int32(label), tally[label], tally[label] == most
                        tally[label] = 0
            if winner != own and not tied:
                changes[count, 0], changes[count, 1], changes[count, 2] = y, x, winner
                count += 1
    return count


def _collect(find: Callable[[int, int, np.ndarray], int], shape: tuple[int, ...]) -> np.ndarray:
    """Return, in raster order, the rows of (y, x, new label) that `find(top, bottom, changes)` writes."""
    bands = {}

    def work(top: int, bottom: int) -> None:
        changes = np.empty(((bottom - top) * shape[1], 3), np.int32)
        bands[top] = changes[: find(top, bottom, changes)].copy()

    for_rows(work, shape)
    return np.concatenate([bands[top] for top in sorted(bands)])


def _vote(labels: np.ndarray, count: int, radius: int) -> np.ndarray:
    """Return the changes that one vote makes. Label 0 neither votes nor changes."""
    spans = np.sqrt(radius**2 - np.arange(-radius, radius + 1) ** 2).astype(np.int64)
    width = labels.shape[1]

    def find(top: int, bottom: int, changes: np.ndarray) -> int:
        buffers = np.empty(width, np.bool_), np.full(width, -radius, np.int32), np.zeros(count, np.int32)
        return _vote_rows(labels, top, bottom, spans, *buffers, changes)

    return _collect(find, labels.shape)


@kernel
def _apply_connected(labels: Any, changes: Any, areas: Any) -> None:
    for i in range(len(changes)):
        y, x, label = np.int64(changes[i, 0]), np.int64(changes[i, 1]), changes[i, 2]
        if ring_pattern(labels, y, x, label) and can_leave(labels, y, x):
            areas[labels[y, x]] -= 1
            areas[label] += 1
            labels[y, x] = label


def _apply_sparing(labels: np.ndarray, changes: np.ndarray, areas: np.ndarray) -> None:
    old = labels[changes[:, 0], changes[:, 1]]
    doomed = np.bincount(old, minlength=len(areas)) == areas
    changes, old = changes[~doomed[old]], old[~doomed[old]]
    labels[changes[:, 0], changes[:, 1]] = changes[:, 2]
    areas += np.bincount(changes[:, 2], minlength=len(areas)) - np.bincount(old, minlength=len(areas))


def remove_halos(labels: np.ndarray, areas: np.ndarray, rgb: np.ndarray) -> None:
    """Give each blend on a crisp edge to one of its sides, in place. A vote alone would keep such a line."""
    _apply_sparing(labels, _collect(lambda *band: find_halos(labels, rgb, *band), labels.shape), areas)


def smooth_segments(labels: np.ndarray, areas: np.ndarray, passes: int, radius: int, *, connected: bool) -> None:
    """Filter int32 labels and update their `areas`, in place. No segment vanishes, nor splits if `connected`."""
    for _ in range(passes):
        changes = _vote(labels, len(areas), radius)
        if not len(changes):
            break
        (_apply_connected if connected else _apply_sparing)(labels, changes, areas)


def mode_filter(labels: np.ndarray, passes: int = 1, *, radius: int = 1) -> np.ndarray:
    """Give each pixel the commonest label around it. Ties keep the pixel's label.

    Args:
        labels: Integers (H, W). Every value is an ordinary label here, 0 too.
        passes: How often to vote. More passes round corners further.
        radius: Of the voting disc, in pixels. 1 is a pixel and its four neighbours; large images need more.

    Returns:
        A new array of the same shape and type.

    Example:
        >>> import segmenter
        >>> segmenter.mode_filter([[1, 1, 1], [1, 7, 1], [2, 2, 2]]).tolist()
        [[1, 1, 1], [1, 1, 1], [2, 2, 2]]
    """
    passes, radius = SMOOTH.check(passes), SMOOTH_RADIUS.check(radius) or 1
    labels = np.asarray(labels)
    if labels.ndim != 2 or labels.dtype.kind not in "iub" or not labels.size:
        raise SegmenterError(f"labels must be integers of shape (H, W), not {labels.dtype} of shape {labels.shape}.")
    values = np.unique(labels)
    dense = np.ascontiguousarray(np.searchsorted(values, labels) + 1, np.int32)
    for _ in range(passes):
        changes = _vote(dense, len(values) + 1, radius)
        dense[changes[:, 0], changes[:, 1]] = changes[:, 2]
    return values[dense - 1]
