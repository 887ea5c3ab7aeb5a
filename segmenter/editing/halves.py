"""Split segments one step down the merge tree, and touch no pixel outside them."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.editing.overlaps import overlaps
from segmenter.result import Segmentation, cut, origin_of
from segmenter.runtime.arrays import renumbered
from segmenter.settings.segmentation import Settings
from segmenter.settings.styles import STYLES
from segmenter.styles.analysis import Analysis

SPECK_SHARE = 0.01
"""Of a half's largest part. In a style of connected segments, a smaller part goes to whichever half it touches."""


class Halves(NamedTuple):
    """Of one segment, as labels of a fresh cut."""

    larger: int
    smaller: int
    of_superpixels: np.ndarray


def cut_in_halves(
    labels: np.ndarray, chosen: Iterable[int], analysis: Analysis, settings: Settings
) -> tuple[Segmentation, dict[int, Halves]] | None:
    """Cut the analysis into these segments, with the chosen ones halved. Return None if none of them can be."""
    groups = overlaps(analysis.superpixels, labels).best(len(analysis.areas)).astype(np.int64)
    groups[1:] += 1  # Group 0 is for the transparent part alone.
    groups[0] = 0
    examples = {}
    for label in sorted(chosen):
        members = groups == label + 1
        if members.sum() > 1:
            halves = analysis.tree.halves(members)
            moved = members & (halves != np.bincount(halves, analysis.areas * members).argmax())
            if moved.any():
                groups[moved] = groups.max() + 1
                examples[label] = (members & ~moved).argmax(), moved.argmax(), halves
    if not examples:
        return None
    fresh = cut(analysis, settings, renumbered(groups).astype(np.int32))
    numbers = origin_of(fresh).groups
    return fresh, {
        label: Halves(int(numbers[stays]), int(numbers[moves]), halves)
        for label, (stays, moves, halves) in examples.items()
    }


def _without_specks(mask: np.ndarray) -> np.ndarray:
    _, parts, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    areas = stats[:, cv2.CC_STAT_AREA]
    return mask & (areas >= SPECK_SHARE * areas[1:].max(initial=0))[parts]


def smaller_half(inside: np.ndarray, fresh: Segmentation, halves: Halves) -> np.ndarray:
    """Return the pixels of a segment that go to its smaller half.

    Smoothing and the brush give a segment pixels of its neighbours' superpixels, which lie in neither half. Each goes
    to the half that is nearest within the segment. Left alone, they would be specks along the neighbours' borders.
    """
    from skimage.segmentation import watershed

    larger, smaller = (inside & (fresh.labels == number) for number in (halves.larger, halves.smaller))
    seeds = (larger, smaller)
    if STYLES[fresh.settings.style].merges_superpixels:
        seeds = _without_specks(larger), _without_specks(smaller)
    markers = seeds[0] + np.uint8(2) * seeds[1]
    strays = inside & (markers == 0)
    around = cv2.dilate(strays.view(np.uint8), np.ones((3, 3), np.uint8)).view(np.bool_) & inside
    grown = watershed(np.zeros(inside.shape, np.uint8), markers * around, connectivity=2, mask=around)
    return np.where(grown > 0, grown == 2, smaller)
