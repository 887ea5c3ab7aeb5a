"""The Gaussian kernel sum that every method stands on. Lengths are in bandwidths.

Points are copied into overlapping strips along their widest axes, so that all the neighbours of any position lie
in one run of float32 columns, which one vectorised loop sweeps.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime.floats import GAUSSIAN, exp2, greater, lesser
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

FUSED = 5
"""Points are padded with zeros to this many dimensions, up to which the sum stays in registers."""
LANES = 16
"""Runs are lengthened to a multiple of this, so that no scalar loop has to finish them."""
TILE = 256
FARTHEST = 10.0
"""Beyond this reach a light point's pull underflows in float32."""
f32, u64 = np.float32, np.uint64
BINS_PER_REACH = 8
"""A run overshoots the kernel's reach by up to a bin at each end, so bins are a small part of it."""
_BOUNDED_AT_ONCE = 32
CHUNK_VALUES = 2e6
"""A chunk of queries sweeps about so many values of the columns."""
STEP_OVERHEAD = 500
"""The fixed cost of one step of one query, as a number of values swept."""


class Density(NamedTuple):
    """A kernel density estimate, laid out for `shift_at`."""

    columns: np.ndarray  # float32 (dimensions + 2, slots): the coordinates, then weight, then 1 / bandwidth²
    starts: np.ndarray  # (strips, bins + 1): where each bin of each strip begins in the columns
    across: int  # the axis that strips divide
    along: int  # the axis that bins divide
    strip_origin: float
    strip_size: float
    bin_origin: float
    bin_size: float
    reach: float
    decay: float
    fused: bool


@helper
def _sweep_fused(columns: Any, low: int, high: int, x: Any, limit: Any, decay: Any, shift: Any) -> Any:
    x0, x1, x2, x3, x4 = x[0], x[1], x[2], x[3], x[4]
    total = s0 = s1 = s2 = s3 = s4 = f32(0)
    for j in range(u64(low), u64(high)):
        d0, d1, d2 = columns[0, j] - x0, columns[1, j] - x1, columns[2, j] - x2
        d3, d4 = columns[3, j] - x3, columns[4, j] - x4
        squared = d0 * d0 + d1 * d1 + d2 * d2 + d3 * d3 + d4 * d4
        weight = columns[FUSED, j]
        pull = (weight if squared <= limit else f32(0)) * exp2(decay * squared)
        total += pull
        s0 += pull * d0
        s1 += pull * d1
        s2 += pull * d2
        s3 += pull * d3
        s4 += pull * d4
    shift[0], shift[1], shift[2], shift[3], shift[4] = s0, s1, s2, s3, s4
    return total


@helper
def _sweep_tiled(columns: Any, low: int, high: int, x: Any, limit: Any, decay: Any, shift: Any) -> Any:
    dimensions = u64(len(x))
    total = f32(0)
    for axis in range(dimensions):
        shift[axis] = 0
    for start in range(u64(low), u64(high), u64(TILE)):
        count = min(u64(TILE), u64(high) - start)
        for j in range(count):
            shift[dimensions + j] = 0
        for axis in range(dimensions):
            here = x[axis]
            for j in range(count):
                gap = columns[axis, start + j] - here
                shift[dimensions + j] += gap * gap
        for j in range(count):
            squared = shift[dimensions + j] * columns[len(x) + 1, start + j]
            pull = columns[len(x), start + j] * exp2(decay * min(squared, limit))
            pull = pull if squared <= limit else f32(0)
            shift[dimensions + j] = pull
            total += pull
        for axis in range(dimensions):
            here, moment = x[axis], f32(0)
            for j in range(count):
                moment += shift[dimensions + j] * (columns[axis, start + j] - here)
            shift[axis] += moment
    return total


@helper
def _slot(position: float, origin: float, size: float, count: int) -> int:
    return int(min(max((position - origin) / size, 0.0), count - 1.0))


@kernel
def shift_within(density: Density, low: int, high: int, x: np.ndarray, shift: np.ndarray) -> float:
    """As `shift_at`, over the slots from `low` to `high`."""
    limit, decay = f32(density.reach * density.reach), f32(density.decay)
    if density.fused:
        total = _sweep_fused(density.columns, low, high, x, limit, decay, shift)
    else:
        total = _sweep_tiled(density.columns, low, high, x, limit, decay, shift)
    for axis in range(len(x)):
        shift[axis] /= max(total, f32(1e-35))
    return total


@helper
def run_at(density: Density, x: np.ndarray) -> tuple[int, int]:
    """Return the first slot and the end of the run that holds every point within reach of `x`."""
    strips = density.starts.shape[0]
    bins = density.starts.shape[1] - 1
    strip = _slot(x[density.across], density.strip_origin, density.strip_size, strips)
    first = _slot(x[density.along] - density.reach, density.bin_origin, density.bin_size, bins)
    last = _slot(x[density.along] + density.reach, density.bin_origin, density.bin_size, bins)
    low = density.starts[strip, first]
    return low, low + (density.starts[strip, last + 1] - low + LANES - 1) // LANES * LANES


@helper
def shift_at(density: Density, x: np.ndarray, shift: np.ndarray) -> float:
    """Write the mean shift vector at `x` to the head of `shift`, a buffer from `scratch`. Return the density."""
    low, high = run_at(density, x)
    return shift_within(density, low, high, x, shift)


def scratch(points: np.ndarray) -> np.ndarray:
    """Return a buffer for `shift_at`, with room at its end for one more vector. Each thread needs its own."""
    return np.empty(2 * points.shape[1] + TILE, f32)


@kernel
def _bounds(points: np.ndarray, dimensions: int, low: np.ndarray, high: np.ndarray) -> None:
    """All are flat. `low` and `high` hold several points, so that the loop is long enough for vectors.

    Their first point ends up with the bounds.
    """
    for start in range(0, len(points), len(low)):
        values = points[start : start + len(low)]
        for i in range(len(values)):
            low[i] = lesser(low[i], values[i])
            high[i] = greater(high[i], values[i])
    for i in range(len(low) - dimensions - 1, -1, -1):
        low[i] = min(low[i], low[i + dimensions])
        high[i] = max(high[i], high[i + dimensions])


def widest_axes(points: np.ndarray) -> list[tuple[int, float, float]]:
    """Return (axis, least value, extent) for the two axes on which the points spread farthest."""
    lows, highs = points[:_BOUNDED_AT_ONCE].copy(), points[:_BOUNDED_AT_ONCE].copy()
    _bounds(points.ravel(), points.shape[1], lows.ravel(), highs.ravel())
    extents = highs[0] - lows[0]
    return [(axis, float(lows[0, axis]), float(extents[axis])) for axis in (-extents).argsort()[:2].tolist()]


@kernel
def _lay_out(density: Density, points: Any, weights: Any, precisions: Any, cursors: Any, write: bool) -> None:
    strips, bins = cursors.shape
    dimensions = points.shape[1]
    for i in range(len(points)):
        position = points[i, density.across]
        slot = u64(_slot(points[i, density.along], density.bin_origin, density.bin_size, bins - 1))
        first = _slot(position - density.reach, density.strip_origin, density.strip_size, strips)
        last = _slot(position + density.reach, density.strip_origin, density.strip_size, strips)
        for strip in range(u64(first), u64(last + 1)):
            if write:
                at = u64(cursors[strip, slot])
                for axis in range(dimensions):
                    density.columns[axis, at] = points[i, axis]
                density.columns[dimensions, at] = weights[i]
                density.columns[dimensions + 1, at] = precisions[i]
            cursors[strip, slot] += 1


def estimate(
    points: np.ndarray, weights: np.ndarray, reach: float, *, flat: bool = False, widths: np.ndarray | None = None
) -> Density:
    """Lay out float32 `points` (N, at least FUSED) and `weights` (N,), ignoring pairs farther apart than `reach`.

    `flat` gives every point within reach the same pull, which is mean shift with the Epanechnikov kernel.
    `widths` (N,), each at most 1, gives every point its own bandwidth.
    """
    (along, bin_origin, length), (across, strip_origin, breadth) = widest_axes(points)
    most = 2 * math.isqrt(len(points)) + 1
    strip_size, bin_size = max(reach, breadth / most), max(reach / BINS_PER_REACH, length / most)
    cursors = np.zeros((int(breadth / strip_size) + 1, int(length / bin_size) + 2), np.int64)
    precisions = np.ones(len(points), f32) if widths is None else (widths**-2).astype(f32)
    fused = points.shape[1] == FUSED and widths is None
    grid = (across, along, strip_origin, strip_size, bin_origin, bin_size, float(reach), 0.0 if flat else GAUSSIAN)
    _lay_out(Density(np.empty((0, 0), f32), cursors, *grid, fused), points, weights, precisions, cursors, False)
    cursors[:, -1] = LANES  # Weightless padding keeps a lengthened run out of the next strip.
    ends = cursors.cumsum().reshape(cursors.shape)
    density = Density(np.zeros((points.shape[1] + 2, ends[-1, -1]), f32), ends - cursors, *grid, fused)
    _lay_out(density, points, weights, precisions, density.starts.copy(), True)
    return density


def in_order(points: np.ndarray, weights: np.ndarray, bandwidth: float) -> Density:
    """Lay out points as they come, for `shift_within`, at a multiple of the bandwidth."""
    columns = np.ones((points.shape[1] + 2, len(points)), f32)
    columns[:-2], columns[-2] = points.T, weights
    shape = FARTHEST * bandwidth, GAUSSIAN / bandwidth**2, points.shape[1] == FUSED
    return Density(columns, np.array([[0, len(points)]]), 0, 1, 0.0, 1.0, 0.0, 1.0, *shape)


def chunk_size(density: Density, steps: int = 1) -> int:
    """Return how many queries of so many steps make a chunk that is worth a thread and short enough to cancel."""
    strips, bins = density.starts.shape
    run = density.columns.size / strips * min(1.0, 2 * density.reach / (bins * density.bin_size))
    return int(max(1, CHUNK_VALUES / ((run + STEP_OVERHEAD) * steps)))


@kernel
def _step_each(density: Density, queries: Any, moved: Any, heights: Any, shift: Any) -> None:
    for i in range(len(queries)):
        heights[i] = shift_at(density, queries[i], shift)
        for axis in range(queries.shape[1]):
            moved[i, axis] = queries[i, axis] + shift[axis]


def step(density: Density, queries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where one mean shift step takes each query, and the density where it stood."""
    moved = np.empty_like(queries)
    heights = np.empty(len(queries), f32)

    def work(start: int, stop: int) -> None:
        _step_each(density, queries[start:stop], moved[start:stop], heights[start:stop], scratch(queries))

    for_chunks(work, len(queries), chunk_size(density))
    return moved, heights
