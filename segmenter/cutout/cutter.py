"""The stages of a cut-out in order, over all that one picture's cut-outs share."""

from typing import NamedTuple

import numpy as np

from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.matting import border
from segmenter.cutout.matting.band import BAND, WIDEST_GAP, Rough, distance_to
from segmenter.cutout.matting.enlarging import enlarge_alpha
from segmenter.cutout.network import Model, chance, load_model
from segmenter.cutout.selection.choosing import choose, contested, judge
from segmenter.cutout.selection.features import Evidence
from segmenter.cutout.selection.scene import survey
from segmenter.cutout.selection.seeds import Marked, find_seeds
from segmenter.imaging.parts import Box, bounds
from segmenter.imaging.pyramid import filled, nearest_visible, pyramid, scaled_shape, shrink
from segmenter.labels.borders import resample
from segmenter.regions.tree import Tree
from segmenter.settings.cutouts import DROP, KEEP
from segmenter.styles.analysis import Analysis
from segmenter.styles.regions import REFERENCE_SIDE, working_shape

BORDER_SIDE = 800
LARGEST_BORDER_SIDE = 1000
"""The border is first settled on a copy of the former length, or on the picture itself up to the latter."""
LEAST_UNIT = 0.6
"""In a smaller picture than this share of 481 pixels, the band shrinks no further."""
SURROUNDINGS = 2 * BAND
"""In pixels of a picture 481 long: so much around the chosen patches is looked at."""


class Choice(NamedTuple):
    """What was decided for each patch."""

    chosen: np.ndarray
    chances: np.ndarray
    marked: Marked


class Cutter:
    """Marks are uint8 planes, at the picture's size or already shrunk to that of `levels[0]`."""

    def __init__(self, analysis: Analysis, model: Model | None = None) -> None:
        """`analysis` is of the regions style, with its usual settings."""
        assert isinstance(analysis.tree, Tree)
        picture = analysis.picture
        long_side = max(analysis.picture.shape)
        scale = BORDER_SIDE / long_side if long_side > LARGEST_BORDER_SIDE else 1
        self.model = model or load_model()
        self.levels = pyramid(picture, scaled_shape(picture.shape, scale))
        small = self.levels[0]
        self.scene = survey(shrink(small, working_shape(picture.shape)), analysis.superpixels, analysis.tree)
        self.evidence = Evidence(self.scene)
        self._unit = max(max(small.shape) / REFERENCE_SIDE, LEAST_UNIT)
        self._rgb = filled(small)
        self._patches = resample(self.scene.patches, small.shape)
        if small.alpha is not None:  # The edge of what is visible is then no border, and keeps its own alpha.
            solid = (small.alpha > 0) & self.scene.visible[self._patches]
            self._patches = nearest_visible(self._patches, solid)

    def choose(self, marks: np.ndarray) -> Choice:
        marked = find_seeds(self.scene, shrink_marks(marks, self.scene.patches.shape))
        odds = judge(self.evidence, marked, self.model.patches, self.evidence.of_marks(marked))
        return Choice(choose(self.evidence, marked, odds), chance(odds), marked)

    def _mask(self, choice: Choice, marks: np.ndarray) -> np.ndarray:
        mask = choice.chosen.take(self._patches)
        disputed = contested(self.evidence, choice.marked)
        if disputed.any():
            within = disputed.take(self._patches)
            to_keep, to_drop = (distance_to(within & (marks & kind > 0), exact=True) for kind in (KEEP, DROP))
            mask = np.where(within, to_keep <= to_drop, mask)
        elif not choice.chosen.any() and not choice.marked.keep.pixels.any():  # The box is smaller than a patch.
            mask = ~mask
        return (mask | (marks == KEEP)) & (marks != DROP)

    def rough(self, choice: Choice, marks: np.ndarray) -> tuple[Rough, Box]:
        """Return the part of `levels[0]` around the chosen patches, and where that lies."""
        marks = shrink_marks(marks, self._patches.shape)
        if (alpha := self.levels[0].alpha) is not None:
            marks = marks * (alpha > 0)
        mask = self._mask(choice, marks)
        broadly_kept = choice.marked.keep.patches & ~choice.marked.keep.pointed
        box = bounds(mask, round((WIDEST_GAP if broadly_kept.any() else SURROUNDINGS) * self._unit))
        planes = (np.ascontiguousarray(plane[box]) for plane in (self._rgb, self._patches, marks, mask))
        rgb, patches, marks, mask = planes
        return Rough(rgb, patches, marks, mask, choice.chances, self._unit), box

    def settle(self, choice: Choice, marks: np.ndarray) -> np.ndarray:
        """Return uint8 alpha at the size of `levels[0]`, without the picture's own."""
        rough, box = self.rough(choice, marks)
        alpha = np.zeros(self._patches.shape, np.uint8)
        if rough.mask.all() or not rough.mask.any():
            alpha[box] = rough.mask * np.uint8(255)
        else:
            alpha[box] = border.settle(rough, self.model.pixels)
        return alpha

    def enlarge(self, alpha: np.ndarray, marks: np.ndarray) -> np.ndarray:
        """Return what `settle` gave at the picture's size. `marks` must have that size."""
        return enlarge_alpha(alpha, self.levels, marks)

    def matte(self, marks: np.ndarray) -> np.ndarray:
        small = shrink_marks(marks, self._patches.shape)
        return self.enlarge(self.settle(self.choose(small), small), marks)
