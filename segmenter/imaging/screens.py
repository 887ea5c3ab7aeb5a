"""Recognise a halftoned or dithered picture, and blur it to the colours that the eye sees.

A screen puts most of a tile's variance into one band of fine frequencies, in more than one direction, and leaves a gap
below that band. Brushwork, lettering and noise leave no such gap, and stripes have one direction.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled

TILE = 96
TILES_ON_A_SIDE = 4
SMALLEST_SCREENED = 160
"""In pixels. Dither in a smaller picture is pixel art, and is meant to be seen."""
LEAST_DOTS = 50
LEAST_DOTS_IN_A_TILE = 4
"""A pattern that repeats less often along the picture's long side, or along a tile, is seen as a pattern."""
LEAST_CONTRAST = 14.0
"""In sRGB steps: the standard deviation within a tile."""
BAND = 1.4
LEAST_IN_BAND = 0.35
"""The band reaches this factor to either side of the screen's frequency, and holds at least that much variance."""
LEAST_GAP = 4.0
"""How many times the power in the band exceeds that from a quarter to half of its frequency."""
MOST_COHERENCE = 0.7
"""From 0 where no direction leads to 1 for stripes."""
CHEQUERED = 0.4
"""In waves a pixel. A term as fine as this along both axes is a chequerboard, and has no direction."""
LEAST_TILES = 0.25
"""The share of the tiles that must be screened."""
LEAST_BLUR = 3.5
"""In pixels. The blur's sigma is the screen's pitch, which also takes out the rosettes where screens cross."""


def _tiles(picture: Picture) -> Iterator[np.ndarray]:
    """Yield tiles that lie alike from every corner, and are wholly visible."""
    side = min(TILE, *picture.shape)
    starts = []
    for length in picture.shape:
        first_half = [(length - side) * (2 * i + 1) // (2 * TILES_ON_A_SIDE) for i in range(TILES_ON_A_SIDE // 2)]
        starts.append(first_half + [length - side - start for start in first_half])
    for top, left in itertools.product(*starts):
        box = np.s_[top : top + side, left : left + side]
        if picture.alpha is None or picture.alpha[box].all():
            yield picture.rgb[box]


class _Layout(NamedTuple):
    window: np.ndarray
    rings: np.ndarray  # for each term of the spectrum, its waves across the tile
    turns: np.ndarray  # and its direction, as a complex number of twice the angle


@functools.lru_cache(4)
def _layout(side: int) -> _Layout:
    across, down = (one.ravel() for one in np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    turns = np.exp(2j * np.arctan2(down, across)) * (np.minimum(abs(across), abs(down)) < CHEQUERED)
    taper = np.hanning(side).astype(np.float32)
    return _Layout(np.outer(taper, taper), np.rint(side * np.hypot(across, down)).astype(np.intp), turns)


def _pitch(tile: np.ndarray, coarsest: float) -> float | None:
    """Return the distance between a screen's dots, in pixels, if the tile shows one."""
    means, deviations = cv2.meanStdDev(tile)
    if np.sqrt(np.square(deviations).mean()) < LEAST_CONTRAST:
        return None
    window, rings, turns = _layout(len(tile))
    power = np.zeros(len(rings))
    for channel, mean in zip(cv2.split(tile), means.ravel().tolist(), strict=True):
        spectrum = cv2.dft((channel.astype(np.float32) - mean) * window, flags=cv2.DFT_COMPLEX_OUTPUT).reshape(-1, 2)
        power += np.square(spectrum[:, 0]) + np.square(spectrum[:, 1])
    variances = np.bincount(rings, power)
    terms = np.bincount(rings)
    waves = np.arange(len(terms))
    fine = waves >= max(len(tile) / coarsest, LEAST_DOTS_IN_A_TILE)
    peak = int((variances * fine).argmax())
    band = (peak / BAND <= waves) & (waves <= peak * BAND)
    gap = (peak / 4 <= waves) & (waves <= peak / 2)
    if not fine[peak] or not gap.any() or variances[band].sum() <= LEAST_IN_BAND * variances.sum():
        return None
    if abs((power * turns)[band[rings]].sum()) > MOST_COHERENCE * variances[band].sum():
        return None
    power_in_band, power_in_gap = (variances[part].sum() / terms[part].sum() for part in (band, gap))
    return len(tile) / peak if power_in_band > LEAST_GAP * power_in_gap else None


def descreened(picture: Picture) -> Picture:
    """Return a blurred copy of a screened picture, and any other picture itself."""
    if max(picture.shape) < SMALLEST_SCREENED or min(picture.shape) < TILE // 4:
        return picture
    pitches = [_pitch(tile, max(picture.shape) / LEAST_DOTS) for tile in _tiles(picture)]
    found = [pitch for pitch in pitches if pitch]
    if not found or len(found) < LEAST_TILES * len(pitches):
        return picture
    return Picture(blur(filled(picture), max(float(np.median(found)), LEAST_BLUR)), picture.alpha)
