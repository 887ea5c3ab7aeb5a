"""The method `auto`. Lengths are in CIELAB units.

Each colour weighs its area, plus a bonus if it belongs to a distinct pigment: an even or a salient patch, at a peak of
the density that stands apart. Swatches are placed to fit those weights. No weight has a threshold, so a small change of
the picture makes a small change of the weights, and nearly always of the palette. One swatch may then go to an accent.
"""

import bisect
import functools
from typing import NamedTuple

import numpy as np

from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import squared_distances
from segmenter.palette.extraction.accents import with_accent
from segmenter.palette.extraction.cells import Colors
from segmenter.palette.extraction.placing import place, towards_medians
from segmenter.palette.extraction.tuning import TUNED, Tuning
from segmenter.palette.mapping import nearest_colors

REACH = 3.5
"""In bandwidths: where the kernel is cut off."""
LANDING_BANDWIDTH = 4.0
LANDING_STEPS = 5
VOID_GAINS = 3.0, 9.0
"""A swatch starts to move if its density would rise by the first factor, and goes all the way from the second."""
FULL_BONUS_COUNT = 5
"""With fewer swatches than this the bonus fades, since the main colours must come first. An accent needs more."""
MEDIAN_BONUS = 0.1
"""Once the swatches are placed, they settle on what they serve with only this much of the bonus."""
PIGMENT_GAP = 12.0
"""A colour this far from every swatch is not served by them."""
GOOD_FIT = 6.5
MISSED_PIGMENT = 0.15
MOST_UNASKED = 16
"""When the image decides, swatches are added until a pixel is on average within GOOD_FIT of one, and the pigments that
they do not serve hold less than MISSED_PIGMENT of one bonus."""


class _Weighed(NamedTuple):
    lab: np.ndarray
    shifted: np.ndarray  # after one mean shift step
    areas: np.ndarray  # they sum to 1
    pigments: np.ndarray  # they sum to about 1 for each distinct pigment, and to more for a salient one


def _shift(lab: np.ndarray, shares: np.ndarray, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
    """Return where one mean shift step takes each colour, and the share of the picture that is about as it is."""
    cloud = make_cloud(lab, shares, np.full(3, bandwidth), reach=REACH)
    moved, heights = step(estimate(cloud.points, cloud.weights, cloud.reach), cloud.points)
    return cloud.restore(moved), heights.astype(float) / len(lab)


def _weigh(colors: Colors, tuning: Tuning) -> _Weighed:
    total = colors.weights.sum()
    shares = colors.weights / total
    shifted, narrow = _shift(colors.lab, shares, tuning.narrow_bandwidth)
    _, wide = _shift(colors.lab, shares, tuning.wide_bandwidth)
    likes = wide + tuning.least_pigment
    areas = shares * likes**-tuning.rarity_power
    apartness = narrow / likes  # Near 1 for a tight colour with no other near, and small within a continuum.
    marked = colors.patches + tuning.salience_bonus * colors.salient**2 / colors.weights
    return _Weighed(colors.lab, shifted, areas / areas.sum(), marked / total / likes * apartness)


def _landed(lab: np.ndarray, weights: np.ndarray, swatches: np.ndarray, served: np.ndarray) -> np.ndarray:
    """Move a swatch that lies in a void between pigments up to the nearest, by mean shift. Others stay.

    `served[i, j]` says whether swatch i serves colour j. Each climbs only on its own, so no two end on one peak.
    """
    peaks, heights = swatches.astype(float), []
    for _ in range(LANDING_STEPS):
        powers = np.log(weights) - squared_distances(peaks, lab) / (2 * LANDING_BANDWIDTH**2)
        powers[~served & served.any(axis=1, keepdims=True)] = -np.inf
        highest = powers.max(axis=1)
        pulls = np.exp(powers - highest[:, None])
        heights.append(highest + np.log(pulls.sum(axis=1)))
        peaks = np.einsum("ij,jk->ik", pulls, lab) / pulls.sum(axis=1, keepdims=True)
    way = np.interp(heights[-1] - heights[0], np.log(VOID_GAINS), (0, 1))
    return swatches + way[:, None] * (peaks - swatches)


def _swatches(colors: Colors, weighed: _Weighed, locked: np.ndarray, count: int, tuning: Tuning) -> np.ndarray:
    """Return the swatches that join the locked ones to make `count`."""
    bonuses = weighed.pigments * tuning.pigment_bonus * min(1, (count - 1) / (FULL_BONUS_COUNT - 1)) ** 3
    weights = weighed.areas + bonuses
    middles, fixed = place(weighed.shifted, weights, locked, count), len(locked)
    if tuning.salience_bonus:
        has_room = count > max(FULL_BONUS_COUNT, fixed + 1)
        if has_room and (accented := with_accent(colors, weighed.shifted, weights, middles, fixed)) is not None:
            middles, fixed = accented, fixed + 1
        shares = colors.weights / colors.weights.sum()
        middles = towards_medians(weighed.shifted, shares + MEDIAN_BONUS * bonuses, middles, fixed)
    owners, _ = nearest_colors(weighed.shifted, middles)
    free = np.arange(fixed, count)
    middles[free] = _landed(weighed.lab, weights, middles[free], served=free[:, None] == owners)
    return middles[len(locked) :]


def choose(colors: Colors, count: int | None, locked: np.ndarray, tuning: Tuning = TUNED) -> np.ndarray:
    """Return the CIELAB swatches that join the `locked` ones, to make `count` or a good number."""
    weighed = _weigh(colors, tuning)
    swatches_for = functools.cache(lambda total: _swatches(colors, weighed, locked, total, tuning))
    most = len(locked) + len(colors.lab)

    def is_enough(total: int) -> bool:
        _, gaps = nearest_colors(colors.lab, np.vstack([locked, swatches_for(total)]))
        missed = weighed.pigments[gaps > PIGMENT_GAP].sum()
        return np.average(gaps, weights=colors.weights) <= GOOD_FIT and missed < MISSED_PIGMENT

    if count is None:
        fewest = max(len(locked), 1)
        count = fewest + bisect.bisect(range(fewest, min(MOST_UNASKED, most)), False, key=is_enough)
    return swatches_for(min(count, most))
