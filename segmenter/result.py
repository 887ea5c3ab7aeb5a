"""A finished segmentation, and how one is cut from an analysis."""

import dataclasses
import functools
from dataclasses import dataclass, field

import numpy as np

from segmenter.errors import warn_each
from segmenter.modes.cloud import falling_weight
from segmenter.regions.majority import remove_halos, smooth_segments
from segmenter.regions.measure import areas_and_means, commonest_colors
from segmenter.regions.pieces import relabel
from segmenter.settings.segmentation import SEGMENTS, Settings
from segmenter.styles.analysis import Analysis

MOST_16_BIT = 65535


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The segments of a picture. Row i of each table describes label i + 1."""

    labels: np.ndarray = field(repr=False)
    """int32 (H, W): 1 to `count` by falling area, and 0 where the picture is fully transparent."""
    areas: np.ndarray
    """Pixels in each segment."""
    mean_colors: np.ndarray = field(repr=False)
    """uint8 (count, 3): the mean sRGB colour of each segment."""
    settings: Settings
    _analysis: Analysis = field(repr=False)
    _groups: np.ndarray = field(repr=False)
    """The label of each of the analysis's pieces."""
    _edited: bool = field(repr=False)
    """Whether segments were merged or split by hand, so that the settings alone do not give this result."""

    @property
    def count(self) -> int:
        return len(self.areas)

    @functools.cached_property
    def mode_colors(self) -> np.ndarray:
        """uint8 (count, 3): the commonest colour of each segment, which is less muddy than its mean."""
        return commonest_colors(self._analysis.colors, self._analysis.areas, self._groups)[1:]

    @property
    def colors(self) -> np.ndarray:
        """uint8 (count, 3): mean colours in the regions style, and mode colours otherwise."""
        return self.mean_colors if self.settings.style == "regions" else self.mode_colors

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about the reading of the picture and about this result."""
        wanted = self.settings.segments or 0
        remedy = "It has no more tones." if self.settings.style == "tones" else "Smaller bandwidths may find more."
        short = f"Found only {self.count} of the {wanted} segments asked for. {remedy}"
        many = "There are more segments than a 16-bit PNG holds, so labels are saved as TIFF."
        remarks = {short: self.count < wanted, many: self.count > MOST_16_BIT}
        return self._analysis.picture.notes + tuple(note for note, applies in remarks.items() if applies)

    def cut(self, segments: int | None) -> "Segmentation":
        """Return the same analysis at another number of segments, without clustering again."""
        result = cut(self._analysis, dataclasses.replace(self.settings, segments=SEGMENTS.check(segments)))
        warn_each(result.notes[len(self._analysis.picture.notes) :])
        return result


def groups_for(analysis: Analysis, settings: Settings) -> np.ndarray:
    """Return the segment of each piece at the cut that the settings ask for."""
    untouched = settings.style == "poster" and not settings.smooth
    return analysis.tree.groups(settings.segments or (analysis.tree.pieces if untouched else analysis.tree.natural))


def _by_area(areas: np.ndarray) -> np.ndarray:
    """Return the number of each label when they run from 1 by falling area."""
    return np.append(0, 1 + falling_weight(areas[1:])[1]).astype(np.int32)


def cut(analysis: Analysis, settings: Settings, groups: np.ndarray | None = None) -> Segmentation:
    """Paint, filter and measure segments at full size. `groups` overrides the tree's own cut."""
    edited = groups is not None
    groups = groups_for(analysis, settings) if groups is None else groups
    groups = _by_area(np.bincount(groups, analysis.areas))[groups]
    areas, labels = np.bincount(groups, analysis.areas).astype(np.int64), relabel(analysis.pieces, groups)
    connected = settings.style == "regions"
    radius = settings.smooth_radius or (1 if connected else min(4, max(1, round(max(labels.shape) / 1200))))
    if not connected and settings.smooth:
        remove_halos(labels, areas, analysis.picture.rgb)
    smooth_segments(labels, areas, settings.smooth, radius, connected=connected)
    if (np.diff(areas[1:]) > 0).any():  # Smoothing seldom changes the order.
        groups, labels = _by_area(areas)[groups], relabel(labels, _by_area(areas), labels)
    areas, means = areas_and_means(labels, analysis.picture, len(areas))
    colors = np.rint(means[1:]).astype(np.uint8)
    return Segmentation(labels, areas[1:], colors, settings, analysis, groups, edited)
