"""The stages of a cut-out in order, over all that one picture's cut-outs share."""

from typing import NamedTuple

import numpy as np

from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.matting import border
from segmenter.cutout.matting.band import BAND, WIDEST_GAP, Rough, distance_to
from segmenter.cutout.matting.enlarging import enlarge_alpha
from segmenter.cutout.model import CutOutModel, load_model
from segmenter.cutout.selection.choosing import choose, contested, judge
from segmenter.cutout.selection.features import SelectionFeatures
from segmenter.cutout.selection.scene import make_scene
from segmenter.cutout.selection.seeds import Marked, find_seeds
from segmenter.features.picture import REFERENCE_SIDE
from segmenter.imaging.parts import Box, bounds
from segmenter.imaging.pyramid import filled, nearest_visible, pyramid, scaled_shape, shrink
from segmenter.labels.borders import resample
from segmenter.networks.dense import sigmoid
from segmenter.regions.tree import Tree
from segmenter.settings.cutouts import DROP, KEEP
from segmenter.styles.analysis import Analysis
from segmenter.styles.superpixels import working_shape

BORDER_SIDE = 800
LARGEST_BORDER_SIDE = 1000
"""The border is first settled on a copy of the former length, or on the picture itself up to the latter."""
LEAST_UNIT = 0.6
"""In a smaller picture than this share of 481 pixels, the band shrinks no further."""
SURROUNDINGS = 2 * BAND
"""In pixels of a picture 481 long: so much around the chosen superpixels is looked at."""


class Selection(NamedTuple):
    """What was decided for each superpixel."""

    chosen: np.ndarray
    chances: np.ndarray
    marked: Marked


class Cutter:
    """Marks are uint8 planes, at the picture's size or already shrunk to that of `levels[0]`."""

    def __init__(self, analysis: Analysis, model: CutOutModel | None = None) -> None:
        """`analysis` is of the regions style, with its usual settings."""
        assert isinstance(analysis.tree, Tree)
        picture = analysis.picture
        long_side = max(analysis.picture.shape)
        scale = BORDER_SIDE / long_side if long_side > LARGEST_BORDER_SIDE else 1
        self.model = model or load_model()
        self.levels = pyramid(picture, scaled_shape(picture.shape, scale))
        small = self.levels[0]
        working = shrink(small, working_shape(picture.shape))
        self.scene = make_scene(working, analysis.superpixels, analysis.tree, analysis.features)
        self.features = SelectionFeatures(self.scene)
        self._unit = max(max(small.shape) / REFERENCE_SIDE, LEAST_UNIT)
        self._rgb = filled(small)
        self._superpixels = resample(self.scene.superpixels, small.shape)
        if small.alpha is not None:  # The edge of what is visible is then no border, and keeps its own alpha.
            solid = (small.alpha > 0) & self.scene.visible[self._superpixels]
            self._superpixels = nearest_visible(self._superpixels, solid)

    def subject_doubt(self) -> float:
        """Return from 0 to 1 how unsure it is of the picture's subject."""
        selection = self.choose(np.zeros(self._superpixels.shape, np.uint8))
        shares, chances = self.features.shares, selection.chances
        return float(1 - shares @ (chances * selection.chosen) / (shares @ np.maximum(chances, selection.chosen)))

    def choose(self, marks: np.ndarray) -> Selection:
        marked = find_seeds(self.scene, shrink_marks(marks, self.scene.superpixels.shape))
        logits = judge(self.features, marked, self.model.selection, self.features.of_marks(marked))
        return Selection(choose(self.features, marked, logits), sigmoid(logits), marked)

    def _mask(self, selection: Selection, marks: np.ndarray) -> np.ndarray:
        mask = selection.chosen.take(self._superpixels)
        disputed = contested(self.features, selection.marked)
        if disputed.any():
            within = disputed.take(self._superpixels)
            to_keep, to_drop = (distance_to(within & (marks & kind > 0), exact=True) for kind in (KEEP, DROP))
            mask = np.where(within, to_keep <= to_drop, mask)
        elif not selection.chosen.any() and not selection.marked.keep.pixels.any():
            mask = ~mask  # The box is smaller than a superpixel.
        return (mask | (marks == KEEP)) & (marks != DROP)

    def rough(self, selection: Selection, marks: np.ndarray) -> tuple[Rough, Box]:
        """Return the part of `levels[0]` around the chosen superpixels, and where that lies."""
        marks = shrink_marks(marks, self._superpixels.shape)
        if (alpha := self.levels[0].alpha) is not None:
            marks = marks * (alpha > 0)
        mask = self._mask(selection, marks)
        broadly_kept = selection.marked.keep.superpixels & ~selection.marked.keep.pointed
        box = bounds(mask, round((WIDEST_GAP if broadly_kept.any() else SURROUNDINGS) * self._unit))
        planes = (np.ascontiguousarray(plane[box]) for plane in (self._rgb, self._superpixels, marks, mask))
        rgb, superpixels, marks, mask = planes
        return Rough(rgb, superpixels, marks, mask, selection.chances, self._unit), box

    def settle(self, selection: Selection, marks: np.ndarray) -> np.ndarray:
        """Return uint8 alpha at the size of `levels[0]`, without the picture's own."""
        rough, box = self.rough(selection, marks)
        alpha = np.zeros(self._superpixels.shape, np.uint8)
        if rough.mask.all() or not rough.mask.any():
            alpha[box] = rough.mask * np.uint8(255)
        else:
            alpha[box] = border.settle(rough, self.model.border)
        return alpha

    def enlarge(self, alpha: np.ndarray, marks: np.ndarray) -> np.ndarray:
        """Return what `settle` gave at the picture's size. `marks` must have that size."""
        return enlarge_alpha(alpha, self.levels, marks)

    def matte(self, marks: np.ndarray) -> np.ndarray:
        small = shrink_marks(marks, self._superpixels.shape)
        return self.enlarge(self.settle(self.choose(small), small), marks)
