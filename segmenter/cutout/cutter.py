"""The stages of a cut-out in order, over all that one picture's cut-outs share."""

import functools

import numpy as np

from segmenter.cutout.marks import Clicks, shrink_marks
from segmenter.cutout.matting import border, wisps
from segmenter.cutout.matting.band import BAND, WIDEST_GAP, Rough, distance_to
from segmenter.cutout.matting.enlarging import enlarge_alpha
from segmenter.cutout.model import CutOutModel
from segmenter.cutout.selection.choosing import Selection, certain
from segmenter.cutout.selection.features import SelectionFeatures
from segmenter.cutout.selection.scene import make_scene
from segmenter.cutout.selection.selector import Selector
from segmenter.features.picture import REFERENCE_SIDE
from segmenter.imaging.parts import Box, bounds, enlarged_part
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, nearest_visible, pyramid, scaled_shape, shrink
from segmenter.labels.borders import resample
from segmenter.regions.tree import Tree
from segmenter.runtime.threads import meanwhile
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


def _selection_features(working: Picture, analysis: Analysis, model: CutOutModel) -> SelectionFeatures:
    assert isinstance(analysis.tree, Tree)
    scene = functools.partial(make_scene, working, analysis.superpixels, analysis.tree, analysis.features)
    if not model.head:
        return SelectionFeatures(scene())
    from segmenter.cutout.deep.features import DeepFeatures
    from segmenter.cutout.deep.head import Head
    from segmenter.cutout.deep.likeness import Likeness

    tokens = analysis.features and analysis.features.tokens
    assert tokens is not None
    with meanwhile(lambda: Likeness(tokens)) as likeness:
        return DeepFeatures(scene(), tokens, likeness(), Head(*model.head))


def _broadly_kept(selection: Selection) -> bool:
    return bool((selection.marked.keep.superpixels & ~selection.marked.keep.pointed).any())


class Cutter:
    """Marks are uint8 planes, at the picture's size or already shrunk to that of `levels[0]`."""

    def __init__(self, analysis: Analysis, model: CutOutModel) -> None:
        """`analysis` is of the regions style, with its usual settings and the features that the model is for."""
        picture = analysis.picture
        long_side = max(analysis.picture.shape)
        scale = BORDER_SIDE / long_side if long_side > LARGEST_BORDER_SIDE else 1
        self.border_network, self.wisp_network = model.border, model.wisps
        self.levels = pyramid(picture, scaled_shape(picture.shape, scale))
        small = self.levels[0]
        working = shrink(small, working_shape(picture.shape))
        self.features = _selection_features(working, analysis, model)
        self.scene = self.features.scene
        self.selector = Selector(self.features, model.selection)
        self._unit = max(max(small.shape) / REFERENCE_SIDE, LEAST_UNIT)
        self._rgb = filled(small)
        self._superpixels = resample(self.scene.superpixels, small.shape)
        if small.alpha is not None:  # The edge of what is visible is then no border, and keeps its own alpha.
            solid = (small.alpha > 0) & self.scene.visible[self._superpixels]
            self._superpixels = nearest_visible(self._superpixels, solid)

    def shrunk(self, marks: np.ndarray) -> np.ndarray:
        """Return marks at the size that `selector` takes."""
        return shrink_marks(marks, self.scene.superpixels.shape)

    def choose(self, marks: np.ndarray, subject: bool = False, clicks: Clicks = ()) -> Selection:
        return self.selector.select(self.shrunk(marks), subject, clicks)

    def subject_doubt(self) -> float:
        """Return from 0 to 1 how unsure it is of the picture's subject."""
        subject = self.choose(np.zeros(self.scene.superpixels.shape, np.uint8))
        return 1 - self.features.overlap_with_subject(subject.chosen)

    def _all_dropped(self, selection: Selection) -> bool:
        return bool(certain(self.features, selection.marked).dropped.all())

    def _mask(self, selection: Selection, marks: np.ndarray) -> np.ndarray:
        mask = selection.chosen.take(self._superpixels)
        disputed = selection.disputed | selection.marked.keep.pointed & selection.marked.drop.pointed
        if disputed.any():
            within = disputed.take(self._superpixels)
            to_keep, to_drop = (distance_to(within & (marks & kind > 0), exact=True) for kind in (KEEP, DROP))
            mask = np.where(within, to_keep <= to_drop, mask)
        elif not selection.chosen.any() and not selection.marked.keep.pixels.any() and self._all_dropped(selection):
            mask = ~mask  # The box is smaller than a superpixel.
        return (mask | (marks == KEEP)) & (marks != DROP)

    def _seen(self, marks: np.ndarray) -> np.ndarray:
        """Return the marks at the size of `levels[0]`, without those on transparent pixels."""
        marks, alpha = shrink_marks(marks, self._superpixels.shape), self.levels[0].alpha
        return marks if alpha is None else marks * (alpha > 0)

    def rough(self, selection: Selection, marks: np.ndarray) -> tuple[Rough, Box]:
        """Return the part of `levels[0]` around the chosen superpixels, and where that lies."""
        marks = self._seen(marks)
        mask = self._mask(selection, marks)
        box = bounds(mask, round((WIDEST_GAP if _broadly_kept(selection) else SURROUNDINGS) * self._unit))
        planes = (np.ascontiguousarray(plane[box]) for plane in (self._rgb, self._superpixels, marks, mask))
        rgb, superpixels, marks, mask = planes
        guides = [enlarged_part(one, self._superpixels.shape, box) for one in self.features.guides(selection.shown)]
        return Rough(rgb, superpixels, marks, mask, selection.chances, self._unit, guides), box

    def settle(self, selection: Selection, marks: np.ndarray) -> np.ndarray:
        """Return uint8 alpha at the size of `levels[0]`, without the picture's own."""
        rough, box = self.rough(selection, marks)
        alpha = np.zeros(self._superpixels.shape, np.uint8)
        if rough.mask.all() or not rough.mask.any():
            alpha[box] = rough.mask * np.uint8(255)
        else:
            alpha[box] = border.settle(rough, self.border_network)
            if not _broadly_kept(selection):  # Between broad marks, the user has asked for every wisp and gap.
                border.tidy(alpha[box], rough)
        return alpha

    def around_wisps(self, alpha: np.ndarray, marks: np.ndarray) -> tuple[Rough, Box] | None:
        return wisps.around_wisps(self._rgb, self._superpixels, self._seen(marks), alpha, self._unit)

    def enlarge(self, alpha: np.ndarray, marks: np.ndarray) -> np.ndarray:
        """Return what `settle` gave, with its wisps, at the picture's size. `marks` must have that size."""
        if max(alpha.shape) >= wisps.LEAST_SIDE and (found := self.around_wisps(alpha, marks)):
            alpha = wisps.follow_wisps(alpha, *found, self.wisp_network)
        return enlarge_alpha(alpha, self.levels, marks)

    def matte(self, marks: np.ndarray, subject: bool = False, clicks: Clicks = ()) -> np.ndarray:
        small = shrink_marks(marks, self._superpixels.shape)
        return self.enlarge(self.settle(self.choose(small, subject, clicks), small), marks)
