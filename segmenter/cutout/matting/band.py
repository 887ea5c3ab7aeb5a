"""The features by which a network guesses alpha, for each pixel of a wide band along the superpixels' border.

Lengths are in pixels of a picture 481 long.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.matting import closed_form
from segmenter.cutout.matting.mixtures import (
    AS_DROPPED,
    AS_KEPT,
    MIXTURE,
    MIXTURE_FEATURES,
    Places,
    mixtures,
    side_sums,
)
from segmenter.imaging.parts import resized
from segmenter.imaging.pyramid import blur, scaled_shape
from segmenter.networks.dense import sigmoid
from segmenter.runtime.threads import meanwhile
from segmenter.settings.cutouts import DROP, KEEP

BAND = 10
"""The border may move this far, and hair may reach so far beyond it."""
WIDEST_GAP = 90
"""Where broad marks of both kinds leave no wider gap than this, all of it is in the band."""
BROAD_MARK = 9
"""A mark is broad where it is this thick."""
DEEP = 7
"""Colours this far from the border are taken to be unmixed."""
QUICK_STEPS, THOROUGH_STEPS = (0, 25), (80, 150, 150)
"""Of matting, at the band's size, half of it, and so on. Between broad marks, the user has asked for a fine edge."""
LOOSE_PULL = 1e-6
MOSTLY_FIXED = 55
"""A smaller copy's pixel is free if more than this much of it is, of 255."""
CLOSE, FAIRLY_CLOSE, AROUND, WIDE = 1, 1.5, 2, 3
"""The sigmas over which features are blurred. The first two are in the picture's own pixels."""
NEAR_ENDS = 0.03
"""Added to both sides of a ratio of alphas."""
MARK_REACH, MARK_COLORS = 10, 60
"""A mark counts less by e at this distance, and at this sum of sRGB steps from its colour."""
MARK_FEATURES = ("close by", "around", "around and alike")
BAND_FEATURES = (
    *(f"{depth} colours: {name}" for depth in ("near", "deep") for name in MIXTURE_FEATURES),
    *(f"{depth} mixture, {reach}" for depth in ("near", "deep") for reach in ("close by", "around")),
    *("purity around", "kept against dropped, close by"),
    *("matted", "matted logit", "matted, around"),
    *("chance of its superpixel", "chance around", "side", "depth", "between broad marks", "way between them"),
    *("side, close by", "side, around"),
    *(f"{kind} mark {name}" for kind in ("keep", "drop") for name in MARK_FEATURES),
)
"""The columns of `Band.features`: those of colours, of matting and of place."""
DEEP_MIXTURE = BAND_FEATURES.index("deep colours: mixture")
"""The alpha that the unmixed colours suggest."""
NEIGHBOURS = np.ones((3, 3), np.uint8)
f32 = np.float32


class Rough(NamedTuple):
    """What the superpixels decided, as planes of one size. The mask holds both sides."""

    rgb: np.ndarray
    superpixels: np.ndarray
    marks: np.ndarray
    mask: np.ndarray
    chances: np.ndarray  # of each superpixel
    unit: float  # pixels for one of a picture 481 long
    guides: Sequence[np.ndarray] = ()  # further features, as planes


def distance_to(where: np.ndarray, *, exact: bool = False) -> np.ndarray:
    """In pixels; a million if there is no such pixel."""
    how = cv2.DIST_MASK_PRECISE if exact else cv2.DIST_MASK_3
    return np.minimum(cv2.distanceTransform((~where).view(np.uint8), cv2.DIST_L2, how), 1e6)


def _broad(where: np.ndarray, unit: float) -> np.ndarray:
    square = np.ones((2 * round(BROAD_MARK * unit / 2) + 1,) * 2, np.uint8)
    return cv2.morphologyEx(where.view(np.uint8), cv2.MORPH_OPEN, square, borderValue=0).view(np.bool_)


def between_marks(marks: np.ndarray, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return where broad marks face each other, and there the share of the way from the drop to the keep mark."""
    keep = _broad(marks == KEEP, unit)
    if not keep.any():
        return keep, np.zeros(marks.shape, f32)
    to_keep, to_drop = distance_to(keep), distance_to(_broad(marks == DROP, unit))
    gap = to_keep + to_drop
    return gap < WIDEST_GAP * unit, to_drop / gap


def _propagated(rgb: np.ndarray, guess: np.ndarray, free: np.ndarray, steps: tuple[int, ...]) -> np.ndarray:
    """Return what matting alone makes of the free pixels."""
    if len(steps) > 1:
        half = scaled_shape(free.shape, 1 / 2)
        half_free = resized(free * np.uint8(255), half) > MOSTLY_FIXED
        coarse = _propagated(resized(rgb, half), resized(guess, half), half_free, steps[1:])
        guess = np.where(free, resized(coarse, free.shape), guess)
    return closed_form.solve(rgb, guess, free, LOOSE_PULL, steps[0]) if steps[0] else guess


class Band:
    def __init__(self, rough: Rough) -> None:
        self._rough = rough
        self._inside = rough.mask.view(np.uint8)
        border = cv2.morphologyEx(self._inside, cv2.MORPH_GRADIENT, NEIGHBOURS)
        self._depth = 0.5 + distance_to(border.view(np.bool_))
        self._between, self._way = between_marks(rough.marks, rough.unit)
        self._marked = (rough.marks == KEEP) | (rough.marks == DROP)
        self._free = ((self._depth < BAND * rough.unit) | self._between) & ~self._marked
        places = np.flatnonzero(self._free)
        by_superpixel = np.argsort(rough.superpixels.take(places).astype(np.uint16), kind="stable")
        self.places = places[by_superpixel]
        """Of its pixels in the flat picture, superpixel by superpixel."""
        self._superpixels = rough.superpixels.take(self.places)

    @property
    def facing(self) -> np.ndarray:
        """Whether each of its pixels lies between broad marks."""
        return self._between.take(self.places)

    def _at(self, plane: np.ndarray) -> np.ndarray:
        return plane.take(self.places).astype(f32, copy=False)

    def _around(self, values: np.ndarray, *sigmas: float) -> list[np.ndarray]:
        """Blur values of the band's pixels. Beyond it they are the mask's."""
        plane = self._inside * np.uint8(255)
        plane.ravel()[self.places] = 255 * values + 0.5
        return [self._at(blur(plane, sigma)) / 255 for sigma in sigmas]

    def _pixels(self) -> Places:
        rgb = self._rough.rgb
        starts = np.diff(self._superpixels, prepend=-1) != 0
        runs = (np.cumsum(starts) - 1).astype(np.int32)
        rows, columns = np.divmod(self.places, rgb.shape[1])
        centres = np.column_stack([np.bincount(runs, axis) / np.bincount(runs) for axis in (columns, rows)])
        return Places(rgb.reshape(-1, 3).take(self.places, axis=0).astype(f32), runs, centres)

    def _of_colors(self) -> list[np.ndarray]:
        """Compare each pixel with the colours right beside the border, and with the unmixed ones deeper in."""
        rgb, superpixels, _, _, chances, unit, _ = self._rough
        sides = DROP - self._inside
        unmixed = (self._depth > DEEP * unit) & ~self._between | self._marked
        near_sums, deep_sums = (side_sums(rgb, superpixels, one, len(chances)) for one in (sides, sides * unmixed))
        for deep_side, near_side in zip(deep_sums, near_sums, strict=True):
            if not deep_side.any():  # A thin thing has no depth.
                deep_side[:] = near_side
        pixels = self._pixels()
        near, deep = mixtures(pixels, near_sums, unit), mixtures(pixels, deep_sums, unit)
        side = self._at(self._inside)
        mixedness = 2 * deep[MIXTURE] * (1 - deep[MIXTURE])
        return [
            *near,
            *deep,
            *self._around(near[MIXTURE], CLOSE, WIDE * unit),
            *self._around(deep[MIXTURE], CLOSE, WIDE * unit),
            *self._around(abs(side - mixedness), WIDE * unit),
            *self._around(sigmoid(near[AS_KEPT] - near[AS_DROPPED]), FAIRLY_CLOSE),
        ]

    def _of_matting(self) -> list[np.ndarray]:
        steps = THOROUGH_STEPS if self.facing.any() else QUICK_STEPS
        matted = self._at(_propagated(self._rough.rgb, self._inside.astype(f32), self._free, steps))
        logits = np.log((matted + NEAR_ENDS) / (1 - matted + NEAR_ENDS))
        return [matted, logits, *self._around(matted, AROUND * self._rough.unit)]

    def _of_marks(self, kind: int) -> list[np.ndarray]:
        """Compare each pixel with the nearest marked one, so that a click can move the border within a superpixel."""
        rgb, unmarked = self._rough.rgb, self._rough.marks != kind
        if unmarked.all():
            return [np.zeros(len(self.places), f32)] * len(MARK_FEATURES)
        distances, nearest = cv2.distanceTransformWithLabels(
            unmarked.view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
        )
        colors, theirs = rgb.reshape(-1, 3), np.flatnonzero(~unmarked).take(nearest.take(self.places) - 1)
        steps = cv2.absdiff(colors.take(self.places, axis=0), colors.take(theirs, axis=0)).astype(f32)
        nearness = np.exp(self._at(distances) / f32(-MARK_REACH * self._rough.unit))
        likeness = np.exp((steps[:, 0] + steps[:, 1] + steps[:, 2]) / f32(-MARK_COLORS))
        return [nearness**3, nearness, nearness * likeness]

    def _of_place(self) -> list[np.ndarray]:
        unit = self._rough.unit
        side = self._at(self._inside)
        facing = self.facing
        chances = self._rough.chances[self._superpixels]
        return [
            chances,
            *self._around(chances, WIDE * unit),
            side,
            (2 * side - 1) * np.sqrt(self._at(self._depth) / unit),
            facing,
            facing * (self._at(self._way) - 0.5),
            *self._around(side, CLOSE, WIDE * unit),
            *self._of_marks(KEEP),
            *self._of_marks(DROP),
        ]

    def features(self) -> np.ndarray:
        """Return float32 (pixels, BAND_FEATURES and the guides). There must be some pixel."""
        with meanwhile(lambda: self._of_matting() + self._of_place() + [*map(self._at, self._rough.guides)]) as others:
            return np.stack(self._of_colors() + others(), dtype=f32).T
