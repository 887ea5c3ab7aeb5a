"""Find the lines on a plain ground, and their inks. Colours are in sRGB steps, and lengths in pixels.

A pixel's depth is its distance from the ground's colour. A line reaches to where its depth is half of that on its own
ridge, so a faint or a thin one stays whole. Blurring and JPEG weaken a line but keep its tint, which is the direction
of its colour from the ground's. So the tint tells the inks apart.
"""

from typing import NamedTuple

import cv2
import numpy as np
from scipy.optimize import nnls

from segmenter.imaging.pyramid import blur
from segmenter.modes.nearby import squared_distances
from segmenter.palette.scans.areas import square
from segmenter.runtime.arrays import NEIGHBOUR_SLICES

CHANNEL_WEIGHTS = np.array([[0.3, 0.5, 0.2]])
NOISE_PER_BLUR, LEAST_BLUR, MOST_BLUR = 10.0, 0.3, 1.2
LEAST_DEPTH = 10.0
NOISES = 3.5
"""A line is at least that deep, and so many times as deep as the ground's noise."""
LEAST_MASS = 60.0
"""The squared depths of a connected line add up to so many squares of the least depth. Less is grain."""
RIDGE = 0.9
"""A pixel is on a ridge if it has this share of the greatest depth nearby."""
TINT_BLUR = 2.0
SAME_TINT = 0.11
"""In radians. An ink's tints lie this near to its own, and another ink's more than twice as far."""
TRIED_TINTS, COUNTED_TINTS = 64, 4000
LEAST_SHARE, LEAST_RIDGE = 0.03, 12
"""An ink has at least that share of the ridges' pixels, and so many."""
MOST_INKS = 8
FULL_STRENGTH = 0.85
"""The quantile of the depths on its ridges at which an ink shows in full, if its lines are wide enough."""
STEP_LENGTH = np.pi / 4
"""The mean length of border for each step between two pixels, over all directions."""
WIDTHS, DILUTIONS = (1.9, 2.4, 3.1), (1.6, 1.2, 1.0)
"""Lines that look so wide are paler than their ink by this factor, under a scanner's blur of about 0.7 pixels."""


class Lines(NamedTuple):
    labels: np.ndarray  # uint8 (H, W): 0 on the ground, and i + 1 for ink i
    inks: np.ndarray  # uint8 (k, 3)
    ridges: np.ndarray  # uint8 (n, 3): some of the colours along the lines' middles
    explained: float  # the share of those that have the tint of an ink


def _depths(rgb: np.ndarray, ground: np.ndarray) -> np.ndarray:
    return cv2.transform(cv2.absdiff(rgb, np.append(ground, 0).astype(float)), CHANNEL_WEIGHTS)


def _directions(offsets: np.ndarray) -> np.ndarray:
    return offsets / np.maximum(np.linalg.norm(offsets, axis=-1, keepdims=True), 1e-9)


def is_paler(color: np.ndarray, ink: np.ndarray, ground: np.ndarray) -> bool:
    """Say whether a colour is what a thin or light line of the ink would show."""
    own, full = np.array([color, ink], float) - ground
    same_tint = np.linalg.norm(_directions(own) - _directions(full)) < SAME_TINT
    return bool(same_tint and RIDGE * np.linalg.norm(own) < np.linalg.norm(full))


def _noise(depths: np.ndarray, bare: np.ndarray) -> float:
    """Return the depth that two thirds of the ground stay within, which is one standard deviation."""
    return float(np.quantile(depths[bare][::7], 2 / 3))


def _inked(depths: np.ndarray, peaks: np.ndarray, least: float, allowed: np.ndarray) -> np.ndarray:
    inked = (depths > np.maximum(peaks // 2, np.uint8(min(least, 255)))) & allowed
    _, pieces = cv2.connectedComponents(inked.view(np.uint8))
    masses = np.bincount(pieces[inked], depths[inked].astype(float) ** 2, minlength=1)
    inked[inked] = masses[pieces[inked]] >= LEAST_MASS * least**2
    return inked


def _common_tints(tints: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the peaks among the tints, and the share of those that lie near one."""
    total = len(tints)
    found: list[np.ndarray] = []
    while len(tints) and len(found) < MOST_INKS:
        near = squared_distances(tints[:: -(-len(tints) // TRIED_TINTS)], tints) < SAME_TINT**2
        own = near[near.sum(axis=1).argmax()]
        if own.sum() < max(LEAST_RIDGE, LEAST_SHARE * total):
            break
        tint = _directions(np.median(tints[own], axis=0))
        if not _is_overprint(tint, found, own.sum() / total):
            found.append(tint)
        tints = tints[~own & (np.linalg.norm(tints - tint, axis=1) > 2 * SAME_TINT)]
    return np.reshape(found, (-1, 3)), 1 - len(tints) / max(total, 1)


def _is_overprint(tint: np.ndarray, others: list[np.ndarray], share: float) -> bool:
    """Say whether a rare tint is that of the places where lines of other inks cross."""
    if len(others) < 2 or share > 4 * LEAST_SHARE:
        return False
    return bool(nnls(np.transpose(others), tint)[1] < SAME_TINT / 2)


def _ink(ground: np.ndarray, tint: np.ndarray, depths: np.ndarray, width: float) -> np.ndarray:
    """Return the colour of this tint whose lines have these depths on their ridges."""
    per_depth = tint / (CHANNEL_WEIGHTS[0] @ abs(tint))
    seen = np.quantile(depths, FULL_STRENGTH)
    within_gamut = (np.where(tint < 0, ground, 255 - ground) / np.maximum(abs(per_depth), 1e-9)).min()
    depth = max(seen, min(seen * np.interp(width, WIDTHS, DILUTIONS), RIDGE * within_gamut))
    return np.rint(ground + depth * per_depth).clip(0, 255)


def _width(inked: np.ndarray, ground: np.ndarray) -> float:
    """Return the lines' usual width, as twice their area over the length of their borders with the ground."""
    steps = sum(np.count_nonzero(inked[one] & ground[other]) for one, other in NEIGHBOUR_SLICES)
    return float(2 * np.count_nonzero(inked) / max(steps * STEP_LENGTH, 1))


def find_lines(rgb: np.ndarray, ground: np.ndarray, bare: np.ndarray, allowed: np.ndarray, reach: int) -> Lines:
    """Find lines in the `allowed` part. `bare` marks mostly plain ground, and an edge blurs over `reach` pixels."""
    sharp = _depths(rgb, ground)
    sigma = float(np.clip(_noise(sharp, bare) / NOISE_PER_BLUR, LEAST_BLUR, MOST_BLUR))
    depths = _depths(blur(rgb, sigma), ground)
    peaks = cv2.dilate(depths, square(2 * reach + 1))
    inked = _inked(depths, peaks, max(LEAST_DEPTH, NOISES * _noise(depths, bare)), allowed)
    labels = np.zeros(inked.shape, np.uint8)
    tints = _directions(blur(rgb, TINT_BLUR)[inked].astype(np.float32) - ground)
    ridges = np.flatnonzero(depths[inked] >= RIDGE * peaks[inked])
    ridges = ridges[:: max(1, len(ridges) // COUNTED_TINTS)]
    common, explained = _common_tints(tints[ridges])
    if not len(common):
        return Lines(labels, np.empty((0, 3), np.uint8), np.empty((0, 3), np.uint8), 1.0)
    owners = squared_distances(tints, common).argmin(axis=1)
    labels[inked] = owners + 1
    strengths = sharp[inked][ridges]
    widths = [_width(labels == row + 1, allowed & ~inked) for row in range(len(common))]
    inks = [_ink(ground, tint, strengths[owners[ridges] == row], widths[row]) for row, tint in enumerate(common)]
    return Lines(labels, np.array(inks, np.uint8), rgb[inked][ridges], explained)
