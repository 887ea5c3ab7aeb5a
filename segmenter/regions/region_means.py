"""What each superpixel contains. All are means over its pixels, so those of two superpixels blend by area."""

from typing import Any

import cv2
import numpy as np

from segmenter.features.filters import BINS, HISTOGRAMS, MEDIUM_GRADIENTS, Responses
from segmenter.features.textons import COLOR_TEXTONS, TEXTONS, VOCABULARIES, Textons
from segmenter.runtime.jit import kernel

TEXTON_SHARES = HISTOGRAMS * BINS
AFFINITIES = TEXTON_SHARES + VOCABULARIES * TEXTONS
FAR_AFFINITIES = AFFINITIES + VOCABULARIES * TEXTONS
"""Where each part starts, after the histograms of `Responses.bins`. An affinity is of a region's textons to one."""
MEANS = FAR_AFFINITIES + TEXTONS
MEAN_L, MEAN_A, MEAN_B, L_SQUARED, CHROMA_SQUARED, GRAIN, MEDIUM_GRAIN = np.arange(MEANS, MEANS + 7)
X, Y, X_SQUARED, Y_SQUARED, FRAME, INK = np.arange(MEDIUM_GRAIN + 1, MEDIUM_GRAIN + 7)
"""Positions are in square roots of the visible area. FRAME is the length along the frame for each unit of area.
These are NumPy's integers, since numba compiles a helper afresh for each plain one that it is given."""
REGION_MEANS = INK + 1
_SMOOTHING = 0.55
"""In bins."""
f32, u32, u64 = np.float32, np.uint32, np.uint64


@kernel
def _count_bins(superpixels: Any, bins: Any, alpha: Any, counts: Any) -> None:
    for y in range(superpixels.shape[0]):
        for x in range(superpixels.shape[1]):
            own, weight = counts[u32(superpixels[y, x])], alpha[y, x]
            for channel in range(HISTOGRAMS):
                own[channel, bins[y, x, channel]] += weight


def histograms(superpixels: np.ndarray, count: int, responses: Responses, alpha: np.ndarray) -> np.ndarray:
    """Return each working-size superpixel's histograms side by side, slightly smoothed."""
    counts = np.zeros((count, HISTOGRAMS, BINS), np.int32)
    _count_bins(superpixels, responses.bins, alpha, counts)
    smooth = cv2.GaussianBlur(counts.reshape(-1, BINS).astype(f32), (3, 1), _SMOOTHING, borderType=cv2.BORDER_REFLECT)
    return smooth.reshape(count, -1) / np.maximum(counts[:, 0].sum(axis=1, keepdims=True), 1).astype(f32)


@kernel
def _add_up(superpixels: Any, lab: Any, responses: Responses, textons: Any, counts: Any, sums: Any) -> None:
    """`counts` is of textons. The columns of `sums` are those from MEANS on, with positions in pixels."""
    height, width = superpixels.shape
    for y in range(height):
        row = u64(min(y >> 1, len(responses.soft) - 1))
        for x in range(width):
            superpixel = u32(superpixels[y, x])
            column = u64(min(x >> 1, responses.soft.shape[1] - 1))
            own, soft = sums[superpixel], responses.soft[row, column]
            for kind in range(VOCABULARIES):
                counts[superpixel, kind, textons[kind, row, column]] += 1
            light, a, b = lab[y, x, 0], lab[y, x, 1], lab[y, x, 2]
            own[MEAN_L - MEANS] += light
            own[MEAN_A - MEANS] += a
            own[MEAN_B - MEANS] += b
            own[L_SQUARED - MEANS] += light * light
            own[CHROMA_SQUARED - MEANS] += a * a + b * b
            own[GRAIN - MEANS] += responses.sharp[y, x, 0] + responses.sharp[y, x, 1]
            own[MEDIUM_GRAIN - MEANS] += soft[MEDIUM_GRADIENTS] + soft[MEDIUM_GRADIENTS + 1]
            own[X - MEANS] += x + 0.5
            own[Y - MEANS] += y + 0.5
            own[X_SQUARED - MEANS] += (x + 0.5) * (x + 0.5)
            own[Y_SQUARED - MEANS] += (y + 0.5) * (y + 0.5)


@kernel
def _mix_rows(shares: Any, table: Any, mixed: Any) -> None:
    """A matrix product would do, but its sums may depend on the number of threads of the library behind it."""
    for superpixel in range(len(shares)):
        for texton in range(TEXTONS):
            share = shares[superpixel, texton]
            if share:
                for other in range(TEXTONS):
                    mixed[superpixel, other] += share * table[texton, other]


def _affinities(shares: np.ndarray, table: np.ndarray) -> np.ndarray:
    mixed = np.zeros(shares.shape, f32)
    _mix_rows(np.ascontiguousarray(shares), table, mixed)
    return mixed


def describe(
    superpixels: np.ndarray, count: int, lab: np.ndarray, alpha: np.ndarray, responses: Responses, textons: Textons
) -> np.ndarray:
    """Return float32 (count, REGION_MEANS) for working-size superpixels, with no ink."""
    counts = np.zeros((count, VOCABULARIES, TEXTONS), np.int32)
    sums = np.zeros((count, REGION_MEANS - MEANS))
    _add_up(superpixels, lab, responses, textons.maps, counts, sums)
    areas = np.maximum(counts[:, 0].sum(axis=1), 1)
    side = np.count_nonzero(alpha) ** 0.5
    rim = np.concatenate([superpixels[0], superpixels[-1], superpixels[:, 0], superpixels[:, -1]])
    sums[:, FRAME - MEANS] = np.bincount(rim, minlength=count) * side
    sums[:, [X - MEANS, Y - MEANS]] /= side
    sums[:, [X_SQUARED - MEANS, Y_SQUARED - MEANS]] /= side**2
    shares = np.moveaxis(counts.astype(f32) / areas.astype(f32)[:, None, None], 1, 0)
    near = map(_affinities, shares, textons.affinities)
    far = _affinities(shares[COLOR_TEXTONS], textons.far_affinities)
    return np.hstack(
        [histograms(superpixels, count, responses, alpha), *shares, *near, far, sums / areas[:, None]], dtype=f32
    )


def take_colors(region_means: np.ndarray, lab: np.ndarray) -> None:
    """Replace the superpixels' mean colours in place, leaving the spread around them as it is."""
    means = region_means[:, MEAN_L : MEAN_B + 1]
    light, a, b = (np.square(lab) - np.square(means)).T
    region_means[:, L_SQUARED] += light
    region_means[:, CHROMA_SQUARED] += a + b
    means[:] = lab
