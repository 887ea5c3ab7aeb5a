"""The shapes style: flat art in a palette's colours, with one segment for each colour."""

import math

import cv2
import numpy as np

from segmenter.emphasis.maps import find_emphasis
from segmenter.imaging.color.cielab import pack, to_lab, unpack
from segmenter.imaging.halftones import without_halftone
from segmenter.imaging.picture import Picture
from segmenter.imaging.solidity import solid_opacity
from segmenter.labels.components import relabel
from segmenter.labels.measures import areas_and_means
from segmenter.labels.pruning import prune
from segmenter.labels.unmixing import label_inks
from segmenter.modes.nearby import squared_distances
from segmenter.palette.extraction.inks import is_lossy
from segmenter.palette.extraction.picking import MOST_COLORS, pick
from segmenter.palette.extraction.pixel_art import is_pixel_art
from segmenter.palette.extraction.sampling import Tally
from segmenter.palette.extraction.surroundings import step_of
from segmenter.palette.extraction.survey import NO_COLORS, ColorSurvey, survey_colors
from segmenter.palette.extraction.tuning import TUNED
from segmenter.palette.mapping import map_picture, nearest_colors
from segmenter.palette.scans.reading import Scan, read_scan
from segmenter.regions.tree import Tree, complete_by_color
from segmenter.runtime import progress
from segmenter.runtime.arrays import with_blank_row
from segmenter.settings.segmentation import Settings
from segmenter.styles.analysis import Analysis, Paints
from segmenter.styles.painted_shapes import DETAILS, painted_shapes

EMPHASISED_TUNING = TUNED._replace(pigment_bonus=1.0)
PAINTS_TUNING = EMPHASISED_TUNING._replace(salience_bonus=0.0)
"""These colours must repaint the whole picture, so an accent counts less than in a palette. A small one on the subject
gets a colour only with the emphasis."""
SPECK_LOSS = 1.0, 0.002, 1e-9
"""Flat artwork loses the shapes that cost less than this at each of DETAILS, as their share of the picture times the
square of their contrast in CIELAB. At the usual detail, that is only what compression leaves."""
LEAST_SPECK_LOSS = 600.0
"""In pixels, in place of a share, at up to the usual detail."""


def _without_soft_parts(picture: Picture) -> tuple[Picture, Picture]:
    """Return the picture's solid pixels alone, and those with their smoothed rims."""
    if picture.alpha is None or is_pixel_art(picture):
        return picture, picture
    solid = solid_opacity(picture.alpha)
    rimmed = cv2.dilate(solid, np.ones((3, 3), np.uint8))
    return Picture(picture.rgb, picture.alpha * (solid > 0)), Picture(picture.rgb, picture.alpha * (rimmed > 0))


def _without_specks(labels: np.ndarray, inks: np.ndarray, detail: float) -> np.ndarray:
    least_loss = math.exp(np.interp(detail, DETAILS, np.log(SPECK_LOSS))) * labels.size
    least_loss = max(least_loss, LEAST_SPECK_LOSS * min(1, 2 * (1 - detail)))
    return prune(labels, to_lab(inks), least_loss)


def _scan_of(picture: Picture, found: ColorSurvey) -> Scan | None:
    """Read the picture as a scan, unless its inks are exact."""
    if found.halftoned:
        return None
    exact = not len(found.painted.lab)
    if exact and not is_lossy(found.tally, np.searchsorted(found.tally.packed, found.inks.packed)):
        return None
    scan = None if is_pixel_art(picture) else read_scan(picture)
    # Where compression is all that has touched filled areas, the survey knows their inks better.
    return scan if scan and (not exact or scan.grainy or scan.line_work) else None


def _survey_of(scan: Scan) -> ColorSurvey:
    areas = np.bincount(scan.labels.ravel(), minlength=len(scan.inks) + 1)[1:]
    inks = Tally(pack(scan.inks).astype(np.int64), to_lab(scan.inks), areas / areas.sum(), areas > 0)
    return ColorSurvey(inks, inks.where(inks.plain), NO_COLORS)


def _in_colors(
    labels: np.ndarray, inks: np.ndarray, owners: np.ndarray, colors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give each ink's label to its owner among the colours. Also return the ink that each colour mostly stands for."""
    seen = colors.copy()
    seen[owners[::-1]] = inks[::-1]  # The commonest ink is written last.
    return relabel(labels, np.append(0, owners + 1), labels), seen


def _flat_shapes(
    picture: Picture, found: ColorSurvey, colors: np.ndarray, detail: float
) -> tuple[np.ndarray, np.ndarray]:
    inks = unpack(found.inks.packed)
    if is_pixel_art(picture):
        labels = map_picture(picture, inks, skip_white=False, skip_black=False)
    else:
        labels = _without_specks(label_inks(picture, inks, step_of(picture)), inks, detail)
    return _in_colors(labels, inks, nearest_colors(to_lab(inks), to_lab(colors))[0], colors)


def _scanned_shapes(scan: Scan, colors: np.ndarray, detail: float) -> tuple[np.ndarray, np.ndarray]:
    """However pale a line is, it takes the paper's colour only if there is no other."""
    gaps = squared_distances(to_lab(scan.inks), to_lab(colors))
    if scan.line_work:
        gaps[1:, gaps[0].argmin()] = np.inf
    return _in_colors(_without_specks(scan.labels, scan.inks, detail), scan.inks, gaps.argmin(axis=1), colors)


def analyse(picture: Picture, settings: Settings) -> Analysis:
    with progress.stage(0, 0.2, "Choosing colours"):
        solid, rimmed = _without_soft_parts(picture)
        found = survey_colors(solid)
        if scan := _scan_of(rimmed, found):
            found = _survey_of(scan)
        colors = np.array([paint.rgb for paint in settings.palette], np.uint8)
        if not settings.palette:
            count = settings.segments and min(settings.segments, MOST_COLORS)
            colors = unpack(pick(found, count, tuning=EMPHASISED_TUNING if settings.emphasis else PAINTS_TUNING))
    emphasis = None
    with progress.stage(0.2, 0.95, "Finding shapes"):
        if scan:
            labels, seen = _scanned_shapes(scan, colors, settings.detail)
        elif len(found.painted.lab):
            source = without_halftone(rimmed) if found.halftoned else rimmed
            emphasis = find_emphasis(source, settings.features) if settings.emphasis else None
            labels, colors = painted_shapes(source, colors, settings.detail, not settings.palette, emphasis)
            seen = colors
        else:
            labels, seen = _flat_shapes(rimmed, found, colors, settings.detail)
    areas, _ = areas_and_means(labels, picture, len(colors) + 1)
    used = np.append(True, areas[1:] > 0)
    relabel(labels, used.cumsum() - 1, labels)
    own_colors, seen = with_blank_row(colors)[used], with_blank_row(seen)[used]
    tree = Tree(complete_by_color(np.empty((0, 2), np.int32), own_colors, areas[used]), int(used.sum()) - 1)
    paints = Paints(settings.palette, np.flatnonzero(used)) if settings.palette else None
    return Analysis(
        picture,
        labels,
        areas[used],
        own_colors,
        tree,
        modes=None,
        most_served=0,
        paints=paints,
        seen_colors=seen,
        emphasis=emphasis,
    )
