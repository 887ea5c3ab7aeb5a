"""The app's slow work, as functions from frozen values to frozen values. They run on worker threads."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from segmenter import pipeline
from segmenter.export.pictures import cut_out, distinct_colors
from segmenter.gui.models.history import Colouring, Cut
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import pyramid, scaled_shape
from segmenter.imaging.reading import as_picture
from segmenter.palette.extraction import Looked, look_at, palette_of, sorted_by
from segmenter.palette.steering import Given
from segmenter.palette.swatches import Palette, Swatch
from segmenter.regions.measure import commonest_colors
from segmenter.result import Segmentation, cut, origin_of
from segmenter.runtime.progress import stage
from segmenter.settings.palette import Named


@dataclass(frozen=True, eq=False)
class Opened:
    source: Path | np.ndarray
    levels: list[Picture]
    """Copies for drawing, from small to full size."""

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


def _shown(labels: np.ndarray, table: np.ndarray, colors: np.ndarray, areas: np.ndarray, final: bool) -> Shown:
    return Shown(labels, table, colors, areas, np.roll(distinct_colors(len(areas)), 1, axis=0), final)


def open_source(source: Path | np.ndarray, stretch: bool) -> Opened:
    picture = as_picture(source, stretch)
    return Opened(source, pyramid(picture, scaled_shape(picture.shape, 500 / max(picture.shape))))


def segment(opened: Opened, before: Segmentation | None, state: Cut) -> tuple[Opened, Segmentation, Shown]:
    if opened.picture.stretched != state.settings.stretch:
        opened = open_source(opened.source, state.settings.stretch)
    with stage(0, 0.85):
        reuse = before is not None and pipeline.serves(before, state.settings)
        analysis = origin_of(before).analysis if before and reuse else pipeline.analyse(opened.picture, state.settings)
    with stage(0.85, 1, "Smoothing"):
        result = cut(analysis, state.settings, state.groups)
    colors, areas = np.vstack([np.zeros(3, np.uint8), result.colors]), np.append(0, result.areas)
    return opened, result, _shown(result.labels, np.arange(len(areas)), colors, areas, final=True)


def preview(result: Segmentation, segments: int) -> Shown:
    """Re-cut the tree without touching a pixel. This is quick enough for the interface thread."""
    analysis = origin_of(result).analysis
    groups = analysis.tree.groups(segments)
    areas = np.bincount(groups, analysis.areas) * (np.arange(groups.max() + 1) > 0)
    if result.settings.style == "regions":
        sums = np.stack([np.bincount(groups, analysis.areas * channel) for channel in analysis.colors.T], axis=1)
        colors = np.rint(sums / np.maximum(areas, 1)[:, None]).clip(0, 255).astype(np.uint8)
    else:
        colors = commonest_colors(analysis.colors, analysis.areas, groups)
    return _shown(analysis.pieces, groups, colors, areas.astype(np.int64), final=False)


def _renumbered(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_inverse=True)[1].astype(np.int32)


def pieces_of(result: Segmentation, labels: Iterable[int]) -> np.ndarray:
    """Mark the pieces that make up some segments. Unlike labels, pieces keep their numbers through an edit."""
    return np.isin(origin_of(result).groups, list(labels))


def segments_of(result: Segmentation, pieces: np.ndarray) -> list[int]:
    return origin_of(result).groups[pieces].tolist()


def merged(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    """Return the pieces' groups with some segments made one."""
    return _renumbered(np.where(pieces_of(result, labels), min(labels), origin_of(result).groups))


def split(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    """Return the pieces' groups with each of some segments split one step down the tree."""
    origin = origin_of(result)
    groups = origin.groups.astype(np.int64)
    for label in sorted(labels):
        members = pieces_of(result, [label])
        groups[members] = groups.max() + origin.analysis.tree.halves(members)[members]
    return _renumbered(groups)


def range_bandwidth_of(result: Segmentation) -> float | None:
    """Return the value that was used, where the settings left it open."""
    modes = origin_of(result).analysis.modes
    return modes.range_bandwidth if modes else None


def plotted_part(result: Segmentation) -> object:
    """The tones' plot shows the cut. The others show only the analysis, and need not follow the slider."""
    return result if result.settings.style == "tones" else origin_of(result).analysis


def selection_mask(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    return np.isin(np.arange(result.count + 1), list(labels))[result.labels]


def selection_cut_out(result: Segmentation, labels: frozenset[int]) -> np.ndarray:
    inside = selection_mask(result, labels)
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return cut_out(origin_of(result).picture, inside[box], box)


def look(picture: Picture, colouring: Colouring, mask: np.ndarray | None) -> Looked:
    return look_at(dataclasses.replace(picture, notes=()), colouring.settings, mask, colouring.rect)


def _in_place(palette: Palette, colouring: Colouring) -> Palette:
    """Put the locked colours back where the user had them, and the others between."""
    locked = {color.rgb for color in colouring.settings.keep}
    present = {swatch.rgb: place for place, swatch in enumerate(palette)}
    order = [place for rgb, place in present.items() if rgb not in locked or rgb not in colouring.places]
    for wanted, rgb in enumerate(colouring.places):
        if rgb in locked and rgb in present:
            order.insert(wanted, present[rgb])
    return palette.reordered(order)


def palette(looked: Looked, colouring: Colouring) -> Palette:
    found = palette_of([looked], dataclasses.replace(colouring.settings, use=colouring.swatches))
    found = dataclasses.replace(found, image_shares=())
    return found if colouring.swatches else _in_place(found, colouring)


def unmeasured(colors: Iterable[Named], before: Palette) -> Palette:
    """Return an edited palette to show at once, with the shares that its colours had."""
    shares = {swatch.rgb: swatch.share for swatch in before}
    swatches = tuple(Swatch(color.rgb, shares.get(color.rgb, 0.0), color.name) for color in colors)
    return dataclasses.replace(before, swatches=swatches)


def sorted_colors(palette: Palette, sort: str) -> tuple[Named, ...]:
    return Given().colors(sorted_by(palette, sort))


def colors_in(path: Path) -> tuple[tuple[Named, ...], list[str]]:
    """Return the colours of a palette file, and any notes."""
    given = Given()
    return given.colors(path), given.notes
