"""The poster style: one segment for each mode, painted in the mode's colour."""

import dataclasses
import math

import numpy as np

from segmenter.features.cells import gather_cells
from segmenter.imaging.color.cielab import to_lab, to_rgb
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.halftones import as_seen
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity, sample
from segmenter.labels.blends import blend_shares
from segmenter.labels.borders import resample
from segmenter.labels.components import join, relabel
from segmenter.labels.measures import faint_joins, flat_colors, label_areas, prefer_flat
from segmenter.labels.neighbours import touching
from segmenter.regions.tree import Tree, complete_by_color
from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each, with_blank_row
from segmenter.runtime.threads import meanwhile
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import Settings
from segmenter.settings.styles import POSTER_BANDWIDTHS
from segmenter.styles.analysis import Analysis, CellBudget, FeatureModes, find_modes
from segmenter.styles.auto_bandwidth import resolve_auto
from segmenter.styles.poster_labels import label_pixels

SAMPLE_PIXELS = 512 * 512
CELL_BUDGET = CellBudget(usual_cell=1.0, finest_cell=0.5, reach=4.5, pairs=2.2e7)
"""With a shorter reach, a faint mode comes or goes in about one photograph of a hundred, with a fifth of its pixels."""
PAIRS_FOR_A_PIXEL, FEWEST_PAIRS = 125, 4.5e6
"""A small picture gets a smaller budget, so that it takes less time."""
HALO_SHARE = 0.8
"""A mode with more blends than this among its pixels is a halo along edges, not a colour of its own."""
LARGEST_HALO = 0.1
"""As a share of the picture."""
NARROWING = 0.7
NARROWEST = 2.0
"""While modes are too few, a default range bandwidth narrows by that factor, until it is below this."""


def _enough_modes(lab: np.ndarray, alpha: np.ndarray, settings: Settings) -> FeatureModes:
    """Find the modes, narrowing a default range bandwidth while they are fewer than the segments asked for."""
    spatial = settings.spatial_bandwidth or POSTER_BANDWIDTHS.spatial
    color = float(settings.range_bandwidth or POSTER_BANDWIDTHS.color)
    detail = CELL_BUDGET._replace(pairs=min(max(PAIRS_FOR_A_PIXEL * alpha.size, FEWEST_PAIRS), CELL_BUDGET.pairs))
    while True:
        modes = find_modes(lab, alpha, settings, spatial, color, detail)
        if settings.range_bandwidth or len(modes.clusters.modes) >= (settings.segments or 1) or color < NARROWEST:
            return modes
        color *= NARROWING


def _most_served(settings: Settings, modes: FeatureModes) -> float:
    if dict(settings.options).get("clusters", 0) is None:
        return 0
    if settings.range_bandwidth:
        return math.inf
    return len(modes.clusters.modes) if modes.range_bandwidth == POSTER_BANDWIDTHS.color else 0


def _label_pixels(picture: Picture, small: Picture, modes: FeatureModes) -> np.ndarray:
    if not modes.cell_size and small is picture:
        return modes.pixel_labels()
    sides = [
        (modes.cell_size or CELL_BUDGET.finest_cell) * bandwidth
        for bandwidth in (modes.spatial_bandwidth, modes.range_bandwidth)
    ]
    cells, labels = modes.cells, modes.clusters.labels + 1
    if not modes.cell_size:  # Too many pixels to vote: they do it in small cells, each with the label of one of them.
        cells = gather_cells(lab_rows(small.rgb), opacity(small), *sides)
        numbers, first_pixels = np.unique(cells.index, return_index=True)
        labels = modes.pixel_labels().ravel()[first_pixels[numbers >= 0]]
    return label_pixels(picture, cells.points, cells.weights, labels, *sides)


def _tidying_joins(superpixels: np.ndarray, colors: np.ndarray, flat: np.ndarray, halo: np.ndarray) -> np.ndarray:
    """Pair each halo with the touching mode nearest in colour, and modes of one exact colour with each other."""
    exact = np.flatnonzero((flat >= 0) & ~halo)
    _, first, kind = np.unique(flat[exact], return_index=True, return_inverse=True)
    pairs = np.stack([exact[first[kind]], exact], axis=1)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if halo[1:].any():
        ends = touching(superpixels, len(colors))
        ends = np.concatenate([ends, ends[:, ::-1]])
        ends = ends[halo[ends[:, 0]] & ~halo[ends[:, 1]]]
        halo_colors, host_colors = to_lab(colors[ends.T])
        ends = ends[np.argsort(np.linalg.norm(halo_colors - host_colors, axis=1), kind="stable")]
        nearest_hosts = first_of_each(ends[:, 0])
        pairs = np.concatenate([pairs, ends[nearest_hosts]])
    return pairs.astype(np.int32)


def _modes_of(picture: Picture, settings: Settings) -> tuple[Picture, FeatureModes]:
    small = sample(picture, SAMPLE_PIXELS)
    return small, _enough_modes(lab_rows(small.rgb), opacity(small), settings)


def analyse(picture: Picture, settings: Settings) -> Analysis:
    settings = resolve_auto(picture, settings)
    with progress.stage(0, 0.6, "Finding modes"):
        if METHODS[settings.method].every_pixel:  # Too slow to be done in vain.
            seen = as_seen(picture)
            small, modes = _modes_of(seen, settings)
        else:
            # Few pictures are halftoned, so the work begins while that is tested.
            with meanwhile(lambda: as_seen(picture)) as halftone_removed:
                small, modes = _modes_of(picture, settings)
                if (seen := halftone_removed()) is not picture:
                    small, modes = _modes_of(seen, settings)
    return dataclasses.replace(_analyse_seen(seen, small, modes, settings), picture=picture)


def _analyse_seen(picture: Picture, small: Picture, modes: FeatureModes, settings: Settings) -> Analysis:
    clusters = modes.clusters
    with progress.stage(0.6, 0.95, "Labelling pixels"):
        superpixels = _label_pixels(picture, small, modes)
    areas = label_areas(superpixels, len(clusters.modes) + 1)
    won = np.append(True, areas[1:] > 0)
    if not won.all():
        relabel(superpixels, won.cumsum() - 1, superpixels)
    areas, count = areas[won], int(won.sum())
    flat = flat_colors(resample(superpixels, small.shape), small.rgb, count)
    mode_lab = with_blank_row(clusters.modes[:, 2:])
    colors = prefer_flat(to_rgb(mode_lab[won]), flat)
    suspects = np.append(False, areas[1:] < LARGEST_HALO * areas[1:].sum())
    halo = suspects & (blend_shares(superpixels, picture.rgb, count) > HALO_SHARE)
    tidying = _tidying_joins(superpixels, colors, flat, halo)
    groups = join(tidying, count)
    faint = faint_joins(superpixels, picture, groups)
    one_for_each_group = first_of_each(groups[faint[:, 1]])
    tidying = np.concatenate([tidying, faint[one_for_each_group]])
    tree = Tree(complete_by_color(tidying, colors, areas), count - 1 - len(tidying))
    return Analysis(picture, superpixels, areas, colors, tree, modes, _most_served(settings, modes))
