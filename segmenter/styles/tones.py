"""The tones style: bands of lightness, cut at the valleys of its histogram.

The leaves are the 256 greys. Bands for different counts need not nest, so `ToneBands` stands in for a merge tree.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import LUMINANCE, decode_srgb, encode_srgb, to_lab
from segmenter.imaging.halftones import as_seen
from segmenter.imaging.picture import Picture
from segmenter.labels.components import relabel
from segmenter.modes.univariate.line import Line
from segmenter.modes.univariate.mode_tests import silverman, tested_count
from segmenter.runtime import progress
from segmenter.runtime.arrays import renumbered, with_blank_row
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows
from segmenter.settings.segmentation import Settings
from segmenter.styles.analysis import Analysis
from segmenter.styles.value_cuts import balanced

NARROWEST = 1.0
"""In CIELAB units: the least bandwidth, which smooths away the steps of 8-bit values."""
COARSEST_STEP = 8.0
"""Neighbours that always differ by more than this are a pattern of real tones, not a noisy one in steps."""
STEP_ROWS, STEPPING_SHARE, STEP_BANDWIDTH = 200, 0.1, 0.8
"""The step is that quantile of the differences in so many rows, if that share of neighbours differ. The bandwidth is
at least so many steps."""
TESTED_PIXELS = 4000
"""Neighbouring pixels are no independent evidence, so any picture counts as a sample of at most this size."""
TEST = silverman
"""The benchmark's section `choices` compares it with the excess-mass test, which overlooks small tones."""
TEST_LEVEL = 0.05
TEST_RESAMPLES = 59
LEAST_TONE = 5e-4
"""As a share of the picture."""
BROAD_BAND = 5.0
"""Where valleys are too few, a band with a larger standard deviation than this may be halved."""
_BAND_ROWS = 256
_GREYS = np.arange(256, dtype=np.uint8).repeat(3).reshape(256, 3)
_LIGHTNESS = to_lab(_GREYS)[:, 0]


@dataclass(frozen=True, eq=False)
class ToneBands:
    line: Line
    """The lightness and the share of each leaf."""
    floor: float
    natural_bandwidth: float

    @property
    def leaves(self) -> int:
        return len(self.line.values)

    @functools.cached_property
    def natural(self) -> int:
        return self.line.count(self.natural_bandwidth)

    def bandwidth(self, segments: int) -> float:
        return self.natural_bandwidth if segments == self.natural else self.line.bandwidth_for(segments, self.floor)

    def _moments(self, members: np.ndarray) -> tuple[float, float]:
        """Return the mean and the standard deviation of some leaves' lightness."""
        mean = np.average(self.line.values[members], weights=self.line.shares[members])
        return mean, np.average((self.line.values[members] - mean) ** 2, weights=self.line.shares[members]) ** 0.5

    def cuts(self, segments: int) -> np.ndarray:
        """Return the lightness values that part so many bands, or as many as there are."""
        line = self.line
        cuts = line.modes_and_antimodes(self.bandwidth(segments))[1]
        if len(cuts) < segments - 1 and segments > 1:  # Two modes may appear at once: take the deepest valleys.
            finer = line.modes_and_antimodes(line.bandwidth_for(segments + 1, self.floor))[1]
            cuts = finer if len(finer) >= segments - 1 else cuts
        cuts = np.sort(cuts[np.argsort(self.density(cuts, self.floor), kind="stable")[: segments - 1]])
        while len(cuts) < segments - 1:
            bands = np.searchsorted(cuts, line.values)
            mean, spread = max((self._moments(bands == band) for band in np.unique(bands)), key=lambda both: both[1])
            if spread < BROAD_BAND:
                break
            cuts = np.sort(np.append(cuts, mean))
        if not 0 < len(cuts) < self.leaves:
            return cuts
        density, floors = (self.density(places, self.floor) for places in (line.values, cuts))
        return balanced(line.values, line.shares, density, cuts, floors)

    def density(self, lightness: np.ndarray, bandwidth: float) -> np.ndarray:
        kernels = np.exp(-0.5 * ((lightness[:, None] - self.line.values) / bandwidth) ** 2)
        return (kernels * self.line.shares).sum(axis=1) / (bandwidth * np.sqrt(2 * np.pi))

    def groups(self, segments: int) -> np.ndarray:
        return self.groups_at(self.cuts(min(segments, self.leaves)))

    def groups_at(self, cuts: Sequence[float] | np.ndarray) -> np.ndarray:
        bands = np.searchsorted(cuts, self.line.values)
        return np.append(0, renumbered(bands) + 1).astype(np.int32)

    def cuts_of(self, groups: np.ndarray) -> np.ndarray:
        """Return the lightness at which each group of leaves meets the next."""
        middles = (self.line.values[1:] + self.line.values[:-1]) / 2
        return middles[np.diff(groups[1:]) != 0]

    def halves(self, members: np.ndarray) -> np.ndarray:
        return np.append(0, 1 + (self.line.values > self._moments(members[1:])[0])).astype(np.int32)


@kernel
def _grey_rows(rgb: Any, luminance: Any, greys: Any, out: Any) -> None:
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            out[y, x] = greys[luminance[0, rgb[y, x, 0]] + luminance[1, rgb[y, x, 1]] + luminance[2, rgb[y, x, 2]]]


def _equal_greys(rgb: np.ndarray) -> np.ndarray:
    """Return the sRGB grey that is as light as each pixel. A grey pixel keeps its exact value."""
    luminance = np.rint(65535 * np.outer(LUMINANCE, decode_srgb(np.arange(256) / 255))).astype(np.uint32)
    sums = np.arange(luminance[:, -1].sum() + 1)
    greys = np.rint(255 * encode_srgb(sums / 65535)).astype(np.uint8)
    out = np.empty(rgb.shape[:2], np.int32)
    for_rows(lambda top, bottom: _grey_rows(rgb[top:bottom], luminance, greys, out[top:bottom]), out.shape)
    return out


def _value_step(greys: np.ndarray, alpha: np.ndarray | None) -> float:
    """Return the step in which a noisy picture's values come, as after stretching few levels over many."""
    rows = np.s_[:: len(greys) // STEP_ROWS + 1]
    steps = np.abs(np.diff(_LIGHTNESS[greys[rows]], axis=1))
    steps = steps.ravel() if alpha is None else steps[(alpha[rows, 1:] > 0) & (alpha[rows, :-1] > 0)]
    if np.count_nonzero(steps) <= STEPPING_SHARE * len(steps):
        return 0.0
    step = float(np.quantile(steps[steps > 0], STEPPING_SHARE))
    return step if step <= COARSEST_STEP else 0.0


def _histograms(leaves: np.ndarray, alpha: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return each leaf's pixels, and their summed opacity. `bincount` copies its input, so it gets bands."""
    count = len(_GREYS) + 1
    areas, opacities = np.zeros(count, np.int64), np.zeros(count)
    for top in range(0, len(leaves), _BAND_ROWS):
        rows = np.s_[top : top + _BAND_ROWS]
        areas += np.bincount(leaves[rows].ravel(), minlength=count)
        if alpha is not None:
            opacities += np.bincount(leaves[rows].ravel(), alpha[rows].ravel(), count)
    return areas, areas.astype(float) if alpha is None else opacities


def analyse(picture: Picture, settings: Settings) -> Analysis:
    with progress.stage(0, 0.6, "Measuring tones"):
        leaves = _equal_greys(as_seen(picture).rgb)
        alpha = picture.alpha
        floor = max(NARROWEST, STEP_BANDWIDTH * _value_step(leaves, alpha))
        leaves += 1
        if alpha is not None:
            leaves *= alpha > 0
        areas, weights = _histograms(leaves, alpha)
    used = np.append(True, areas[1:] > 0)
    line = Line(_LIGHTNESS[used[1:]], weights[used][1:] / weights[1:].sum(), LEAST_TONE)
    with progress.stage(0.6, 1, "Counting tones"):
        if isinstance(settings.range_bandwidth, float):
            bandwidth = settings.range_bandwidth
        else:
            count = tested_count(TEST, line, TESTED_PIXELS, TEST_LEVEL, TEST_RESAMPLES, seed=0, floor=floor)
            bandwidth = line.bandwidth_for(count, floor)
    colors = with_blank_row(_GREYS)[used]
    relabel(leaves, used.cumsum() - 1, leaves)
    return Analysis(picture, leaves, areas[used], colors, ToneBands(line, floor, bandwidth), modes=None)
