"""Sort painted pixels by the colour of their brush, although soft rims and JPEG blend it with what lies below.

A brush's colour is purest along the middle of its stroke, and wherever the paint is flat. The modes of the colours
there are the candidates. One that only ever occurs as the rim or the fringe of another is dropped.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.color.cielab import pack
from segmenter.imaging.pyramid import nearest_visible

EXACT, BLURRED = 12, 40
"""In sRGB steps: within so much of a brush's colour lies its paint, if that is solid and if it is not."""
FLAT = 2
"""In sRGB steps: flat paint varies no more within 3 x 3 pixels."""
SOLID_SHARE = 0.25
"""More than this share of a hard brush's stroke is flat, if it is three pixels wide."""
MOST_VOTERS = 60_000
MOST_CANDIDATES = 1024
LEAST_SHARE = 0.2
"""Paint that is not flat must make up so much of the middle of some stroke, to be a colour of its own."""
DAB_SHARE = 0.1
"""Thinned paint that stands apart belongs to the full colour, if there is less than this share as much of it."""
LEAST_BLURRED = 6
"""In pixels of the middle. Fewer of a colour are JPEG's noise."""
NEARBY = 8
"""In pixels. JPEG breaks a stroke into pieces, but by less than this."""
_CELL = 8
"""In sRGB steps: the width of the cells in which the colours' density is counted."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)


class Strokes(NamedTuple):
    labels: np.ndarray
    """uint16 (H, W): 0, or the colour from 1."""
    colors: np.ndarray
    """uint8 (count, 3)."""


class _Votes(NamedTuple):
    """Some pixels from the middle of the strokes."""

    shown: np.ndarray
    below: np.ndarray
    strokes: np.ndarray
    """The connected area of paint that each lies in."""
    is_flat: np.ndarray
    """Whether its 3 x 3 pixels are alike. In a lossless file, no rim is."""
    is_thick: np.ndarray
    """Whether 2 x 2 are. The line along which two colours meet is not."""


class _Mode(NamedTuple):
    color: np.ndarray
    reach: int


def color_gap(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the largest difference in any channel, between two uint8 images."""
    red, green, blue = cv2.split(cv2.absdiff(first, second))
    return cv2.max(red, cv2.max(green, blue))


def flat_pixels(rgb: np.ndarray, within: int = FLAT, window: np.ndarray = _NEIGHBOURS) -> np.ndarray:
    return color_gap(cv2.dilate(rgb, window), cv2.erode(rgb, window)) <= within


def _in_solid_blocks(rgb: np.ndarray) -> np.ndarray:
    """Mark the pixels that are one of 2 x 2 of the very same colour."""
    block = _NEIGHBOURS[:2, :2]
    return cv2.dilate(flat_pixels(rgb, 0, block).view(np.uint8), block, anchor=(0, 0)) > 0


def _middles(painted: np.ndarray) -> np.ndarray:
    """Mark the ridges of the distance to unpainted pixels."""
    depth = cv2.distanceTransform(painted.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_3)
    return painted & (depth > cv2.dilate(depth, _NEIGHBOURS) - 0.5)


def _modes(colors: np.ndarray, is_exact: bool) -> tuple[list[_Mode], np.ndarray]:
    """Take the densest colour with all within reach, again and again. Return the modes, and each pixel's or -1."""
    _, cells = np.unique(np.ravel_multi_index(tuple(colors.T // _CELL), (256 // _CELL,) * 3), return_inverse=True)
    modes: list[_Mode] = []
    owners, left = np.full(len(colors), -1), np.arange(len(colors))
    while len(left) and len(modes) < MOST_CANDIDATES:
        densest = left[cells[left] == np.bincount(cells[left]).argmax()]
        color = np.quantile(colors[densest], 0.5, axis=0, method="nearest")
        gaps = np.abs(colors[left] - color).max(axis=1)
        is_solid = is_exact and np.count_nonzero(gaps <= FLAT) > np.count_nonzero(gaps <= EXACT) / 2
        mode = _Mode(color, EXACT if is_solid else BLURRED)
        owners[left[gaps <= mode.reach]] = len(modes)
        modes.append(mode)
        left = left[gaps > mode.reach]
    return modes, owners


def _is_thinned(shown: np.ndarray, below: np.ndarray, paint: np.ndarray, reach: int) -> np.ndarray:
    """Say which pixels are a blend of `paint` with the colour below."""
    full, seen = (paint - below).astype(np.float32), shown - below
    cover = ((seen * full).sum(axis=1) / np.maximum((full * full).sum(axis=1), 1)).clip(0, 1)
    return np.abs(seen - cover[:, None] * full).max(axis=1) <= reach


def _is_rim(votes: _Votes, modes: list[_Mode], owners: np.ndarray, place: int) -> bool:
    """Say whether most of a mode's votes are thinned paint of another: the rim of its stroke, or a faint dab of it."""
    shown, below, strokes, *_ = (values[owners == place] for values in votes)
    is_explained, reach = np.zeros(len(shown), bool), modes[place].reach
    for other in set(owners.tolist()) - {-1, place}:
        theirs = votes.strokes[owners == other]
        is_dab = reach == BLURRED and len(strokes) < DAB_SHARE * len(theirs)
        if (may_be := is_dab | np.isin(strokes, theirs)).any():
            is_explained |= may_be & _is_thinned(shown, below, modes[other].color, max(reach, modes[other].reach))
    return bool(is_explained.mean() > 0.5)


def _is_stray(votes: _Votes, owners: np.ndarray, place: int) -> bool:
    """Say whether a mode is a small part of each stroke that it occurs in, as where two colours meet."""
    strokes, counts = np.unique(votes.strokes[owners == place], return_counts=True)
    return bool((counts < LEAST_SHARE * np.bincount(votes.strokes[owners >= 0])[strokes]).all())


def _brush_colors(votes: _Votes, is_exact: bool) -> np.ndarray:
    modes, owners = _modes(votes.shown, is_exact)
    for place in reversed(range(len(modes))):  # The rarest go first, so that of two like ones the commoner stays.
        own = owners == place
        if is_exact and votes.is_flat[own].mean() > SOLID_SHARE:
            continue
        is_noise = not is_exact and np.count_nonzero(own) < LEAST_BLURRED
        is_stray = votes.is_thick[own].mean() <= 0.5 and _is_stray(votes, owners, place)
        if is_noise or is_stray or _is_rim(votes, modes, owners, place):
            owners[own] = -1
    return np.array([modes[place].color for place in np.unique(owners[owners >= 0])], np.uint8)


def _nearest_colors(shown: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """Return which of the colours each pixel has, from 1, or 0."""
    from scipy.spatial import KDTree

    _, firsts, inverse = np.unique(pack(shown), return_index=True, return_inverse=True)
    gaps, nearest = KDTree(colors).query(shown[firsts], p=np.inf)
    return np.where(gaps <= BLURRED, nearest + 1, 0).astype(np.uint16)[inverse]


def strokes_by_color(shown: np.ndarray, below: np.ndarray, painted: np.ndarray, is_exact: bool) -> Strokes:
    """`shown` is uint8 (H, W, 3) with the paint, and `below` without it. `painted` is bool (H, W).

    A pixel is labelled where its brush covers it at least half.
    """
    labels = np.zeros(painted.shape, np.uint16)
    if not painted.any():
        return Strokes(labels, np.empty((0, 3), np.uint8))
    flat = flat_pixels(shown, 0 if is_exact else FLAT)
    thick = _in_solid_blocks(shown) if is_exact else flat
    pure = thick & painted | _middles(painted)
    joined = painted.view(np.uint8) if is_exact else cv2.dilate(painted.view(np.uint8), np.ones((NEARBY, NEARBY)))
    strokes = np.asarray(cv2.connectedComponents(joined)[1])
    places = np.flatnonzero(pure)
    places = np.random.default_rng(0).choice(places, min(len(places), MOST_VOTERS), replace=False)
    at = np.unravel_index(places, painted.shape)
    votes = _Votes(shown[at].astype(int), below[at].astype(int), strokes[at], flat[at], thick[at])
    colors = _brush_colors(votes, is_exact)
    if len(colors):
        labels[pure] = _nearest_colors(shown[pure], colors)
        labels = nearest_visible(labels, labels > 0) * painted
        paint = np.vstack([colors[:1], colors])[labels]
        gap = color_gap(shown, paint)
        labels *= (gap <= EXACT) | (gap < color_gap(shown, below)) & (gap <= color_gap(paint, below) // 2)
    return Strokes(labels, colors)
