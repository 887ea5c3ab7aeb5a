"""A finished segmentation, and how one is cut from an analysis."""

import dataclasses
import functools
from dataclasses import dataclass, field

import numpy as np

from segmenter.errors import SegmenterError, warn_each
from segmenter.imaging.picture import Picture
from segmenter.labels.components import relabel
from segmenter.labels.measures import areas_and_means, commonest_colors, label_areas
from segmenter.labels.mode_filter import remove_halos, smooth_segments
from segmenter.modes.cloud import falling_weight
from segmenter.modes.clustering import shortfall
from segmenter.palette.titles import color_titles
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import SEGMENTS, Settings, make_settings
from segmenter.settings.styles import STYLES
from segmenter.styles.analysis import Analysis, Paints
from segmenter.styles.dispatch import analyse
from segmenter.styles.tones import ToneBands

MOST_16_BIT = 65535
PIXELS_PER_RADIUS = 1200
LARGEST_RADIUS = 4
"""A poster's vote widens by a pixel for so many along its long side, up to this radius."""


@dataclass(frozen=True, eq=False)
class Origin:
    """What a segmentation was cut from. The rest of the package gets it from `origin_of`; it is not public."""

    analysis: Analysis
    groups: np.ndarray
    """The label of each of the analysis's superpixels."""
    edited: bool
    """Whether segments were merged or split by hand, so that the settings alone do not give this result."""
    colors: np.ndarray | None = None
    """Those of a result that was drawn on, or read from a project."""
    names: tuple[str, ...] = ()
    """The user's own for each segment, or empty ones."""

    @property
    def picture(self) -> Picture:
        return self.analysis.picture


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The segments of a picture, from `segment`. Row i of each table describes label i + 1.

    Attributes:
        labels: int32 (H, W): each pixel's segment, from 1 to `count` by falling area, and 0 where the picture is fully
            transparent. You may edit it, and `save_result` honours that. The tables here and `cut` do not follow.
            With `palette=`, label i + 1 is that palette's colour i instead, and one that is not used has area 0.
            From a `Classifier`, label k is class k in the same way.
        areas: (count,): the pixels in each segment.
        mean_colors: uint8 (count, 3): the mean sRGB colour of each segment.
        settings: What was asked for. `settings.as_dict()` gives the keywords with which `segment` repeats it.

    Example:
        >>> import numpy as np, segmenter
        >>> flag = np.zeros((40, 60, 3), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> result = segmenter.segment(flag)
        >>> result.areas.tolist(), result.colors.tolist()
        ([1600, 800], [[0, 0, 0], [200, 30, 40]])
        >>> mask = result.labels == 2
        >>> result.cut(1).count
        1
    """

    labels: np.ndarray = field(repr=False)
    areas: np.ndarray
    mean_colors: np.ndarray = field(repr=False)
    settings: Settings
    _origin: Origin = field(repr=False)

    @property
    def count(self) -> int:
        """The number of segments."""
        return len(self.areas)

    @functools.cached_property
    def mode_colors(self) -> np.ndarray:
        """uint8 (count, 3): the commonest colour of each segment, which is less muddy than its mean."""
        analysis = self._origin.analysis
        if analysis.paints:
            return np.array([paint.rgb for paint in analysis.paints.palette], np.uint8)
        return commonest_colors(analysis.colors, analysis.areas, self._origin.groups)[1:]

    @property
    def colors(self) -> np.ndarray:
        """uint8 (count, 3): mean colours in the regions style, each class's own, and mode colours otherwise."""
        if self._origin.colors is not None:
            return self._origin.colors
        return self.mean_colors if STYLES[self.settings.style].mean_colored else self.mode_colors

    @property
    def titles(self) -> tuple[str, ...]:
        """The name of each segment's colour: yours, from `palette=`, or plain words. Different colours differ in it."""
        return color_titles(self.colors, self._origin.names)

    @property
    def range_bandwidth(self) -> float | None:
        """The one that regions or a poster were found with, which "auto" or the default chose if you did not."""
        modes = self._origin.analysis.modes
        return modes.range_bandwidth if modes else None

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about the reading of the picture and about this result."""
        return self._origin.picture.notes + own_notes(self)

    def cut(self, segments: int | None) -> "Segmentation":
        """Return the same analysis at another number of segments, without clustering again. Shapes are made afresh.

        Args:
            segments: Exactly this many, where the analysis has that many. None lets the image decide.
        """
        if STYLES[self.settings.style].is_taught:
            raise SegmenterError("Classes cannot be cut into another number of segments. Teach other classes instead.")
        settings = dataclasses.replace(self.settings, segments=SEGMENTS.check(segments), cuts=None)
        analysis = self._origin.analysis
        if STYLES[settings.style].uses_paints:
            settings = dataclasses.replace(make_settings(settings.as_dict()), files=settings.files)
            analysis = analyse(analysis.picture, settings)
        result = cut(analysis, settings)
        warn_each(own_notes(result))
        return result


def origin_of(result: Segmentation) -> Origin:
    return result._origin  # noqa: SLF001


def seen_colors(result: Segmentation) -> np.ndarray:
    """Return the colour of each segment's largest superpixel, or where the superpixels are many its commonest."""
    origin = origin_of(result)
    analysis = origin.analysis
    if analysis.seen_colors is None:
        return commonest_colors(analysis.colors, analysis.areas, origin.groups)[1:]
    colors = np.zeros((origin.groups.max() + 1, 3), np.uint8)
    rising = np.argsort(analysis.areas, kind="stable")
    colors[origin.groups[rising]] = analysis.seen_colors[rising]
    return colors[1:]


def _too_few_clusters(result: Segmentation) -> tuple[str, ...]:
    """A style's own number of clusters is only a budget, so it needs no note."""
    settings, modes = result.settings, origin_of(result).analysis.modes
    wanted = dict(settings.options).get("clusters")
    usual = METHODS[settings.method].complete({}, settings.style).get("clusters")
    return shortfall(modes.clusters, wanted) if modes and wanted != usual else ()


def own_notes(result: Segmentation) -> tuple[str, ...]:
    """Return the notes that are not about the reading of the picture."""
    notes = list(_too_few_clusters(result))
    wanted = result.settings.segments or 0
    if result.count < wanted:
        remedy = STYLES[result.settings.style].too_few_note
        notes.append(f"Found only {result.count} of the {wanted} segments asked for. {remedy}")
    if result.count <= len(result.settings.cuts or ()):
        notes.append(f"The cuts give only {result.count} of their tones. Move them to where the picture has pixels.")
    if result.count > MOST_16_BIT:
        notes.append("There are more segments than a 16-bit PNG holds, so labels are saved as TIFF.")
    return tuple(notes)


def groups_for(analysis: Analysis, settings: Settings) -> np.ndarray:
    """Return the segment of each superpixel at the cut that the settings ask for."""
    if settings.cuts and isinstance(analysis.tree, ToneBands):
        return analysis.tree.groups_at(settings.cuts)
    untouched = STYLES[settings.style].modes_are_segments and not settings.smooth
    unasked = analysis.tree.leaves if untouched else analysis.tree.natural
    return analysis.tree.groups(settings.segments or unasked)


def _by_area(areas: np.ndarray) -> np.ndarray:
    """Return the number of each label when they run from 1 by falling area."""
    _, ranks = falling_weight(areas[1:])
    return np.append(0, 1 + ranks).astype(np.int32)


def _by_paint(groups: np.ndarray, areas: np.ndarray, paints: Paints) -> np.ndarray:
    """Give each group the number of its largest superpixel's paint."""
    numbers = np.zeros(groups.max() + 1, np.int32)
    rising = np.argsort(areas, kind="stable")
    numbers[groups[rising]] = paints.numbers[rising]
    return numbers[groups]


def _smooth(labels: np.ndarray, areas: np.ndarray, picture: Picture, settings: Settings) -> None:
    """Filter the labels and update their areas, in place."""
    style = STYLES[settings.style]
    if not style.takes_smoothing:
        return
    connected = style.merges_superpixels
    usual_radius = 1 if connected else min(LARGEST_RADIUS, max(1, round(max(labels.shape) / PIXELS_PER_RADIUS)))
    if not connected and settings.smooth:
        remove_halos(labels, areas, picture.rgb)
    smooth_segments(labels, areas, settings.smooth, settings.smooth_radius or usual_radius, connected=connected)


def cut(analysis: Analysis, settings: Settings, groups: np.ndarray | None = None) -> Segmentation:
    """Paint, filter and measure segments at full size. `groups` overrides the tree's own cut."""
    edited = groups is not None
    groups = groups_for(analysis, settings) if groups is None else groups
    paints = analysis.paints
    groups = (
        _by_paint(groups, analysis.areas, paints) if paints else _by_area(np.bincount(groups, analysis.areas))[groups]
    )
    areas = np.bincount(groups, analysis.areas, len(paints.palette) + 1 if paints else 0).astype(np.int64)
    if settings.simplify and isinstance(analysis.tree, ToneBands):
        from segmenter.styles.value_masses import masses

        labels = masses(analysis, groups, settings.simplify)
        areas = label_areas(labels, len(areas))
    else:
        labels = relabel(analysis.superpixels, groups)
        _smooth(labels, areas, analysis.picture, settings)
    if not paints and (np.diff(areas[1:]) > 0).any():  # Smoothing seldom changes the order.
        numbers = _by_area(areas)
        groups = numbers[groups]
        relabel(labels, numbers, labels)
    areas, means = areas_and_means(labels, analysis.picture, len(areas))
    colors = np.rint(means[1:]).astype(np.uint8)
    names = tuple(paint.name for paint in settings.palette)
    return Segmentation(labels, areas[1:], colors, settings, Origin(analysis, groups, edited, names=names))
