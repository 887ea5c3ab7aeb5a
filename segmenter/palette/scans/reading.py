"""Read a picture as a few inks under noise and uneven light, or find that it is a painting or a photograph.

The thresholds were set by hand on the drawings that tests/support/scans.py makes. Distances are as in areas.py.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.color.cielab import to_lab
from segmenter.imaging.parts import resized_nearest
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, opacity, scaled_shape, shrink
from segmenter.labels.unmixing import REACH, label_inks
from segmenter.palette.extraction.strokes import LOSSY_TOLERANCE, are_mixes, find_strokes
from segmenter.palette.extraction.surroundings import step_of
from segmenter.palette.mapping import nearest_colors
from segmenter.palette.scans.areas import (
    Area,
    denoised,
    distance,
    even_pixels,
    find_areas,
    luma_and_chroma,
    square,
    wide_parts,
)
from segmenter.palette.scans.lighting import evenly_lit, fit_light
from segmenter.palette.scans.lines import Lines, find_lines, is_paler
from segmenter.runtime import progress
from segmenter.runtime.threads import for_rows

WORKING_SIDE, SMALLEST_SIDE = 800, 48
LEAST_EVEN = 0.4
"""The share of a scan's pixels that are even."""
EVEN_LIGHT, MOST_CAST = 1.08, 1.12
"""Light that varies by more than the first factor is believed only on paper, and its colour by at most the second."""
DARKEST_PAPER, MOST_PAPER_CHROMA = 55.0, 30.0
SHADED_PER_FILLED, SHADED_PER_THIN = 0.05, 0.5
"""Wide areas that have no ink's colour cover at most these shares of the inks' areas and of lines on paper."""
LEAST_EXPLAINED = 0.7
"""The share of the lines that have the tint of an ink."""
BETWEEN_LINES = 0.4
"""The ground shows at a pixel that is only this share as far from it as the pixels around are from any ink."""
PLAINLY_DRAWN = 40.0
"""Noise takes no pixel this far from the ground."""
SAME_INK, SAME_CHROMA = 20.0, 2.0
ALONG_LINES = 0.03
"""A small area is a part of the lines if that share of their ridges lie within SAME_INK of it."""
NEAR_MIX = 10.0
"""An area that is not solid is a blend if it lies this near to a mix of two other inks. Outlines are often black."""
BLACK = np.zeros(3, np.uint8)
MARGIN, MARGIN_SHARE = 4, 0.008
"""An area's edge and outline lie within so many working pixels of its even part, plus this share of the long side."""
LEAST_EXACT = 0.6
"""Compression alone leaves this share of the ground's even pixels at its very colour."""
EDGE_SAMPLES = 20_000


class Scan(NamedTuple):
    inks: np.ndarray  # uint8 (k, 3), with the ground first
    labels: np.ndarray  # int32 (H, W): i + 1 for ink i, and 0 where transparent
    line_work: bool  # whether no ink but the ground fills a wide area
    grainy: bool  # whether the ground varies even away from edges


class _Page(NamedTuple):
    """What the working copy shows."""

    light: np.ndarray
    areas: list[Area]
    tight: float


def _is_paper(ink: np.ndarray) -> bool:
    lightness, *chroma = to_lab(ink)
    return bool(lightness > DARKEST_PAPER and np.hypot(*chroma) < MOST_PAPER_CHROMA)


def _is_lighting(light: np.ndarray, ground: Area) -> bool:
    """Say whether the drift of the ground's colour is the light's doing. A sky or a drawn gradient is meant."""
    red, green, blue = light[ground.core][::7].T
    strength, *casts = (np.divide(*np.quantile(one, (0.99, 0.01))) for one in (green, red / green, blue / green))
    return max(casts) < MOST_CAST and (strength < EVEN_LIGHT or _is_paper(ground.ink))


def _is_shadow(area: Area, ground: Area, pieces: np.ndarray) -> bool:
    """Say whether an area is what is left of uneven light: a shade of the ground that no edge parts from it."""
    luma, *chroma = luma_and_chroma(area.ink) - luma_and_chroma(ground.ink)
    if abs(luma) > SAME_INK or np.hypot(*chroma) > SAME_CHROMA:
        return False
    own = pieces[area.core & (pieces > 0)]
    return bool(np.isin(own, pieces[ground.core]).sum() > len(own) / 2)


def _nearest_inks(rgb: np.ndarray, inks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the row of each pixel's nearest ink, and the distance to it."""
    owners, gaps = np.empty(rgb.shape[:2], np.uint8), np.empty(rgb.shape[:2], np.float32)

    def work(top: int, bottom: int) -> None:
        rows = np.s_[top:bottom]
        found = nearest_colors(luma_and_chroma(rgb[rows]).reshape(-1, 3), luma_and_chroma(inks))
        owners[rows], gaps[rows] = (one.reshape(-1, rgb.shape[1]) for one in found)

    for_rows(work, rgb.shape)
    return owners, gaps


def _is_shaded(rgb: np.ndarray, smooth: np.ndarray, visible: np.ndarray, page: _Page) -> bool:
    """Say whether there is modelling or texture. Hatching is neither, since the ground shows between its lines."""
    inks = np.array([area.ink for area in page.areas if area.wide])
    owners, gaps = _nearest_inks(smooth, inks)
    stray = visible & (gaps > 2 * page.tight)
    filled_in = visible & ~stray & (owners > 0)
    depths = _nearest_inks(rgb, inks[:1])[1]
    shaded = wide_parts(stray & (depths > np.maximum(page.tight, BETWEEN_LINES * gaps)))
    thin = visible & (depths > PLAINLY_DRAWN) & ~filled_in & ~shaded
    tangles = thin.sum() * (SHADED_PER_THIN if _is_paper(inks[0]) else SHADED_PER_FILLED)
    return bool(shaded.sum() > SHADED_PER_FILLED * filled_in.sum() + tangles)


def _page(picture: Picture) -> _Page | None:
    small = shrink(picture, scaled_shape(picture.shape, WORKING_SIDE / max(picture.shape)))
    visible = opacity(small) > 0
    rgb = filled(small)
    smooth = denoised(rgb)
    even = even_pixels(smooth) & visible
    if even.sum() <= LEAST_EVEN * visible.sum():
        return None
    inner = cv2.erode(even.view(np.uint8), square(3))
    if not inner.any():
        return None
    pieces = cv2.connectedComponents(inner, connectivity=4)[1]
    light = fit_light(smooth, pieces)
    smooth = evenly_lit(smooth, light)
    areas, tight = find_areas(smooth, even)
    if not areas or not areas[0].wide or not _is_lighting(light, areas[0]):
        return None
    areas[1:] = [area for area in areas[1:] if not _is_shadow(area, areas[0], pieces)]
    page = _Page(light, areas, tight)
    return None if _is_shaded(evenly_lit(rgb, light), smooth, visible, page) else page


def _enlarged(mask: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    return resized_nearest(mask.view(np.uint8), shape).view(bool)


def _near(areas: list[Area], picture: Picture) -> np.ndarray:
    """Mark at full size the areas, with their edges and any outlines."""
    if not areas:
        return np.zeros(picture.shape, bool)
    cores = np.logical_or.reduce([area.core for area in areas])
    side = 2 * round(MARGIN_SHARE * max(cores.shape) + MARGIN) + 1
    return _enlarged(cv2.dilate(cores.view(np.uint8), square(side)).view(bool), picture.shape)


def _own_inks(ground: Area, areas: list[Area], lines: Lines) -> list[Area]:
    """Leave out the areas that are only paler places in the lines, or blends on an edge."""
    kept: list[Area] = []
    for area in areas:
        others = np.array([ground.ink, *(other.ink for other in areas if other is not area), *lines.inks, BLACK])
        blend = not area.solid and are_mixes(luma_and_chroma(area.ink[None]), luma_and_chroma(others), NEAR_MIX)[0]
        along = len(lines.ridges) and np.mean(_nearest_inks(lines.ridges[None], area.ink[None])[1] < SAME_INK)
        in_full = any(distance(area.ink, ink) < SAME_INK for ink in lines.inks)
        known = any(distance(area.ink, other.ink) < 2 * SAME_INK for other in kept)
        if area.wide or not (blend or (along > ALONG_LINES and (known or not in_full))):
            kept.append(area)
    return kept


def _with_lines(inks: np.ndarray, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Add the lines' inks that are new. Also return the row of each of the lines' labels."""
    rows, known = [0], len(inks)
    for ink in lines.inks:
        alike = [
            row for row in range(1, known) if distance(ink, inks[row]) < SAME_INK or is_paler(ink, inks[row], inks[0])
        ]
        rows.append(alike[0] if alike else len(inks))
        inks = inks if alike else np.vstack([inks, ink])
    return inks, np.array(rows, np.int32)


def _with_outlines(inks: np.ndarray, edges: np.ndarray) -> np.ndarray | None:
    """Add the inks of the strokes on and around areas. Return None if those colours are not made of a few inks."""
    colors = edges[:: max(1, len(edges) // EDGE_SAMPLES)].astype(float)
    if not len(colors):
        return inks
    found, explained = find_strokes(colors, np.ones(len(colors)), inks.astype(float), lossy=True)
    return found.astype(np.uint8) if explained else None


def _cleaned(rgb: np.ndarray, inks: np.ndarray, tight: float) -> tuple[np.ndarray, np.ndarray]:
    """Give the pixels that differ from an ink only by noise that very ink. Also mark which those are."""
    smooth = denoised(rgb)
    owners, gaps = _nearest_inks(smooth, inks)
    unchanged = np.maximum.reduce(cv2.split(cv2.absdiff(cv2.blur(rgb, (2, 2)), smooth))) < LOSSY_TOLERANCE / 2
    plain = (gaps < 2 * tight) & unchanged
    return np.where(plain[..., None], inks[owners], rgb), plain


def read_scan(picture: Picture) -> Scan | None:
    if min(picture.shape) < SMALLEST_SIDE or (page := _page(picture)) is None:
        return None
    progress.report()
    rgb, visible = evenly_lit(picture.rgb, page.light), opacity(picture) > 0
    ground, *others = page.areas
    bare, reach = _enlarged(ground.core, picture.shape), REACH - 1 + step_of(picture) // 2

    def lines_beside(areas: list[Area]) -> tuple[Lines, np.ndarray]:
        progress.report()
        filled_in = _near(areas, picture) & visible
        return find_lines(rgb, ground.ink, bare, visible & ~filled_in, reach), filled_in

    solid = [area for area in others if area.solid]
    lines, filled_in = lines_beside(solid)
    areas = _own_inks(ground, others, lines)
    if list(map(id, areas)) != list(map(id, solid)):
        lines, filled_in = lines_beside(areas)
    if lines.explained < LEAST_EXPLAINED:
        return None
    inks, rows = _with_lines(np.array([area.ink for area in (ground, *areas)]), lines)
    labels = (rows + 1)[lines.labels] * visible
    if areas:
        cleaned, plain = _cleaned(rgb, inks, page.tight)
        outlined = _with_outlines(inks, rgb[filled_in & ~plain])
        if outlined is None:
            return None
        inks = outlined
        np.copyto(labels, label_inks(Picture(cleaned, picture.alpha), inks, step_of(picture)), where=filled_in)
    exact = (picture.rgb[bare] == ground.ink).all(axis=1).mean()
    return Scan(inks, labels, line_work=not any(area.wide for area in areas), grainy=bool(exact < LEAST_EXACT))
