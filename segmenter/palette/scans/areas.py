"""Find the inks that fill areas, as tight peaks among the colours of even pixels.

Lengths are in pixels of the working copy, and distances in sRGB steps of luma, in which chroma counts for less.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.labels.unmixing import CHROMA_WEIGHT
from segmenter.modes.nearby import squared_distances

_LUMA = np.array([0.299, 0.587, 0.114])
_AXES = np.vstack([_LUMA, CHROMA_WEIGHT * (np.eye(3)[[2, 0]] - _LUMA)])
MEDIAN_SIDE = 5
LEAST_RIPPLE, MOST_RIPPLE = 4.0, 14.0
RIPPLES = 2.5
"""A pixel is even if no channel spans more than so many usual ripples around it, within those bounds in sRGB steps."""
LEAST_TIGHT, MOST_TIGHT = 3.0, 5.0
SPREADS = 2.5
"""An ink's pixels lie within so many of the ground's median deviations, or the first bound. Past the second,
the ground has a texture, as brushwork, sand and stone do."""
PEAKED = 0.7
"""At least this share of the colours within twice that distance lie within it. A gradient has a half."""
TRIED_COLORS, COUNTED_COLORS = 48, 2000
MOST_PEAKS = 40
LEAST_CORE = 9
"""An ink has at least so many even pixels in one piece."""
FAINT, FAINT_CORE = 3.0, 40
"""Within that many times the noise's reach of another ink, most of them lie in pieces of this size."""
SOLID_SIDE = 5
"""An area is solid if its even pixels hold such a square. Where lines meet, they leave less."""
WIDE_SHARE, LEAST_WIDE = 0.02, 7
"""An area is wider than any line if it holds a square of that share of the long side, and of so many pixels."""


class Area(NamedTuple):
    ink: np.ndarray  # sRGB
    core: np.ndarray  # bool (H, W): its even pixels
    solid: bool
    wide: bool


def luma_and_chroma(rgb: np.ndarray) -> np.ndarray:
    """Return float32 colours along the axes in which edges are unmixed. JPEG leaves blotches of chroma."""
    return cv2.transform(rgb.reshape(-1, 1, 3).astype(np.float32), _AXES).reshape(rgb.shape)


def distance(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.linalg.norm(luma_and_chroma(first) - luma_and_chroma(second)))


def square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)


def wide_parts(mask: np.ndarray) -> np.ndarray:
    side = max(LEAST_WIDE, round(WIDE_SHARE * max(mask.shape))) | 1
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, square(side)).view(bool)


def denoised(rgb: np.ndarray) -> np.ndarray:
    return cv2.medianBlur(rgb, MEDIAN_SIDE)


def even_pixels(smooth: np.ndarray) -> np.ndarray:
    ripple = np.maximum.reduce(cv2.split(cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, square(3))))
    return ripple <= np.clip(RIPPLES * np.median(ripple[::3, ::3]), LEAST_RIPPLE, MOST_RIPPLE)


def _spaced(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[:: -(-len(rows) // most)]


def _densest(colors: np.ndarray, tight: float) -> np.ndarray:
    tried, counted = _spaced(colors, TRIED_COLORS), _spaced(colors, COUNTED_COLORS)
    near = squared_distances(tried, counted) < tight**2
    best = near.sum(axis=1).argmax()
    return np.median(np.vstack([counted[near[best]], tried[best]]), axis=0)


def _tightness(colors: np.ndarray) -> float:
    gaps = np.linalg.norm(_spaced(colors, COUNTED_COLORS) - _densest(colors, MOST_TIGHT), axis=1)
    spread = np.median(gaps[gaps <= max(2 * MOST_TIGHT, gaps.min())])
    return max(SPREADS * float(spread), LEAST_TIGHT)


def _is_coherent(core: np.ndarray, faint: bool) -> bool:
    """Say whether pixels make shapes. The tail of another ink's noise is `faint`, and scattered."""
    sizes = cv2.connectedComponentsWithStats(core.view(np.uint8), connectivity=4)[2][1:, cv2.CC_STAT_AREA]
    return bool(sizes[sizes >= FAINT_CORE].sum() > sizes.sum() / 2 if faint else sizes.max() >= LEAST_CORE)


def find_areas(smooth: np.ndarray, even: np.ndarray) -> tuple[list[Area], float]:
    """Return the areas' inks, commonest first, and how far the noise takes a pixel from its ink."""
    places = np.flatnonzero(even)
    colors = luma_and_chroma(smooth.reshape(-1, 3)[places])
    tight = _tightness(colors)
    areas: list[Area] = []
    if tight > MOST_TIGHT:
        return areas, tight
    for _ in range(MOST_PEAKS):
        if len(places) < LEAST_CORE:
            break
        gaps = np.linalg.norm(colors - _densest(colors, tight), axis=1)
        own, around = gaps < tight, gaps < 2 * tight
        if own.sum() >= max(LEAST_CORE, PEAKED * around.sum()):
            core = np.zeros(even.shape, bool)
            core.ravel()[places[own]] = True
            ink = np.rint(np.median(smooth.reshape(-1, 3)[_spaced(places[own], COUNTED_COLORS)], axis=0))
            faint = any(distance(ink, area.ink) < FAINT * tight for area in areas)
            if _is_coherent(core, faint):
                closed = cv2.morphologyEx(core.view(np.uint8), cv2.MORPH_CLOSE, square(3))
                solid = bool(cv2.erode(closed, square(SOLID_SIDE)).any())
                areas.append(Area(ink.astype(np.uint8), core, solid, bool(wide_parts(closed.view(bool)).any())))
        places, colors = places[~around], colors[~around]
    return areas, tight
