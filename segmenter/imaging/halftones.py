"""Recognise a halftoned or dithered picture, and blur it to the colours that the eye sees.

A halftone puts most of a tile's variance into one band of fine frequencies, in more than one direction, and leaves a
gap below that band. Brushwork, lettering and noise leave no such gap, and stripes have one direction.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled, scaled_shape

TILE = 96
TILES_ON_A_SIDE = 4
SMALLEST_HALFTONE = 160
"""In pixels. Dither in a smaller picture is pixel art, and is meant to be seen."""
LEAST_DOTS = 50
LEAST_DOTS_IN_A_TILE = 4
"""A pattern that repeats less often along the picture's long side, or along a tile, is seen as a pattern."""
LEAST_CONTRAST = 14.0
"""In sRGB steps: the standard deviation within a tile."""
BAND = 1.4
LEAST_IN_BAND = 0.35
"""The band reaches this factor to either side of the dots' frequency, and holds at least that much variance."""
LEAST_GAP, SUSPECT_GAP = 4.0, 1.0
"""How many times the power in the band exceeds that from a quarter to half of its frequency.
With less than the second in its strongest channel, a tile is looked at no further."""
MOST_COHERENCE = 0.7
"""From 0 where no direction leads to 1 for stripes."""
CHEQUERED = 0.4
"""In waves a pixel. A term as fine as this along both axes is a chequerboard, and has no direction."""
LEAST_TILES = 0.25
"""The share of the tiles that must show a halftone."""
MOST_SHADED_TILES = 0.4
"""A print shades only with dots. Where more tiles are shaded without any, the dots are a mesh in a photograph."""
SHADING_BLUR, SHADING_SLOPE, SHADED_SHARE = 2.0, 0.8, 0.6
"""A tile is shaded if, after a blur of so many pixels, colour changes by so many sRGB steps a pixel on that share."""
LEAST_BLUR = 3.5
"""In pixels. The blur's sigma is the dots' pitch, which also takes out the rosettes where the inks' grids cross."""
WORKING_BLUR, LONGEST_REMAPPED = 3.0, 4000
"""In pixels. Edges are steepened on a copy so small that the blur is the first, and no longer than the second."""
STEEPENING, LONGEST_REACH, FAINT_SLOPE = 8.0, 2.5, 3.0
"""An edge becomes about so many times as steep, with colours from up to so many sigmas away, unless it rises by only
about so many sRGB steps in a sigma."""
_NO_POWER = 1e-9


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
    terms: np.ndarray  # how many there are in each ring


@functools.lru_cache(4)
def _layout(side: int) -> _Layout:
    across, down = (one.ravel() for one in np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    turns = np.exp(2j * np.arctan2(down, across)) * (np.minimum(abs(across), abs(down)) < CHEQUERED)
    taper = np.hanning(side).astype(np.float32)
    rings = np.rint(side * np.hypot(across, down)).astype(np.intp)
    return _Layout(np.outer(taper, taper), rings, turns, np.bincount(rings))


def _power(channel: np.ndarray) -> np.ndarray:
    windowed = (channel - np.float32(cv2.mean(channel)[0])) * _layout(len(channel)).window
    spectrum = np.square(cv2.dft(windowed, flags=cv2.DFT_COMPLEX_OUTPUT)).ravel()
    return spectrum[::2] + spectrum[1::2]


class _Peaks(NamedTuple):
    """A row for each tile."""

    waves: np.ndarray  # across the tile
    band: np.ndarray  # bool, for each ring
    share: np.ndarray  # of the variance that lies in the band
    lead: np.ndarray  # of the power in the band over that in the gap below it; 0 where there is no fine peak


def _finest_peaks(powers: list[np.ndarray], side: int, coarsest: float) -> _Peaks:
    _, rings, _, terms = _layout(side)
    variances = np.array([np.bincount(rings, power) for power in powers])
    waves = np.arange(len(terms))
    fine = waves >= max(side / coarsest, LEAST_DOTS_IN_A_TILE)
    peaks = (variances * fine).argmax(axis=1, keepdims=True)
    band = (peaks / BAND <= waves) & (waves <= peaks * BAND)
    gap = (peaks / 4 <= waves) & (waves <= peaks / 2)
    in_band, in_gap = ((variances * part).sum(axis=1) for part in (band, gap))
    lead = (in_band / (band @ terms)) / np.maximum(in_gap / (gap @ terms), _NO_POWER)
    return _Peaks(peaks[:, 0], band, in_band / np.maximum(variances.sum(axis=1), _NO_POWER), lead * fine[peaks[:, 0]])


def _strongest_channel(tile: np.ndarray) -> np.ndarray | None:
    """Return None for a tile of too little contrast."""
    deviations = cv2.meanStdDev(tile)[1].ravel().tolist()
    if math.hypot(*deviations) < LEAST_CONTRAST * math.sqrt(len(deviations)):
        return None
    return cv2.extractChannel(tile, deviations.index(max(deviations)))


def _triaged(tiles: list[np.ndarray], coarsest: float) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Return the tiles that may show dots, and those that show something else. One channel is enough to tell."""
    lively = [(tile, channel) for tile in tiles if (channel := _strongest_channel(tile)) is not None]
    suspects: list[np.ndarray] = []
    others: list[np.ndarray] = []
    if lively:
        leads = _finest_peaks([_power(channel) for _, channel in lively], len(tiles[0]), coarsest).lead
        for (tile, _), lead in zip(lively, leads, strict=True):
            (suspects if lead >= SUSPECT_GAP else others).append(tile)
    return suspects, others


def _is_shaded(tile: np.ndarray) -> bool:
    slopes = np.hypot(*np.gradient(blur(tile.astype(np.float32), SHADING_BLUR), axis=(0, 1))).max(axis=2)
    return bool(np.mean(slopes > SHADING_SLOPE) > SHADED_SHARE)


def _pitches(tiles: list[np.ndarray], coarsest: float) -> Iterator[float]:
    """Yield the distance between a halftone's dots, in pixels, for each tile that shows one."""
    side = len(tiles[0])
    _, rings, turns, _ = _layout(side)
    powers = [np.sum([_power(channel) for channel in cv2.split(tile)], axis=0) for tile in tiles]
    for power, waves, band, share, lead in zip(powers, *_finest_peaks(powers, side, coarsest), strict=True):
        if share > LEAST_IN_BAND and lead > LEAST_GAP:
            in_band = band[rings]
            if abs((power * turns)[in_band].sum()) <= MOST_COHERENCE * power[in_band].sum():
                yield side / waves


def _blur_for(picture: Picture) -> float | None:
    """Return the sigma that hides a picture's halftone, if it has one."""
    if max(picture.shape) < SMALLEST_HALFTONE or min(picture.shape) < TILE // 4:
        return None
    tiles, coarsest = list(_tiles(picture)), max(picture.shape) / LEAST_DOTS
    needed = max(LEAST_TILES * len(tiles), 1)
    suspects, others = _triaged(tiles, coarsest)
    found = list(_pitches(suspects, coarsest)) if len(suspects) >= needed else []
    if len(found) < needed or sum(map(_is_shaded, others)) > MOST_SHADED_TILES * len(tiles):
        return None
    return max(float(np.median(found)), LEAST_BLUR)


def without_halftone(picture: Picture) -> Picture:
    """Return a blurred copy of a halftoned picture, and any other picture itself."""
    sigma = _blur_for(picture)
    return Picture(blur(filled(picture), sigma), picture.alpha) if sigma else picture


def _steepened(soft: np.ndarray, sigma: float) -> np.ndarray:
    """Undo a blur at edges, by taking each pixel's colour from further away from the edge."""

    def slopes(plane: np.ndarray) -> list[np.ndarray]:
        return [cv2.Sobel(plane, cv2.CV_32F, across, 1 - across, scale=1 / 8) for across in (1, 0)]

    edges = blur(np.sqrt(sum(slope**2 for plane in cv2.split(soft) for slope in slopes(plane))), sigma / 2)
    reach = STEEPENING * sigma**2 / (edges + FAINT_SLOPE / sigma)
    places = np.indices(edges.shape, np.float32)[::-1]
    places -= np.clip(np.multiply(slopes(edges), reach), -LONGEST_REACH * sigma, LONGEST_REACH * sigma)
    return cv2.remap(soft, places[0], places[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def as_seen(picture: Picture) -> Picture:
    """As `without_halftone`, but with crisp edges again, so that borders have somewhere to settle."""
    if not (sigma := _blur_for(picture)):
        return picture
    scale = min(WORKING_BLUR / sigma, LONGEST_REMAPPED / max(picture.shape))
    soft = cv2.GaussianBlur(filled(picture), (0, 0), sigma, borderType=cv2.BORDER_REFLECT)
    small = cv2.resize(soft, scaled_shape(picture.shape, scale)[::-1], interpolation=cv2.INTER_AREA)
    return Picture(cv2.resize(_steepened(small, scale * sigma), picture.shape[::-1]), picture.alpha)
