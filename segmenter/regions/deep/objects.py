"""Mean shift makes the objects, in the space of each region's affinities to all the others.

Regions of one object agree on what belongs with them, even where a single affinity is wrong. Blurring mean shift draws
them together (Carreira-Perpiñán 2015, section 2.1), and its bandwidth rises step by step, which gives a hierarchy as in
HMAC (Li, Ray and Lindsay 2007, section 3).
"""

import numpy as np

from segmenter.modes.density import FUSED, estimate, step

NARROWEST, WIDEST, LEVELS = 0.02, 2.0, 90
BANDWIDTHS = np.geomspace(NARROWEST, WIDEST, LEVELS)
"""Points have unit length, so the widest leaves one mode."""
MET = 0.3
"""In bandwidths: points this close share a mode."""
REACH = 5.0
"""In bandwidths: the kernel is cut off here, where it is under a hundred-thousandth."""
AREA_POWER = 0.5
"""A region counts by this power of its area, both as a point and as an axis."""
f32 = np.float32


def affinity_space(affinities: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return a point of unit length for each region."""
    points = affinities * np.sqrt(weights)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return np.pad(points, ((0, 0), (0, max(FUSED - len(points), 0)))).astype(f32)


def meeting_bandwidths(affinities: np.ndarray, areas: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return, for each edge, the bandwidth at which its two regions come to share a mode.

    `affinities` is (regions, regions): the chance that a person puts both in one segment.
    """
    weights = (areas**AREA_POWER).astype(f32)
    points = affinity_space(affinities, weights)
    gaps = np.empty((LEVELS, len(ends)))
    for level, bandwidth in enumerate(BANDWIDTHS.astype(f32)):
        scaled = points / bandwidth
        scaled = step(estimate(scaled, weights, REACH), scaled)[0]
        gaps[level] = np.linalg.norm(scaled[ends[:, 0]] - scaled[ends[:, 1]], axis=1)
        points = scaled * bandwidth
        if gaps[level].max() < MET:
            break
    gaps[level] = np.minimum(gaps[level], MET)  # All have met by the last level.
    levels = (gaps[: level + 1] <= MET).argmax(axis=0)
    nearness = 1 - gaps[levels, np.arange(len(ends))] / MET  # Within a level, the closer pair meets first.
    return BANDWIDTHS[levels] * (BANDWIDTHS[0] / BANDWIDTHS[1]) ** nearness
