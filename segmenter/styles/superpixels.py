"""The first half of the regions style: from a picture to its features, its superpixels and their graph."""

import math
from typing import NamedTuple

import numpy as np

from segmenter.features.filters import Responses, filter_responses
from segmenter.features.picture import REFERENCE_SIDE, Colors, Features, denoised
from segmenter.features.textons import Textons, find_textons
from segmenter.imaging.color.cielab import image_to_lab, to_lab, unpack
from segmenter.imaging.picture import FAINT_ALPHA, Picture
from segmenter.imaging.pyramid import blur, filled, opacity, pyramid, scaled_shape
from segmenter.labels.blends import mark_blends
from segmenter.labels.borders import enlarge, settle
from segmenter.labels.components import components
from segmenter.labels.measures import areas_and_means, flat_colors, prefer_flat
from segmenter.modes.nearby import squared_distances
from segmenter.regions.adjacency import Backdrop, Graph, build_graph, make_backdrop
from segmenter.regions.bands import form_bands
from segmenter.regions.edges import find_edges
from segmenter.regions.region_means import INK, describe, take_colors
from segmenter.regions.superpixels import make_superpixels
from segmenter.runtime import progress
from segmenter.runtime.threads import meanwhile
from segmenter.settings.segmentation import Settings
from segmenter.settings.styles import REGIONS_BANDWIDTHS
from segmenter.styles.analysis import CellBudget, FeatureModes, find_modes

LARGEST_SIDE = 1200
"""The working size grows up to this for a small spatial bandwidth."""
LEAST_UNIT, LEAST_REACH = 0.3, 1.5
"""In a small picture, lengths in pixels shrink to that share at most, and the spatial bandwidth to so many pixels."""
LEAST_AREA = 16
"""In pixels. Smaller superpixels dissolve into their neighbours."""
SPECK_AREA, LARGEST_SPECK = 6, 0.004
"""A region is noise below so many pixels, and one more for each unit of lightness between most neighbours; but never
above that share of a tiny picture."""
NOISE_ROWS = 16
CELL_BUDGET = CellBudget(usual_cell=1.5, finest_cell=1.5, reach=2.0, pairs=2e7)
GREY_CHROMA = 5.0
"""In CIELAB units: the range of a and b in a grey picture."""
INK_TOLERANCE = 12.0
"""In CIELAB units: the gap between a thin stroke and its ink."""
BAND_TOLERANCE, BAND_CONTRAST, LEAST_BAND_TOLERANCE = 0.3, 0.125, 0.01
"""Touching superpixels are one band if their colours lie within so many range bandwidths, and within that share of the
picture's contrast. The last, in CIELAB units, is for a picture with none."""


class Superpixels(NamedTuple):
    labels: np.ndarray
    areas: np.ndarray
    colors: np.ndarray
    graph: Graph
    backdrop: Backdrop
    modes: FeatureModes
    features: Features


def working_shape(shape: tuple[int, int], spatial: float = REGIONS_BANDWIDTHS.spatial) -> tuple[int, int]:
    side = min(LARGEST_SIDE, REFERENCE_SIDE * max(1, REGIONS_BANDWIDTHS.spatial / spatial))
    return scaled_shape(shape, side / min(max(shape), math.sqrt(2 * math.prod(shape))))


def _part_islands(superpixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split the superpixels that fine transparent gaps divide. Also return the superpixel that each part came from."""
    parts, count = components(superpixels)
    parents = np.zeros(count, np.int32)
    for part_row, superpixel_row in zip(parts, superpixels, strict=True):
        parents[part_row] = superpixel_row
    return parts, parents


def _is_ink(lab: np.ndarray, flat: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """In artwork of mostly exact colours, mark the superpixels that have one, or are too thin but come close to one."""
    if areas[flat >= 0].sum() <= areas[1:].sum() / 2:
        return np.zeros(len(flat), np.bool_)
    inks = to_lab(unpack(np.unique(flat[flat >= 0])[:256]))
    return (flat >= 0) | (squared_distances(lab, inks).min(axis=1) < INK_TOLERANCE**2)


def _speck_share(lab: np.ndarray, alpha: np.ndarray) -> float:
    """Return the share of the picture below which a region is noise."""
    rows = lab[:: len(lab) // NOISE_ROWS + 1, :, 0]
    noise = float(np.median(abs(np.diff(rows, axis=1)))) if rows.shape[1] > 1 else 0.0
    return min((SPECK_AREA + noise) / np.count_nonzero(alpha), LARGEST_SPECK)


def _describe_picture(colors: Colors, alpha: np.ndarray) -> tuple[Responses, Textons, Backdrop]:
    lab, _, unit = colors
    responses = filter_responses(*colors)
    textons = find_textons(responses, unit)
    grey = all(np.ptp(responses.colors[..., channel]) < GREY_CHROMA for channel in (1, 2))
    backdrop = make_backdrop(
        responses.colors, textons, np.count_nonzero(alpha) / alpha.size, _speck_share(lab, alpha), grey
    )
    return responses, textons, backdrop


def _band_tolerance(modes: FeatureModes, color: float) -> float:
    contrast = math.sqrt(sum(channel.var() for channel in modes.cells.points.T[2:]))
    return min(BAND_TOLERANCE * color, BAND_CONTRAST * contrast) + LEAST_BAND_TOLERANCE


def find_superpixels(picture: Picture, settings: Settings) -> Superpixels:
    """Return the finest segmentation at full size, and its graph."""
    default_spatial, default_color = REGIONS_BANDWIDTHS
    spatial = settings.spatial_bandwidth or max(default_spatial, LEAST_REACH / max(picture.shape))
    color = float(settings.range_bandwidth or default_color)
    with progress.stage(0, 0.1, "Measuring colours"):
        levels = pyramid(picture, working_shape(picture.shape, spatial))
        rgb, alpha = filled(levels[0]), opacity(levels[0])
        lab = image_to_lab(rgb)
    unit = max(max(alpha.shape) / REFERENCE_SIDE, LEAST_UNIT)
    fine = min(unit, 1.0)
    colors = denoised(lab, unit)
    blurred = colors.blurred
    # Each step here is mostly serial, which leaves a core for measuring what the tree will need.
    with (
        meanwhile(lambda: (mark_blends(lab), blur(rgb, fine))) as prepared,
        meanwhile(lambda: _describe_picture(colors, alpha)) as described_picture,
    ):
        with progress.stage(0.1, 0.4, "Finding modes"):
            modes = find_modes(blurred, alpha, settings, spatial, color, CELL_BUDGET)
        with progress.stage(0.4, 0.5, "Settling borders"):
            blends, soft_rgb = prepared()
            if picture.alpha is not None:
                blends |= alpha < FAINT_ALPHA / 255 * alpha.max()
            small = make_superpixels(modes.pixel_labels(), lab, blends, LEAST_AREA * fine**2, color)
            count = form_bands(small, lab, blends, soft_rgb, _band_tolerance(modes, color))
            settle(small, rgb, count, passes=1, stride=1)
            responses, textons, backdrop = described_picture()
    with progress.stage(0.5, 0.9, "Settling borders"):
        labels = enlarge(small, levels, count)
        parents = np.arange(count, dtype=np.int32)
        if picture.alpha is not None and len(levels) > 1:
            labels, parents = _part_islands(labels)
        with (
            meanwhile(lambda: describe(small, count, blurred, alpha, responses, textons)) as described,
            meanwhile(lambda: areas_and_means(labels, picture, len(parents))) as measured,
        ):
            edges = find_edges(labels, len(parents), responses, textons, unit)
            flat = flat_colors(small, rgb, count)[parents]
            areas, means = measured()
            region_means = described()[parents]
    mean_lab = to_lab(means)
    take_colors(region_means, mean_lab)
    region_means[:, INK] = _is_ink(mean_lab, flat, areas)
    graph, features = build_graph(areas, region_means, edges), Features(levels[0], colors, responses, textons)
    return Superpixels(labels, areas, prefer_flat(means, flat), graph, backdrop, modes, features)
