"""What a cut-out knows of a picture before any mark: a graph of split superpixels, at the working size.

These are the mean-shift superpixels of the regions style, with the large ones split so that a mark can take a part.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from segmenter.features.cells import gather_colors
from segmenter.features.filters import BINS, CHROMA_GAIN, SHARP_RESPONSES
from segmenter.features.picture import REFERENCE_SIDE, Features, responses_to
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, opacity
from segmenter.labels.borders import resample, settle
from segmenter.labels.components import join
from segmenter.modes.nearby import squared_distances
from segmenter.regions.edges import SHARP, sharp_edges
from segmenter.regions.region_means import histograms
from segmenter.regions.superpixels import make_superpixels
from segmenter.regions.tree import Tree

GRID = 16
LEAST_AREA = 12
"""In pixels of a picture 481 long: the squares that cut up large superpixels, and the smallest superpixel."""
LEAST_UNIT = 0.25
"""In a smaller picture than this share of 481 pixels, those lengths shrink no further."""
SETTLING_PASSES, SETTLING_SMOOTHNESS = 3, 2.0
HEIGHTS = np.arange(-7.0, 3.1, 0.5)
"""Where the merge tree is cut, relative to its default cut."""
BIN_SIDE, MOST_BINS = 4.0, 400
"""Colours are counted in cells of this many CIELAB units, or in wider ones."""
COLOR_BANDWIDTHS = (4.0, 12.0)
APPEARANCE_SCALES = np.array([14, 6, 6, 0.45, 0.6], np.float32)
"""Superpixels look alike within these gaps in mean L, a and b, and in the logarithms of their gradient and spread."""
ALIKE = ((0.04, 12), (0.25, 24))
"""The reach, in shares of the long side, and the number of the look-alikes that each superpixel is compared with."""
TRANSPARENT_LAB = (50, -110, -110)
"""The transparent part counts as plain ground, in a colour that no picture has."""
FAR_OFF = np.uint8(128)
"""Flipping this bit sets a transparent pixel's colour apart from that of the visible one beside it."""
f32 = np.float32


class SplitEdges(NamedTuple):
    ends: np.ndarray  # int32 (edges, 2)
    lengths: np.ndarray  # of the shared border, in shares of the long side
    steps: np.ndarray  # between the two centres, likewise
    heights: np.ndarray  # the share of HEIGHTS at which the tree parts the two
    color_gaps: np.ndarray  # in CIELAB units
    gradients: np.ndarray  # the mean gradient along the border


@dataclass(frozen=True, eq=False)
class Scene:
    """Row i of each table describes superpixel i."""

    superpixels: np.ndarray
    """int32 (H, W) at the working size, from 0."""
    areas: np.ndarray
    """In pixels."""
    centres: np.ndarray
    """x and y, in shares of the long side."""
    appearance: np.ndarray
    """See APPEARANCE_SCALES."""
    visible: np.ndarray
    rim: np.ndarray
    """Whether the superpixel touches the picture's frame."""
    edges: SplitEdges
    groups: np.ndarray
    """(HEIGHTS, superpixels): the region that holds the superpixel at each height."""
    color_bins: Any
    """Sparse (superpixels, colour cells): the share of the superpixel's pixels in each cell."""
    color_kernels: tuple[np.ndarray, ...]
    textures: np.ndarray
    """The roots of the histograms of texture, so that a product of two rows is their likeness."""
    alike: tuple[Any, ...]
    """For each of ALIKE, a sparse kernel between superpixels in position and appearance, with rows that sum to 1."""


def _means(superpixels: np.ndarray, areas: np.ndarray, *planes: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(superpixels.ravel(), plane.ravel()) / areas for plane in planes])


def _split(leaves: np.ndarray, rgb: np.ndarray, lab: np.ndarray, unit: float) -> np.ndarray:
    side = round(GRID * unit)
    rows, columns = (np.arange(length) // side for length in leaves.shape)
    squares = 1 + rows[:, None] * (columns[-1] + 1) + columns
    large = np.bincount(leaves.ravel()) > side**2
    keys = 1 + leaves * (squares.max() + 1) + squares * large[leaves]
    no_blends = np.zeros(leaves.shape, np.bool_)
    superpixels = make_superpixels(keys.astype(np.int32), lab, no_blends, LEAST_AREA * unit**2, 0.0)
    settle(superpixels, rgb, superpixels.max() + 1, SETTLING_PASSES, stride=1, smoothness=SETTLING_SMOOTHNESS)
    return superpixels - 1


def _shares(superpixels: np.ndarray, labels: np.ndarray, areas: np.ndarray) -> Any:
    """Return sparse (superpixels, labels): the share of each superpixel that has each label."""
    weights = (1 / areas)[superpixels.ravel()].astype(f32)
    return sparse.csr_array((weights, (superpixels.ravel(), labels.ravel())))


def _groups(tree: Tree, leaves: np.ndarray) -> np.ndarray:
    joins = np.searchsorted(tree.heights, HEIGHTS)
    return np.stack([join(tree.pairs[:count], tree.leaves + 1)[leaves] for count in joins])


def _look_alikes(points: np.ndarray, count: int) -> Any:
    count = min(count, len(points))
    gaps, others = (found.reshape(-1, count) for found in KDTree(points).query(points, count))
    weights = np.exp(-0.5 * gaps)
    weights /= weights.sum(axis=1, keepdims=True)
    starts = count * np.arange(len(points) + 1)
    return sparse.csr_array((weights.ravel().astype(f32), others.ravel(), starts), shape=(len(points),) * 2)


def make_scene(picture: Picture, leaves: np.ndarray, tree: Tree, features: Features | None) -> Scene:
    """`picture` is at the working size. The rest is the regions style's, with `leaves` at that size or larger."""
    long_side = max(picture.shape)
    unit = max(long_side / REFERENCE_SIDE, LEAST_UNIT)
    rgb, seen = filled(picture), opacity(picture) > 0
    lab = image_to_lab(rgb)
    lab[~seen] = TRANSPARENT_LAB
    leaves = resample(leaves, picture.shape)
    superpixels = _split(leaves, np.where(seen[..., None], rgb, rgb ^ FAR_OFF), lab, unit)
    areas = np.bincount(superpixels.ravel())
    count = len(areas)
    everywhere = np.full(picture.shape, 255, np.uint8)

    (_, blurred, _), responses = responses_to(lab, unit, features)
    rows, columns = (np.indices(picture.shape) + 0.5) / long_side
    centres = _means(superpixels, areas, columns, rows)
    colors = _means(superpixels, areas, *np.moveaxis(lab, 2, 0))
    gradients, squares, shown = _means(superpixels, areas, responses.sharp.sum(axis=2), lab[..., 0] ** 2, seen).T
    spread = np.sqrt(np.maximum(squares - colors[:, 0] ** 2, 0))
    appearance = np.column_stack([colors, np.log1p(gradients), np.log1p(spread)]).astype(f32)
    bins = histograms(superpixels, count, responses, everywhere)

    ends, lengths, along = sharp_edges(superpixels + 1, count + 1, responses)
    first, second = (ends - 1).T
    own_leaves = np.ravel(_shares(superpixels, leaves, areas).argmax(axis=1))  # Older SciPy gives a column.
    groups = _groups(tree, own_leaves)
    edges = SplitEdges(
        ends - 1,
        lengths / long_side,
        np.linalg.norm(centres[first] - centres[second], axis=1),
        (groups[:, first] != groups[:, second]).mean(axis=0),
        np.linalg.norm((colors[first] - colors[second]) * [1, CHROMA_GAIN, CHROMA_GAIN], axis=1),
        along[:, SHARP : SHARP + SHARP_RESPONSES].sum(axis=1),
    )

    cells, _ = gather_colors(blurred, everywhere, BIN_SIDE, MOST_BINS)
    apart = squared_distances(cells.points[:, 2:], cells.points[:, 2:])
    rim = np.zeros(count, np.bool_)
    rim[np.concatenate([superpixels[0], superpixels[-1], superpixels[:, 0], superpixels[:, -1]])] = True
    return Scene(
        superpixels=superpixels,
        areas=areas,
        centres=centres.astype(f32),
        appearance=appearance,
        visible=shown > 0,
        rim=rim,
        edges=edges,
        groups=groups,
        color_bins=_shares(superpixels, cells.index, areas),
        color_kernels=tuple(1 / (1 + apart / f32(bandwidth**2)) ** 3 for bandwidth in COLOR_BANDWIDTHS),
        textures=np.sqrt(bins[:, 3 * BINS :]).astype(f32),
        alike=tuple(
            _look_alikes(np.column_stack([centres / reach, appearance / APPEARANCE_SCALES]), n) for reach, n in ALIKE
        ),
    )
