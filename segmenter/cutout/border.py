"""Settle the border on pixels: a network guesses alpha in a wide band along it, and matting fits that to the colours.

Lengths are in pixels of a picture 481 long.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout import matting
from segmenter.cutout.mixtures import Places, mixtures, side_sums
from segmenter.cutout.network import Network, chance, log_odds
from segmenter.settings.cutouts import DROP, KEEP
from segmenter.cutout.tiles import resized
from segmenter.imaging.pyramid import blur, scaled_shape

BAND = 10
"""The border may move this far, and hair may reach so far beyond it."""
WIDEST_GAP = 90
"""Where broad marks of both kinds leave no wider gap than this, all of it is in the band."""
BROAD_MARK = 9
"""A mark is broad where it is this thick."""
DEEP = 7
"""Colours this far from the border are taken to be unmixed."""
SURE = 0.03
"""A guess this near to 0 or 1 is taken as that."""
PULL, STEPS = 0.1, 15
QUICK_STEPS, THOROUGH_STEPS = (0, 25), (80, 150, 150)
LOOSE_PULL = 1e-6
MOSTLY_FIXED = 55
_NEIGHBOURS = np.ones((3, 3), np.uint8)
f32 = np.float32


class Rough(NamedTuple):
    """What the patches decided, as planes of one size."""

    rgb: np.ndarray
    patches: np.ndarray
    marks: np.ndarray
    mask: np.ndarray
    chances: np.ndarray  # of each patch
    unit: float  # pixels for one of a picture 481 long


class Band(NamedTuple):
    places: np.ndarray  # of its pixels, in the flat picture
    measures: np.ndarray  # float32 (pixels, measures)


def distance_to(where: np.ndarray) -> np.ndarray:
    """In pixels; huge if there is no such pixel."""
    return cv2.distanceTransform((~where).view(np.uint8), cv2.DIST_L2, 3)


def _broad(where: np.ndarray, unit: float) -> np.ndarray:
    square = np.ones((2 * round(BROAD_MARK * unit / 2) + 1,) * 2, np.uint8)
    return cv2.morphologyEx(where.view(np.uint8), cv2.MORPH_OPEN, square, borderValue=0).view(np.bool_)


def _between_marks(marks: np.ndarray, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return where broad marks face each other, and there the share of the way from the drop to the keep mark."""
    keep = _broad(marks == KEEP, unit)
    if not keep.any():
        return keep, np.zeros(marks.shape, f32)
    to_keep, to_drop = (np.minimum(distance_to(broad), 1e6) for broad in (keep, _broad(marks == DROP, unit)))
    gap = to_keep + to_drop
    return gap < WIDEST_GAP * unit, to_drop / gap


def _propagated(rgb: np.ndarray, guess: np.ndarray, free: np.ndarray, steps: tuple[int, ...]) -> np.ndarray:
    """Return what matting alone makes of the free pixels. `steps` are for this size, half of it, and so on."""
    if len(steps) > 1:
        half = scaled_shape(free.shape, 1 / 2)
        half_free = resized(free * np.uint8(255), half) > MOSTLY_FIXED
        coarse = _propagated(resized(rgb, half), resized(guess, half), half_free, steps[1:])
        guess = np.where(free, resized(coarse, free.shape), guess)
    return matting.solve(rgb, guess, free, LOOSE_PULL, steps[0]) if steps[0] else guess


def _signed_root(values: np.ndarray) -> np.ndarray:
    return np.sign(values) * np.sqrt(abs(values))


def measure_band(rough: Rough) -> Band:
    """The mask must hold both sides."""
    rgb, patches, marks, mask, chances, unit = rough
    inside = mask.view(np.uint8)
    depth = 0.5 + distance_to(cv2.morphologyEx(inside, cv2.MORPH_GRADIENT, _NEIGHBOURS).view(np.bool_))
    between, way = _between_marks(marks, unit)
    marked = (marks == KEEP) | (marks == DROP)
    band = ((depth < BAND * unit) | between) & ~marked
    places = np.flatnonzero(band)
    places = places[np.argsort(patches.ravel()[places].astype(np.uint16), kind="stable")]

    def at(plane: np.ndarray) -> np.ndarray:
        return plane.ravel().take(places).astype(f32, copy=False)

    def around(values: np.ndarray, sigma: float) -> np.ndarray:
        """Blur values of the band's pixels. Beyond it they are the mask's."""
        plane = inside * np.uint8(255)
        plane.ravel()[places] = 255 * values + 0.5
        return at(blur(plane, sigma)) / 255

    own_patches = patches.ravel()[places]
    _, rows, sizes = np.unique(own_patches, return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(rows, axis) / sizes for axis in np.divmod(places, mask.shape[1])[::-1]])
    pixels = Places(rgb.reshape(-1, 3).take(places, axis=0).astype(f32), rows.astype(np.int32), centres)
    sides = DROP - inside
    near_sums = side_sums(rgb, patches, sides, len(chances))
    deep_sums = side_sums(rgb, patches, sides * ((depth > DEEP * unit) & ~between | marked), len(chances))
    for deep_side, near_side in zip(deep_sums, near_sums, strict=True):
        if not deep_side.any():  # A thin thing has no depth.
            deep_side[:] = near_side
    near, deep = mixtures(pixels, near_sums, unit), mixtures(pixels, deep_sums, unit)

    side, facing = at(inside), at(between)
    columns = [*near, *deep, chances[own_patches], side, _signed_root((2 * side - 1) * at(depth) / unit)]
    steps = THOROUGH_STEPS if facing.any() else QUICK_STEPS
    matted = at(_propagated(rgb, inside.astype(f32), band, steps))
    columns += [matted, np.log((matted + SURE) / (1 + SURE - matted)), around(matted, 2 * unit)]
    columns += [facing, facing * (at(way) - 0.5)]
    columns += [around(values, sigma) for values in (side, near[0], deep[0]) for sigma in (1.0, 3 * unit)]
    columns.append(around(4 * deep[0] * (1 - deep[0]) * (1 - 2 * side) / 2 + side, 3 * unit))
    columns.append(around(chance(near[-2] - near[-1]), 1.5))
    for kind in (KEEP, DROP):
        columns.append(np.sqrt(at(blur(cv2.dilate((marks == kind) * np.uint8(255), _NEIGHBOURS), 3 * unit))) / 16)
    return Band(places, np.stack(columns, dtype=f32).T)


def guess_alpha(rough: Rough, network: Network) -> np.ndarray:
    band, guess = measure_band(rough), rough.mask.astype(f32)
    guess.ravel()[band.places] = chance(log_odds(network, band.measures))
    return guess


def fit_alpha(rgb: np.ndarray, guess: np.ndarray, marks: np.ndarray, pull: float, steps: int) -> np.ndarray:
    """Return alpha that follows the colours wherever the guess is in doubt or changes, and obeys the marks."""
    guess = np.where(marks == KEEP, f32(1), np.where(marks == DROP, f32(0), guess))
    some = cv2.dilate((guess > SURE).view(np.uint8), _NEIGHBOURS)
    not_all = cv2.dilate((guess < 1 - SURE).view(np.uint8), _NEIGHBOURS)
    free = (some & not_all).view(np.bool_) & (marks != KEEP) & (marks != DROP)
    return matting.solve(rgb, np.where(free, guess, guess > 0.5), free, pull, steps)


def settle(rough: Rough, network: Network) -> np.ndarray:
    """Return float32 alpha. The mask must hold both sides."""
    return fit_alpha(rough.rgb, guess_alpha(rough, network), rough.marks, PULL, STEPS)
