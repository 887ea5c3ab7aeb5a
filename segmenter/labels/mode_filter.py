"""The majority-vote mode filter (Ameijeiras-Alonso and Einbeck 2023, section 5.4).

A pixel takes the commonest label within a radius, where 1 means itself and its four neighbours. Ties keep its own.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.labels.blends import find_halos
from segmenter.labels.topology import can_leave, ring_pattern
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit, run_end
from segmenter.runtime.threads import for_rows
from segmenter.settings.segmentation import SMOOTH, SMOOTH_RADIUS

TILE_HEIGHT, TILE_WIDTH = 16, 32
_ABOVE_ALL = 2**31 - 1
i32, u32, u64 = np.int32, np.uint32, np.uint64


class _Tile(NamedTuple):
    """A part of the label map with a margin of the radius, row after row, so that each voter lies at a fixed offset."""

    labels: np.ndarray
    hits: np.ndarray  # 1 where the label that is being counted lies
    runs: np.ndarray  # the hits within some width along each row
    votes: np.ndarray  # for that label. Like the rest, it starts at the first pixel within the margin.
    most: np.ndarray
    winners: np.ndarray


@helper
def _load(labels: Any, top: int, left: int, stride: int, window: Any) -> bool:
    """Copy from (top, left) on, with 0 beyond the frame. Return False instead if one label fills it all."""
    rows = range(max(top, 0), min(top + len(window) // stride, len(labels)))
    start = max(left, 0)
    stop = min(left + stride, labels.shape[1])
    plain = True
    for y in rows:
        plain = plain and run_end(labels[y, :stop], start) == stop and labels[y, start] == labels[rows.start, start]
    if plain:
        return False
    for i in range(len(window)):
        window[i] = 0
    for y in rows:
        source, target = labels[y, start:stop], window[(y - top) * stride + start - left :]
        for i in range(len(source)):
            target[i] = source[i]
    return True


@helper
def _mark_hits(labels: Any, label: int, hits: Any) -> Any:
    """Return the next lower label, or 0."""
    lower = i32(0)
    for i in range(len(labels)):
        hits[i] = labels[i] == label
        lower = max(lower, i32(labels[i] if labels[i] < label else 0))
    return lower


@helper
def _count_hits(tile: _Tile, stride: int, half_widths: Any) -> None:
    """Sum the disc row by row, from its rim to its middle. The rows' sums grow in `runs` as the rows widen."""
    hits, runs, votes = tile.hits, tile.runs, tile.votes
    radius, width = len(half_widths) - 1, 0
    middle = hits[radius:]
    for i in range(len(runs)):
        runs[i] = middle[i]
    top, bottom = runs, runs[2 * radius * stride :]
    for i in range(len(votes)):
        votes[i] = top[i] + bottom[i]
    for away in range(radius - 1, -1, -1):
        while width < half_widths[away]:
            width += 1
            left, right = hits[radius - width :], hits[radius + width :]
            for i in range(len(runs)):
                runs[i] += left[i] + right[i]
        above, below = runs[(radius - away) * stride :], runs[(radius + away) * stride :]
        are_two = np.uint16(away > 0)
        for i in range(len(votes)):
            votes[i] += above[i] + are_two * below[i]


@helper
def _elect(tile: _Tile, stride: int, half_widths: Any) -> None:
    """Find each pixel's winner, or 0 for a tie. Counting label by label lets the loops run on many pixels at once."""
    votes, most, winners = tile.votes, tile.most, tile.winners
    for i in range(len(most)):
        most[i] = 0
    label = i32(_mark_hits(tile.labels, i32(_ABOVE_ALL), tile.hits))
    while label:
        lower = _mark_hits(tile.labels, label, tile.hits)
        _count_hits(tile, stride, half_widths)
        for i in range(len(votes)):
            unbeaten = i32(winners[i] * (votes[i] != most[i]))
            winners[i] = label if votes[i] > most[i] else unbeaten
            most[i] = max(most[i], votes[i])
        label = i32(lower)


@helper
def _list_changes(own: Any, winners: Any, y: int, left: int, changes: Any, count: int) -> int:
    for block in range(0, len(own), LANES):
        unlike = differences(own, winners, block, 0)
        while unlike:
            i = u64(block + lowest_bit(unlike))
            unlike &= unlike - 1
            changes[u64(count), 0] = y
            changes[u64(count), 1] = u64(left) + i
            changes[u64(count), 2] = winners[i]
            changes[u64(count), 3] = own[i]
            count += (winners[i] != 0) & (own[i] != 0)
    return count


@kernel
def _vote_rows(labels: Any, top: int, bottom: int, half_widths: Any, tile: _Tile, changes: Any) -> int:
    """Write (y, x, new label, old label) for the pixels that the vote changes, and return how many."""
    radius = len(half_widths) - 1
    stride, count = TILE_WIDTH + 2 * radius, 0
    for first in range(top, bottom, TILE_HEIGHT):
        for left in range(0, labels.shape[1], TILE_WIDTH):
            if _load(labels, first - radius, left - radius, stride, tile.labels):
                _elect(tile, stride, half_widths)
                for y in range(first, min(first + TILE_HEIGHT, bottom)):
                    own, winners = labels[y, left : left + TILE_WIDTH], tile.winners[(y - first) * stride :]
                    count = _list_changes(own, winners, y, left, changes, count)
    return count


def _collect(find: Callable[[int, int, np.ndarray], int], shape: tuple[int, ...]) -> np.ndarray:
    """Return, from the top down, the rows of (y, x, new label, old label) that `find(top, bottom, changes)` writes."""
    bands = {}

    def work(top: int, bottom: int) -> None:
        changes = np.empty(((bottom - top) * shape[1], 4), np.int32)
        bands[top] = changes[: find(top, bottom, changes)].copy()

    for_rows(work, shape)
    return np.concatenate([bands[top] for top in sorted(bands)])


def _vote(labels: np.ndarray, radius: int) -> np.ndarray:
    """Return the changes that one vote makes. Label 0 neither votes nor changes."""
    half_widths = np.array([math.isqrt(radius**2 - away**2) for away in range(radius + 1)])
    stride = TILE_WIDTH + 2 * radius
    padded, inner = (TILE_HEIGHT + 2 * radius) * stride, TILE_HEIGHT * stride

    def find(top: int, bottom: int, changes: np.ndarray) -> int:
        hits, runs, votes, most = (np.zeros(size, np.uint16) for size in (padded + 2 * radius, padded, inner, inner))
        tile = _Tile(np.empty(padded, i32), hits, runs, votes, most, np.zeros(inner, i32))
        return _vote_rows(labels, top, bottom, half_widths, tile, changes)

    return _collect(find, labels.shape)


@kernel
def _apply_connected(labels: Any, changes: Any, areas: Any) -> None:
    for i in range(len(changes)):
        y = np.int64(changes[i, 0])
        x = np.int64(changes[i, 1])
        label = changes[i, 2]
        if ring_pattern(labels, y, x, label) and can_leave(labels, y, x):
            areas[labels[y, x]] -= 1
            areas[label] += 1
            labels[y, x] = label


@kernel
def _apply_unless_doomed(labels: Any, changes: Any, areas: Any, staying: Any) -> None:
    """`staying` starts as a copy of `areas`."""
    for i in range(len(changes)):
        staying[u32(changes[i, 3])] -= 1
    for i in range(len(changes)):
        y, x, new, old = u32(changes[i, 0]), u32(changes[i, 1]), u32(changes[i, 2]), u32(changes[i, 3])
        if staying[old]:
            areas[old] -= 1
            areas[new] += 1
            labels[y, x] = new


def _apply_sparing(labels: np.ndarray, changes: np.ndarray, areas: np.ndarray) -> None:
    _apply_unless_doomed(labels, changes, areas, areas.copy())


def remove_halos(labels: np.ndarray, areas: np.ndarray, rgb: np.ndarray) -> None:
    """Give each blend on a crisp edge to one of its sides, in place. A vote alone would keep such a line."""
    _apply_sparing(labels, _collect(lambda *band: find_halos(labels, rgb, *band), labels.shape), areas)


def smooth_segments(labels: np.ndarray, areas: np.ndarray, passes: int, radius: int, *, connected: bool) -> None:
    """Filter int32 labels and update their `areas`, in place. No segment vanishes, nor splits if `connected`."""
    for _ in range(passes):
        changes = _vote(labels, radius)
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
    passes = SMOOTH.check(passes)
    radius = SMOOTH_RADIUS.check(radius) or 1
    labels = np.asarray(labels)
    if labels.ndim != 2 or labels.dtype.kind not in "iub" or not labels.size:
        raise SegmenterError(f"labels must be integers of shape (H, W), not {labels.dtype} of shape {labels.shape}.")
    values = np.unique(labels)
    dense = np.ascontiguousarray(np.searchsorted(values, labels) + 1, np.int32)
    for _ in range(passes):
        changes = _vote(dense, radius)
        dense[changes[:, 0], changes[:, 1]] = changes[:, 2]
    return values[dense - 1]
