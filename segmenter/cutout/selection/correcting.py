"""Correct a selection by one more click or stroke, which takes the smallest thing that it plainly means.

People click near the middle of what is wrong. So a click close to the border means a sliver, and one far from it a
large part. A network learns that from simulated users. Only what hangs together with the mark can change, and only the
mark's way.
"""

import functools
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.selection import geometry
from segmenter.cutout.selection.choosing import (
    Fixed,
    Selection,
    attached,
    certain,
    contested,
    cut,
    flat_with,
    judge,
    specks,
)
from segmenter.cutout.selection.features import NEAREST, Names, SelectionFeatures, table
from segmenter.cutout.selection.geometry import logarithm, named, normalised
from segmenter.cutout.selection.scene import Scene
from segmenter.cutout.selection.seeds import Marked, Seeds, seeds_of
from segmenter.networks.dense import SUREST, Network, sigmoid

CAUTION = 0.3
"""Taken off the logit of a change, since too little is easier to mend than too much."""
SLIVER = 0.015
"""In shares of the long side. A mark that lies deeper than this takes at least the superpixels under it."""
MOST_OF_A_FLAT = 0.3
"""An area of one flat colour changes as a whole if the network expects this share of it to."""
LEAST_DEPTH = 0.004
"""In shares of the long side. Added to a depth or a distance before its logarithm is taken."""
UNLIKELY = 0.003
"""Added to a chance before its logit is taken."""
DEPTH_FEATURES = (
    *("depth of the mark", "own depth", "distance to the mark", "distance in depths", "distance by the way of depth"),
    *("logit before", "logit under the mark", "gap between those", "size of the mark", "share marked", "marks so far"),
)


class Mark(NamedTuple):
    """One click or stroke."""

    keeping: bool
    places: np.ndarray  # of its pixels, in the flat plane of the working size
    seeds: Seeds
    turn: int | None = None  # among the marks of its kind, if their order is known


def make_mark(scene: Scene, keeping: bool, places: np.ndarray) -> Mark:
    plane = np.zeros(scene.superpixels.shape, np.bool_)
    plane.ravel()[places] = True
    return Mark(keeping, places, seeds_of(scene, plane))


def correction_names(kind: type[SelectionFeatures]) -> Names:
    """Name the columns of `of_correction`."""
    return (
        *kind.picture_names(),
        *named("before", kind.AGREEMENT),
        *named("mark", kind.TOWARDS + NEAREST),
        *named("opposite marks", kind.TOWARDS + NEAREST),
        *DEPTH_FEATURES,
    )


def depths_in(superpixels: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Return each pixel's distance from the nearest border between sides, in shares of the long side, up to 1."""
    plane = sides.astype(np.uint8).take(superpixels)  # Sides that are numbered 256 apart seldom touch.
    inner = cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) == 0
    depths = cv2.distanceTransform(inner.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_3)
    depths /= max(plane.shape)
    return np.minimum(depths, 1, out=depths)


def contradicted(features: SelectionFeatures, selection: Selection, mark: Mark) -> np.ndarray:
    """Return the superpixels that the mark speaks for, and that lie on the other side."""
    return mark.seeds.superpixels & features.scene.visible & (selection.chosen != mark.keeping)


class Step:
    """A selection that may be corrected next."""

    def __init__(self, scene: Scene, selection: Selection) -> None:
        self.scene, self.selection = scene, selection

    @functools.cached_property
    def depths(self) -> np.ndarray:
        return depths_in(self.scene.superpixels, self.selection.chosen)

    def depth_of(self, mark: Mark) -> float:
        """Return how far a mark reaches into the other side."""
        wrong = self.selection.chosen[self.scene.superpixels.take(mark.places)] != mark.keeping
        return float(self.depths.take(mark.places[wrong]).max(initial=0))


def fixed_by(features: SelectionFeatures, before: Selection, marked: Marked, keeping: bool) -> Fixed:
    """Even the marked superpixels stay free, since a mark on a sliver may mean only a corner of one."""
    kept, dropped = certain(features, marked)
    return Fixed(before.chosen, dropped & ~before.chosen) if keeping else Fixed(kept & before.chosen, ~before.chosen)


def of_correction(features: SelectionFeatures, step: Step, marked: Marked, mark: Mark) -> np.ndarray:
    """Return float32 (superpixels, features). `marked` holds this mark too."""
    scene, before, depths = features.scene, step.selection, step.depths
    wrong = contradicted(features, before, mark)
    across, down = (scene.centres * max(depths.shape)).astype(int).T
    depth, own_depths = step.depth_of(mark), depths[down, across]
    nearness = geometry.nearness(scene, wrong)
    opposite = marked.drop if mark.keeping else marked.keep
    logits = logarithm(before.chances, UNLIKELY) - logarithm(1 - before.chances, UNLIKELY)
    under_mark = (normalised(wrong * mark.seeds.pixels) * logits).sum()
    columns = [
        *features.of_seeds(mark.seeds._replace(superpixels=wrong, pixels=wrong * mark.seeds.pixels)),
        *map(logarithm, nearness),
        *features.of_seeds(opposite),
        *map(logarithm, geometry.nearness(scene, opposite.pointed)),
        *(logarithm(length, LEAST_DEPTH) for length in (depth, own_depths, nearness.place)),
        np.log1p(nearness.place / (depth + LEAST_DEPTH)),
        (own_depths - depth) / (nearness.place + LEAST_DEPTH),
        logits,
        under_mark,
        abs(logits - under_mark),
        np.log(wrong.sum()),
        np.sqrt(mark.seeds.pixels / scene.areas),
        np.log1p(marked.keep.strokes + marked.drop.strokes),
    ]
    agreement = features.of_chances(before.marked, before.shown)
    return np.hstack([features.of_picture, agreement, table(columns, features.count)])


def _within_flats(
    features: SelectionFeatures, marked: Marked, mark: Mark, gains: np.ndarray, flat: np.ndarray
) -> np.ndarray:
    """A flat area has no border to offer. It goes as a whole, or where it was marked both ways, by the nearer mark."""
    if (disputed := flat & contested(features, marked)).any():
        to_keep, to_drop = (geometry.nearness(features.scene, one.pointed & disputed).place for one in marked[:2])
        return np.where(disputed, np.where((to_keep <= to_drop) == mark.keeping, SUREST, -SUREST), gains)
    expected = np.average(sigmoid(gains[flat]), weights=features.shares[flat])
    return np.where(flat & (expected > MOST_OF_A_FLAT), SUREST, gains)


def _without_crumbs(
    features: SelectionFeatures, before: Selection, chosen: np.ndarray, marked: Marked, wrong: np.ndarray
) -> np.ndarray:
    """Small islands that are left of what was dropped go with it, unless they are marked to keep."""
    crumbs = specks(features, chosen, np.zeros(len(chosen))) & attached(features, before.chosen, wrong)
    return chosen & (~crumbs | attached(features, chosen, marked.keep.superpixels))


def correct(features: SelectionFeatures, step: Step, marked: Marked, mark: Mark, network: Network) -> Selection:
    """`marked` holds this mark too. `network` is that for its kind."""
    before, way = step.selection, 1 if mark.keeping else -1
    wrong = contradicted(features, before, mark)
    if not wrong.any():
        return before._replace(marked=marked)
    fixed, disputed = fixed_by(features, before, marked, mark.keeping), before.disputed
    gains = way * judge(features, marked, [network], of_correction(features, step, marked, mark), fixed) - CAUTION
    if step.depth_of(mark) > SLIVER or not mark.seeds.pointed.any():
        if features.is_flat_art:
            flat = flat_with(features, wrong) & (before.chosen != mark.keeping)
            gains = _within_flats(features, marked, mark, gains, flat)
            disputed = disputed | flat & contested(features, marked)
        taken = wrong & fixed.free
        gains[taken] = SUREST
        fixed = Fixed(fixed.kept | taken & mark.keeping, fixed.dropped | taken & (not mark.keeping))
    changed = cut(features, marked, way * gains, fixed) != before.chosen
    chosen = before.chosen ^ (changed & attached(features, changed | wrong, wrong))
    if not mark.keeping:
        chosen = _without_crumbs(features, before, chosen, marked, wrong)
    revised = (chosen != before.chosen) | wrong
    return Selection(chosen, np.where(revised, sigmoid(way * gains), before.chances), marked, disputed)
