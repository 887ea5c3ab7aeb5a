"""Settle the borders of regions pixel by pixel, at every size from the working one to the full one.

A border pixel goes to the region that explains its colour best, less a pull towards the local majority. Colour is
weighed against the regions' own variance, so it decides between flat areas, and smoothness decides in texture.
No move ever splits or empties a region.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import spread
from segmenter.labels.components import squared_gap
from segmenter.labels.topology import can_leave, four_neighbours
from segmenter.runtime.arrays import summed_over_rows
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import WINDOW_LANES, lowest_bit, window_lead
from segmenter.runtime.threads import for_chunks, for_rows

SMOOTHNESS = 5.0
"""The worth of having the whole 5 x 5 window on one's side, in colour variances."""
VARIANCE_FLOOR = 4.0
"""Squared sRGB steps that rounding and compression add to any area."""
MANY_PIXELS = 2e6
"""Beyond so many, one pass at each size settles the borders, and a second would not show."""
_LARGEST_LEAD = np.float32(0.6)
"""A pixel whose colour needs a larger lead than this to move stays, and its window is not counted."""
f32, u64 = np.float32, np.uint64
_TAPS = np.array([2, 3, 4, 3, 2], np.int32)
_window_lead = window_lead(_TAPS.tolist())
_ALL_VOTES = int(_TAPS.sum()) ** 2
_SPREAD, _COUNT = 3, 4
"""After red, green and blue, a region's row holds its summed squares or its variance, then its pixels."""
_VAGUE = 1e9
_LOWEST_BAND, _HIGHEST_BAND, _FEWEST_BANDS = 16, 128, 8
_CHUNK_PIXELS = 2**18
"""A turn on a smaller map is over before another thread could wake."""


@kernel
def _add_moments(regions: Any, rgb: Any, top: int, bottom: int, stride: int, sums: Any) -> None:
    """`top` and `bottom` count only the rows that the stride meets."""
    for y in range(top * stride + stride // 2, bottom * stride, stride):
        for x in range(stride // 2, regions.shape[1], stride):
            region, color = np.uint32(regions[u64(y), u64(x)]), rgb[u64(y), u64(x)]
            red, green, blue = np.int64(color[0]), np.int64(color[1]), np.int64(color[2])
            sums[region, 0] += red
            sums[region, 1] += green
            sums[region, 2] += blue
            sums[region, _SPREAD] += red * red + green * green + blue * blue
            sums[region, _COUNT] += 1


def _color_models(regions: np.ndarray, rgb: np.ndarray, count: int, stride: int) -> np.ndarray:
    """Return each region's mean red, green and blue, and its variance. One that the stride misses is left vague."""

    def add(top: int, bottom: int, sums: np.ndarray) -> None:
        _add_moments(regions, rgb, top, bottom, stride, sums)

    sums = summed_over_rows(add, regions[stride // 2 :: stride].shape, (count, _COUNT + 1))
    models = sums[:, :_COUNT] / np.maximum(sums[:, _COUNT:], 1)
    floors = np.where(sums[:, _COUNT] > 0, VARIANCE_FLOOR / 2, _VAGUE)
    models[:, _SPREAD] += floors - (models[:, :_SPREAD] ** 2).sum(axis=1)
    return models.astype(np.float32)


@helper
def _lead(regions: Any, y: int, x: int, rival: int, own: int) -> Any:
    """Return by what share of the window around a pixel `rival` outnumbers `own`."""
    votes = _TAPS[2] ** 2  # The pixel does not vote for itself.
    height, width = regions.shape
    if 2 <= y < height - 2 and 2 <= x <= width + 2 - WINDOW_LANES:
        votes += _window_lead(regions, y - 2, x - 2, rival, own)
    else:
        for i in range(len(_TAPS)):
            for j in range(len(_TAPS)):
                label = regions[u64(min(max(y + i - 2, 0), height - 1)), u64(min(max(x + j - 2, 0), width - 1))]
                votes += _TAPS[i] * _TAPS[j] * (int(label == rival) - int(label == own))
    return f32(votes) * f32(1 / _ALL_VOTES)


@helper
def _is_rival(label: Any, own: Any) -> Any:
    return (label != own) & (label != 0)


@helper
def _mark_borders(labels: Any, y: int, marks: Any) -> None:
    """Mark the visible pixels of row `y` that have another visible label among their four neighbours."""
    above = labels[max(y - 1, 0)]
    row = labels[y]
    below = labels[min(y + 1, len(labels) - 1)]
    last = len(row) - 1
    for i in range(last - 1):
        own = row[i + 1]
        upright = _is_rival(above[i + 1], own) | _is_rival(below[i + 1], own)
        marks[i + 1] = (own != 0) & (upright | _is_rival(row[i], own) | _is_rival(row[i + 2], own))
    for x, beside in ((0, min(1, last)), (last, max(last - 1, 0))):
        marks[x] = row[x] != 0 and (row[x] != above[x] or row[x] != below[x] or row[x] != row[beside])


@helper
def _settle_pixel(regions: Any, rgb: Any, models: Any, smoothness: Any, y: int, x: int) -> None:
    own = best = tried = regions[u64(y), u64(x)]
    color, model = rgb[u64(y), u64(x)], models[u64(own)]
    most, own_misfit = f32(0), squared_gap(color, model)
    for v, u in four_neighbours(y, x, regions.shape[0], regions.shape[1]):
        rival = regions[v, u]
        if rival != own and rival != tried and rival != 0:
            tried, other = rival, models[u64(rival)]
            gain = (own_misfit - squared_gap(color, other)) / (model[_SPREAD] + other[_SPREAD])
            if gain + _LARGEST_LEAD * smoothness > most:
                gain += smoothness * _lead(regions, y, x, rival, own)
                if gain > most:
                    best, most = rival, gain
    if best != own and can_leave(regions, y, x):
        regions[y, x] = best


@helper
def _mirrored(word: int) -> int:
    """Reverse the order of a word's bytes."""
    mirrored = 0
    for byte in range(8):
        mirrored |= (word >> 8 * byte & 255) << 8 * (7 - byte)
    return mirrored


@helper
def _settle_row(regions: Any, rgb: Any, models: Any, smoothness: Any, y: int, forwards: bool, words: Any) -> None:
    """`words` has the row's marks eight at a time, to skip the inside of regions quickly."""
    for i in range(len(words)):
        word = i if forwards else len(words) - 1 - i
        left = np.int64(words[u64(word)])
        left = left if forwards else _mirrored(left)
        while left:
            byte = lowest_bit(left) >> 3
            left &= left - 1
            _settle_pixel(regions, rgb, models, smoothness, y, 8 * word + (byte if forwards else 7 - byte))


@kernel
def _settle_bands(regions: Any, rgb: Any, models: Any, smoothness: Any, bands: Any, marks: Any, words: Any) -> None:
    """Each row of `bands` is a start, a stop and a step. `words` is a view of `marks`."""
    for band in range(len(bands)):
        for y in range(bands[band, 0], bands[band, 1], bands[band, 2]):
            _mark_borders(regions, y, marks)
            _settle_row(regions, rgb, models, smoothness, y, bands[band, 2] > 0, words)


def _turns(height: int, passes: int) -> Iterator[np.ndarray]:
    """Yield the even bands of rows and then the odd ones, which is one pass. Every second pass goes backwards.

    The bands of one turn never read what another writes.
    """
    rows = max(_LOWEST_BAND, min(height // _FEWEST_BANDS, _HIGHEST_BAND))
    forwards = [(top, min(top + rows, height), 1) for top in range(0, height, rows)]
    backwards = [(bottom - 1, top - 1, -1) for top, bottom, _ in forwards]
    for number in range(passes):
        bands = backwards if number % 2 else forwards
        yield from (np.array(bands[parity::2], np.int64).reshape(-1, 3) for parity in range(2))


def settle(
    regions: np.ndarray, rgb: np.ndarray, count: int, passes: int, stride: int, smoothness: float = SMOOTHNESS
) -> None:
    """Move borders in place, by about a pixel a pass. `count` is the highest region + 1.

    Every `stride`-th pixel informs the regions' colours.
    """
    models = _color_models(regions, rgb, count, stride)

    def work(bands: np.ndarray, start: int, stop: int) -> None:
        words = np.zeros(regions.shape[1] // 8 + 1, np.uint64)
        _settle_bands(regions, rgb, models, f32(smoothness), bands[start:stop], words.view(np.bool_), words)

    for bands in _turns(len(regions), passes):
        for_chunks(functools.partial(work, bands), len(bands), max(1, _CHUNK_PIXELS * len(bands) // regions.size))


@kernel
def _enlarge_rows(small: Any, rows: Any, columns: Any, large: Any) -> None:
    for y in range(len(large)):
        source, target = small[rows[y]], large[y]
        if y and rows[y] == rows[y - 1]:
            above = large[y - 1]
            for x in range(len(target)):
                target[x] = above[x]
        else:
            for x in range(len(target)):
                target[x] = source[np.uint32(columns[x])]


def resample(labels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Return an int32 label map at another size, by nearest neighbour."""
    rows, columns = spread(labels.shape[0], shape[0]), spread(labels.shape[1], shape[1])
    out = np.empty(shape, np.int32)
    for_rows(lambda top, bottom: _enlarge_rows(labels, rows[top:], columns, out[top:bottom]), shape)
    return out


def enlarge(regions: np.ndarray, levels: list[Picture], count: int) -> np.ndarray:
    """Carry regions from the first level of a pyramid to the last, settling their borders on each."""
    for level in levels[1:]:
        regions = resample(regions, level.shape)
        if level.alpha is not None:
            regions *= level.alpha > 0
        passes = 1 if regions.size > MANY_PIXELS else 2
        settle(regions, level.rgb, count, passes, stride=max(level.shape) // max(levels[0].shape))
    return regions
