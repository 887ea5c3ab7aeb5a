"""Areas and colours of the labels of a map. Row i describes label i, so row 0 is the transparent part."""

from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import to_lab, unpack
from segmenter.imaging.picture import FAINT_ALPHA, Picture, kernel_alpha
from segmenter.modes.nearby import squared_distances
from segmenter.runtime.arrays import summed_over_rows
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, run_end

SAME_COLOR = 8.0
"""The bandwidth, in CIELAB units, within which colours support each other as the commonest."""
MOST_VOTERS = 400
MOST_CANDIDATES = 50
"""Only so many of the largest members of a group support a colour, and only so many may give theirs."""
ELECTORATE = 40_000
"""About so many pixels of a map are asked for its exact colours."""
_TALLIES = 4
_AREA, _OPACITY, _RED = range(3)
"""The columns of `_sums`. Green and blue follow red."""
_LONGEST_RUN = 2**24
"""The sum of so many bytes fits in 32 bits."""
u32, u64 = np.uint32, np.uint64


@helper
def _add(sums: Any, area: int, opacity: int, red: int, green: int, blue: int) -> None:
    sums[_AREA] += area
    sums[_OPACITY] += opacity
    sums[_RED] += red
    sums[_RED + 1] += green
    sums[_RED + 2] += blue


@kernel
def _add_rows(labels: Any, rgb: Any, alpha: Any, sums: Any) -> None:
    """`rgb` is (H, 3 W). Long runs of one label in an opaque picture are summed at once."""
    for y in range(labels.shape[0]):
        row, colors, x = labels[y], rgb[y], 0
        while x < len(row):
            end = x if len(alpha) else run_end(row, x)
            if end - x >= LANES:
                red = green = blue = u32(0)
                end = min(end, x + _LONGEST_RUN)
                for i in range(u64(x), u64(end)):
                    at = u64(3) * i
                    red, green = u32(red + colors[at]), u32(green + colors[at + u64(1)])
                    blue = u32(blue + colors[at + u64(2)])
                _add(sums[u32(row[x])], end - x, end - x, red, green, blue)
            else:
                end = min(x + LANES, len(row))
                for i in range(u64(x), u64(end)):
                    at = u64(3) * i
                    weight = np.int64(alpha[y, i]) if len(alpha) else 1
                    red_share, green_share = weight * colors[at], weight * colors[at + u64(1)]
                    _add(sums[u32(row[i])], 1, weight, red_share, green_share, weight * colors[at + u64(2)])
            x = end


def _sums(labels: np.ndarray, picture: Picture, count: int) -> np.ndarray:
    rgb = picture.rgb.reshape(len(labels), -1)
    alpha = kernel_alpha(picture)

    def add(top: int, bottom: int, sums: np.ndarray) -> None:
        _add_rows(labels[top:bottom], rgb[top:bottom], alpha[top:bottom], sums)

    return summed_over_rows(add, labels.shape, (count, _RED + 3))


def areas_and_means(labels: np.ndarray, picture: Picture, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the pixel count and the mean sRGB colour, weighted by opacity, of labels below `count`."""
    sums = _sums(labels, picture, count)
    return sums[:, _AREA], sums[:, _RED:] / np.maximum(sums[:, _OPACITY, None], 1)


@kernel
def _count_labels(labels: Any, counts: Any) -> None:
    """`labels` is flat. Pixels take turns at the columns of `counts`, so that no addition waits for the last."""
    for i in range(len(labels)):
        counts[u32(labels[i]), i % _TALLIES] += 1


def label_areas(labels: np.ndarray, count: int) -> np.ndarray:
    """Count the pixels of labels below `count`. This replaces `bincount`, which copies them and uses one core."""

    def add(top: int, bottom: int, counts: np.ndarray) -> None:
        _count_labels(np.ascontiguousarray(labels[top:bottom], np.int32).ravel(), counts)

    return summed_over_rows(add, labels.shape, (count, _TALLIES)).sum(axis=1)


def faint_joins(labels: np.ndarray, picture: Picture, groups: np.ndarray) -> np.ndarray:
    """Pair each label whose whole group is all but invisible with the nearest label that is not, as (host, faint).

    Resizing a logo leaves such ripples around it, and they must not use up the count of segments.
    """
    if picture.alpha is None:
        return np.empty((0, 2), np.int32)
    sums = _sums(labels, picture, len(groups))
    faint_groups = np.bincount(groups, sums[:, _OPACITY]) < FAINT_ALPHA * np.bincount(groups, sums[:, _AREA])
    faint = faint_groups[groups]
    guests, hosts = np.flatnonzero(faint[1:]) + 1, np.flatnonzero(~faint[1:]) + 1
    if not len(guests) or not len(hosts):
        return np.empty((0, 2), np.int32)
    from scipy.spatial import KDTree

    places = centroids_and_boxes(labels, len(groups))[0]
    _, nearest = KDTree(places[hosts]).query(places[guests])
    return np.stack([hosts[nearest], guests], axis=1).astype(np.int32)


@helper
def packed_at(rgb: Any, y: int, x: int) -> Any:
    """Return a pixel's colour as 0xRRGGBB."""
    return np.int64(rgb[y, x, 0]) << 16 | np.int64(rgb[y, x, 1]) << 8 | np.int64(rgb[y, x, 2])


@kernel
def _elect(labels: Any, rgb: Any, stride: int, elected: Any, votes: Any) -> None:
    """Boyer and Moore's majority vote, then a count of the winners."""
    for counting in (False, True):
        for label in range(len(votes)):
            votes[label] = 0
        for y in range(labels.shape[0]):
            for x in range(y % stride, labels.shape[1], stride):
                label = labels[y, x]
                color = packed_at(rgb, y, x)
                if not counting and votes[label] == 0:
                    elected[label] = color
                votes[label] += 1 if elected[label] == color else -1


def flat_colors(labels: np.ndarray, rgb: np.ndarray, count: int) -> np.ndarray:
    """Return the exact colour, as 0xRRGGBB, that most pixels of each label have, or -1 if there is none."""
    elected, margin = np.zeros(count, np.int64), np.zeros(count, np.int64)
    _elect(labels, rgb, 1 + labels.size // ELECTORATE, elected, margin)
    margin[0] = 0
    return np.where(margin > 0, elected, -1)


def prefer_flat(colors: np.ndarray, flat: np.ndarray) -> np.ndarray:
    """Return uint8 colours, replaced by the exact one wherever `flat_colors` found one."""
    return np.where(flat[:, None] >= 0, unpack(flat), np.rint(colors)).astype(np.uint8)


def commonest_colors(colors: np.ndarray, areas: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return, for each group from 0 up, the member's colour at which the members' colours lie densest."""
    lab = to_lab(colors)
    order = np.lexsort((-areas, groups))
    starts = np.searchsorted(groups[order], np.arange(groups.max() + 2))
    chosen = order[starts[:-1]]
    for group in np.flatnonzero(np.diff(starts) > 2):
        voters = order[starts[group] : starts[group + 1]][:MOST_VOTERS]
        candidates = voters[:MOST_CANDIDATES]
        likeness = np.exp(-0.5 * squared_distances(lab[candidates], lab[voters]) / SAME_COLOR**2)
        chosen[group] = candidates[(likeness * areas[voters]).sum(axis=1).argmax()]
    return colors[chosen]


@kernel
def _trace_runs(labels: Any, sums: Any, corners: Any) -> None:
    for y in range(labels.shape[0]):
        start = 0
        while start < labels.shape[1]:
            label = labels[y, start]
            end = run_end(labels[y], start)
            sums[label, 0] += (end - start) * (start + end - 1) / 2
            sums[label, 1] += (end - start) * y
            sums[label, 2] += end - start
            corners[label, 0], corners[label, 1] = min(corners[label, 0], start), min(corners[label, 1], y)
            corners[label, 2] = max(corners[label, 2], end)
            corners[label, 3] = y + 1
            start = end


def centroids_and_boxes(labels: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the (x, y) and the (left, top, width, height) of labels below `count`.

    This replaces scikit-image's far slower `regionprops`; the benchmark's section `stages` compares them.
    """
    sums = np.zeros((count, 3))
    corners = np.tile([labels.shape[1], labels.shape[0], 0, 0], (count, 1))
    _trace_runs(np.ascontiguousarray(labels, np.int32), sums, corners)
    corners[:, 2:] -= corners[:, :2]
    return sums[:, :2] / np.maximum(sums[:, 2:], 1), corners
