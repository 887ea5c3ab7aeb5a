"""Explain a pixel as a mixture of two colours, one from each side of the border, taken from the superpixels near it."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

SAMPLES = 8
"""So many of the nearest superpixels speak for each side."""
VARIANCE_FLOOR = 6.0
"""Squared sRGB steps that noise adds to each channel."""
LEAST_GAP = 8
"""In pixels of a picture 481 long. Added to a sample's distance, by whose square it counts less."""
TAILS = 5
MIXTURE_FEATURES = ("mixture", "spread", "fit", "contrast", "as kept", "as dropped")
"""The likeliest alpha, and its deviation; the kernel density of all mixtures; the gap between the two colours, in
sRGB steps; and the densities of the two sides alone."""
MIXTURE, SPREAD, FIT, CONTRAST, AS_KEPT, AS_DROPPED = range(len(MIXTURE_FEATURES))
_X, _Y, _VARIANCE, _COUNT = 3, 4, 5, 6
_WEIGHT = _COUNT
"""What follows red, green and blue in the row of a superpixel. A sample has a weight in place of the count."""
_PAIRS = SAMPLES**2
_CHUNK = 4096
f32, u32 = np.float32, np.uint32


class Places(NamedTuple):
    """Some pixels, in the order of their superpixels."""

    colors: np.ndarray  # float32 (N, 3)
    superpixels: np.ndarray  # int32 (N,): rows of `centres`
    centres: np.ndarray  # x and y, in pixels


@kernel
def _add_up(rgb: Any, superpixels: Any, sides: Any, sums: Any) -> None:
    for y in range(rgb.shape[0]):
        for x in range(rgb.shape[1]):
            if sides[y, x]:
                row = sums[u32(sides[y, x] - 1), u32(superpixels[y, x])]
                for channel in range(3):
                    value = np.float64(rgb[y, x, channel])
                    row[channel] += value
                    row[_VARIANCE] += value * value
                row[_X] += x
                row[_Y] += y
                row[_COUNT] += 1


def _nearest_samples(sums: np.ndarray, centres: np.ndarray, unit: float) -> np.ndarray:
    """Return float32 (centres, columns, SAMPLES), from the sums of one side's superpixels."""
    sums = sums[sums[:, _COUNT] > 0]
    means = sums / sums[:, _COUNT:]
    means[:, _VARIANCE] = (means[:, _VARIANCE] - (means[:, :3] ** 2).sum(axis=1)) / 3 + VARIANCE_FLOOR
    gaps, nearest = KDTree(means[:, [_X, _Y]], compact_nodes=False, balanced_tree=False).query(centres, SAMPLES)
    nearest = np.minimum(nearest, len(means) - 1)  # Those that are lacking lie infinitely far away.
    weights = np.sqrt(sums[nearest, _COUNT]) / (gaps + LEAST_GAP * unit) ** 2
    samples = means[nearest]
    samples[..., _WEIGHT] = weights / weights.sum(axis=1, keepdims=True)
    return np.ascontiguousarray(samples.transpose(0, 2, 1), f32)


@helper
def _density(squared: Any, variance: Any) -> Any:
    """A kernel with heavy tails, since a superpixel's colours are seldom normal."""
    wide = variance + squared * f32(1 / TAILS)
    return variance * variance / (wide * wide * wide) * (f32(1) / np.sqrt(wide))


@helper
def _side_density(color: Any, samples: Any) -> Any:
    total = f32(0)
    for i in range(SAMPLES):
        squared = (color[0] - samples[0, i]) ** 2 + (color[1] - samples[1, i]) ** 2 + (color[2] - samples[2, i]) ** 2
        total += samples[_WEIGHT, i] * _density(squared, samples[_VARIANCE, i])
    return total


@helper
def _pair_up(kept: Any, dropped: Any, pairs: Any) -> None:
    """Write the two samples of every pair, side by side, so that one loop runs over them all."""
    for column in range(len(kept)):
        for pair in range(_PAIRS):
            pairs[0, column, pair] = kept[column, pair // SAMPLES]
            pairs[1, column, pair] = dropped[column, pair % SAMPLES]


@helper
def _mix(color: Any, front: Any, back: Any, out: Any) -> None:
    total, first, second, contrast = f32(1e-30), f32(0), f32(0), f32(0)
    for pair in range(_PAIRS):
        r, g, b = color[0] - back[0, pair], color[1] - back[1, pair], color[2] - back[2, pair]
        dr = front[0, pair] - back[0, pair]
        dg = front[1, pair] - back[1, pair]
        db = front[2, pair] - back[2, pair]
        gap = dr * dr + dg * dg + db * db + f32(1)
        alpha = min(max((r * dr + g * dg + b * db + f32(0.5)) / gap, f32(0)), f32(1))
        r, g, b, rest = r - alpha * dr, g - alpha * dg, b - alpha * db, f32(1) - alpha
        variance = alpha * front[_VARIANCE, pair] + rest * back[_VARIANCE, pair]
        weight = front[_WEIGHT, pair] * back[_WEIGHT, pair] * _density(r * r + g * g + b * b, variance)
        total += weight
        first += weight * alpha
        second += weight * alpha * alpha
        contrast += weight * gap
    out[MIXTURE] = first / total
    out[SPREAD] = np.sqrt(max(second / total - (first / total) ** 2, f32(0)))
    out[FIT] = total
    out[CONTRAST] = np.sqrt(contrast / total)


@kernel
def _measure(colors: Any, superpixels: Any, kept: Any, dropped: Any, pairs: Any, out: Any) -> None:
    for i in range(len(colors)):
        superpixel = u32(superpixels[i])
        if i == 0 or superpixels[i] != superpixels[i - 1]:
            _pair_up(kept[superpixel], dropped[superpixel], pairs)
        _mix(colors[i], pairs[0], pairs[1], out[i])
        out[i, AS_KEPT] = _side_density(colors[i], kept[superpixel])
        out[i, AS_DROPPED] = _side_density(colors[i], dropped[superpixel])


def side_sums(rgb: np.ndarray, superpixels: np.ndarray, sides: np.ndarray, count: int) -> np.ndarray:
    """Sum the colours of each superpixel, apart for its pixels where `sides` is KEEP and where it is DROP."""
    sums = np.zeros((2, count, _COUNT + 1))
    _add_up(rgb, superpixels, sides, sums)
    return sums


def mixtures(places: Places, sums: np.ndarray, unit: float) -> np.ndarray:
    """Return float32 (MIXTURE_FEATURES, pixels), with densities and contrast as logarithms. Each side needs a pixel."""
    kept, dropped = (_nearest_samples(side, places.centres, unit) for side in sums)
    out = np.empty((len(places.colors), len(MIXTURE_FEATURES)), f32)

    def work(start: int, stop: int) -> None:
        pairs = np.empty((2, _WEIGHT + 1, _PAIRS), f32)
        _measure(places.colors[start:stop], places.superpixels[start:stop], kept, dropped, pairs, out[start:stop])

    for_chunks(work, len(out), _CHUNK)
    out = out.T.copy()
    out[FIT:] = np.log(out[FIT:] + f32(1e-12))
    return out
