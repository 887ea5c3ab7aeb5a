"""The slow work of opening and segmenting, as functions from frozen values to frozen values."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from segmenter import pipeline
from segmenter.editing.carrying import Carried, carried, carried_to_count, with_base
from segmenter.editing.drawn import Drawn, drawn_from, result_of, tone_cuts
from segmenter.editing.pixels import Sketch
from segmenter.errors import SegmenterError
from segmenter.export.pictures import cut_out, distinct_colors, with_alpha
from segmenter.flattening import flattened
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.parts import bounds
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity, pyramid, sample, scaled_shape
from segmenter.imaging.reading.loading import as_picture
from segmenter.labels.measures import commonest_colors
from segmenter.project.reading import read_project
from segmenter.project.signature import is_project
from segmenter.project.state import Partition, Project
from segmenter.result import Segmentation, cut, groups_for, origin_of
from segmenter.runtime.arrays import with_blank_row
from segmenter.runtime.progress import stage
from segmenter.settings.segmentation import BASIC, DEEP, Settings
from segmenter.settings.styles import STYLES
from segmenter.styles.analysis import Analysis

SMALLEST_LEVEL, PREVIEW_SIDE = 500, 900
HISTOGRAM_BINS, HISTOGRAM_PIXELS = 64, 60_000
MOST_TITLED = 256
"""More colours than this go by their numbers in the list."""
__all__ = ["tone_cuts"]


@dataclass(frozen=True, eq=False)
class Opened:
    source: Path | np.ndarray
    levels: list[Picture]
    """Copies for drawing, from small to full size."""
    lightness: np.ndarray
    """The histogram of the picture's lightness, from 0 to 100."""
    project: Project | None = None

    @property
    def picture(self) -> Picture:
        return self.levels[-1]


@dataclass(frozen=True, eq=False)
class Shown:
    """Segments to draw. The segment at a pixel is `table[labels[y, x]]`, and row 0 of the rest is transparent."""

    labels: np.ndarray
    table: np.ndarray
    colors: np.ndarray
    areas: np.ndarray
    distinct: np.ndarray
    final: bool


@dataclass(frozen=True, eq=False)
class Outcome:
    opened: Opened
    partition: Partition
    result: Segmentation
    shown: Shown
    titles: tuple[str, ...]
    """What to call each segment. Those that are empty or missing go by their numbers."""
    fresh: Segmentation | None
    """What was cut from an analysis, before any edits were put on it. None if the partition had its segments."""
    drawn: Drawn | None
    """The segments, if they are not those of `fresh`."""
    lost: int = 0
    """How many segments lost the user's name or colour to the change of settings."""
    stands_in_for: Partition | None = None
    """The deep partition that was asked for, if these are basic segments that are shown in its place."""


def _shown(labels: np.ndarray, table: np.ndarray, colors: np.ndarray, areas: np.ndarray, final: bool) -> Shown:
    return Shown(labels, table, colors, areas, np.roll(distinct_colors(len(areas)), 1, axis=0), final)


def levels_of(picture: Picture) -> list[Picture]:
    return pyramid(picture, scaled_shape(picture.shape, SMALLEST_LEVEL / max(picture.shape)))


def _opened(source: Path | np.ndarray, picture: Picture, project: Project | None) -> Opened:
    some = sample(picture, HISTOGRAM_PIXELS)
    lightness = image_to_lab(some.rgb)[..., 0].clip(0, 100)
    counts, _ = np.histogram(lightness, HISTOGRAM_BINS, (0, 100), weights=opacity(some) / 255)
    return Opened(source, levels_of(picture), counts, project)


def open_source(source: Path | np.ndarray, settings: Settings) -> Opened:
    """The settings' bands carry over only to a picture that has them."""
    if isinstance(source, Path) and is_project(source):
        project = read_project(source)
        return _opened(source, project.picture, project)
    if settings.bands:
        with contextlib.suppress(SegmenterError):
            return _opened(source, as_picture(source, settings.stretch, settings.bands), None)
    return _opened(source, as_picture(source, settings.stretch), None)


def _read_as(opened: Opened, settings: Settings) -> Opened:
    project, picture = opened.project, opened.picture
    settings = project.possible(settings) if project else settings
    stretch, bands = settings.stretch, settings.bands
    if (picture.stretched, picture.bands) == (stretch, bands):
        return opened
    return _opened(opened.source, as_picture(project.picture if project else opened.source, stretch, bands), project)


def serves(analysed: Segmentation | None, picture: Picture, settings: Settings) -> bool:
    return bool(analysed and origin_of(analysed).picture is picture and pipeline.serves(analysed, settings))


def analysis_for(picture: Picture, analysed: Segmentation | None, settings: Settings) -> Analysis:
    """`analysed` is an earlier result of the same picture."""
    reuse = serves(analysed, picture, settings)
    return origin_of(analysed).analysis if analysed and reuse else pipeline.analyse(picture, settings)


def _cut(picture: Picture, analysed: Segmentation | None, settings: Settings) -> Segmentation:
    with stage(0, 0.85):
        analysis = analysis_for(picture, analysed, settings)
    with stage(0.85, 1, "Smoothing"):
        return cut(analysis, settings)


def _carried(picture: Picture, analysed: Segmentation | None, partition: Partition) -> Carried:
    settings, edited = partition.settings, partition.edits_of
    assert edited and edited.drawn
    drawn, before = edited.drawn, edited.settings

    def cut_with(wanted: Settings) -> Segmentation:
        nonlocal analysed
        analysed = _cut(picture, analysed, wanted)
        return analysed

    def cut_into(count: int) -> Segmentation:
        return cut_with(replace(settings, segments=count))

    if drawn.base is None:
        drawn = with_base(drawn, cut_with(replace(before, features=settings.features)))
    is_nested = STYLES[settings.style].merges_superpixels and replace(before, segments=settings.segments) == settings
    if partition.count:
        return carried_to_count(drawn, cut_into, partition.count, is_nested=is_nested)
    return carried(drawn, cut_into(drawn.base_count) if settings.segments else cut_with(settings), is_nested=is_nested)


def _titles(result: Segmentation) -> tuple[str, ...]:
    """A region is not known by its colour."""
    is_titled = not STYLES[result.settings.style].merges_superpixels and result.count <= MOST_TITLED
    return result.titles if is_titled else origin_of(result).names


def segment(opened: Opened, analysed: Segmentation | None, partition: Partition) -> Outcome:
    opened = _read_as(opened, partition.settings)
    drawn, fresh, lost = partition.drawn, None, 0
    if partition.edits_of:
        drawn, fresh, lost = _carried(opened.picture, analysed, partition)
    if drawn:
        result = result_of(drawn, opened.picture, partition.settings)
    else:
        result = fresh = _cut(opened.picture, analysed, partition.settings)
    areas = np.append(0, result.areas)
    shown = _shown(result.labels, np.arange(len(areas)), with_blank_row(result.colors), areas, final=True)
    return Outcome(opened, partition, result, shown, _titles(result), fresh, drawn, lost)


def segment_as_able(
    opened: Opened, analysed: Segmentation | None, partition: Partition, check_model: Callable[[], None]
) -> Outcome:
    """Go by basic features if deep ones would need a model that cannot run."""
    settings = partition.settings
    if settings.features == DEEP and not partition.drawn and not serves(analysed, opened.picture, settings):
        try:
            check_model()
        except SegmenterError:
            basic = replace(partition, settings=replace(settings, features=BASIC))
            return replace(segment(opened, None, basic), stands_in_for=partition)
    return segment(opened, analysed, partition)


def segment_or_stand_in(opened: Opened, known: Mapping[str, Segmentation], deep: Partition) -> Outcome:
    """Cut deep regions if they have been analysed, and else basic ones. `known` has earlier results by features."""
    if serves(known.get(DEEP), opened.picture, deep.settings):
        return segment(opened, known[DEEP], deep)
    return replace(segment(opened, known.get(BASIC), deep.with_features(BASIC)), stands_in_for=deep)


def preview(analysed: Segmentation, settings: Settings) -> Shown:
    """Re-cut the tree without touching a pixel. This is quick enough for the interface thread."""
    analysis = origin_of(analysed).analysis
    groups = groups_for(analysis, settings)
    areas = np.bincount(groups, analysis.areas) * (np.arange(groups.max() + 1) > 0)
    if STYLES[settings.style].mean_colored:
        sums = np.stack([np.bincount(groups, analysis.areas * channel) for channel in analysis.colors.T], axis=1)
        colors = np.rint(sums / np.maximum(areas, 1)[:, None]).clip(0, 255).astype(np.uint8)
    else:
        colors = commonest_colors(analysis.colors, analysis.areas, groups)
    return _shown(analysis.superpixels, groups, colors, areas.astype(np.int64), final=False)


def drawn_of(outcome: Outcome) -> Drawn:
    return outcome.drawn or drawn_from(outcome.result)


def sketched(outcome: Outcome, edit: Callable[[Sketch], set[int]]) -> tuple[Drawn, frozenset[int]]:
    """Return the edited segments, and those of them to select."""
    sketch = Sketch(outcome.result, drawn_of(outcome))
    return sketch.finished(edit(sketch))


def own_name(result: Segmentation, label: int) -> str:
    names = origin_of(result).names
    return names[label - 1] if 0 < label <= len(names) else ""


def plotted_part(result: Segmentation) -> object:
    """The tones' plot shows the cut. The others show only the analysis, and need not follow the slider."""
    return result if STYLES[result.settings.style].takes_cuts else origin_of(result).analysis


def selection_mask(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    return np.isin(np.arange(result.count + 1), list(labels))[result.labels]


def selection_cut_out(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    inside = selection_mask(result, labels)
    box = bounds(inside)
    return cut_out(origin_of(result).picture, inside[box], box)


def flattened_preview(opened: Opened, spatial: float, color: float) -> np.ndarray:
    small = next((level for level in opened.levels if max(level.shape) >= PREVIEW_SIDE), opened.picture)
    return with_alpha(flattened(small, spatial, color), small.alpha)
