"""What a cut-out knows of a picture before any mark: a graph of small patches, at the working size.

Patches are the mean-shift superpixels of the regions style, with the large ones cut up so that a mark can take a part.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from segmenter.features.cells import gather_colors
from segmenter.features.filters import BINS, CHROMA_GAIN, SHARP_CUES, find_cues
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled, opacity
from segmenter.labels.borders import resample, settle
from segmenter.labels.components import join
from segmenter.modes.nearby import squared_distances
from segmenter.regions.edges import SHARP, sharp_links
from segmenter.regions.region_features import histograms
from segmenter.regions.superpixels import make_superpixels
from segmenter.regions.tree import Tree
from segmenter.styles.regions import PRE_BLUR, REFERENCE_SIDE

GRID = 16
LEAST_AREA = 12
"""In pixels of a picture 481 long: the squares that cut up large superpixels, and the smallest patch."""
LEAST_UNIT = 0.25
"""In a smaller picture than this share of 481 pixels, those lengths shrink no further."""
SETTLING_PASSES, SETTLING_SMOOTHNESS = 3, 2.0
HEIGHTS = np.arange(-7.0, 3.1, 0.5)
"""Where the merge tree is cut, relative to its default cut."""
WORD_SIDE, MOST_WORDS = 4.0, 400
"""Colours are counted in cells of this many CIELAB units, or in wider ones."""
COLOR_BANDWIDTHS = (4.0, 12.0)
LOOK_SCALES = np.array([14, 6, 6, 0.45, 0.6], np.float32)
"""Patches look alike within these differences of mean L, a and b, and of the logarithms of their edges and spread."""
ALIKE = ((0.04, 12), (0.25, 24))
"""The reach, in shares of the long side, and the number of the look-alikes that each patch is compared with."""
TRANSPARENT_LAB = (50, -110, -110)
"""The transparent part counts as plain ground, in a colour that no picture has."""
f32 = np.float32


class Links(NamedTuple):
    ends: np.ndarray  # int32 (links, 2)
    lengths: np.ndarray  # of the shared border, in shares of the long side
    steps: np.ndarray  # between the two centres, likewise
    heights: np.ndarray  # the share of HEIGHTS at which the tree parts the two
    color_gaps: np.ndarray  # in CIELAB units
    edges: np.ndarray  # the mean gradient along the border


@dataclass(frozen=True, eq=False)
class Scene:
    """Row i of each table describes patch i."""

    patches: np.ndarray
    """int32 (H, W) at the working size, from 0."""
    areas: np.ndarray
    """In pixels."""
    centres: np.ndarray
    """x and y, in shares of the long side."""
    looks: np.ndarray
    """See LOOK_SCALES."""
    visible: np.ndarray
    rim: np.ndarray
    """Whether the patch touches the picture's frame."""
    links: Links
    groups: np.ndarray
    """(HEIGHTS, patches): the region that holds the patch at each height."""
    words: Any
    """Sparse (patches, colour cells): the share of the patch's pixels in each cell."""
    word_kernels: tuple[np.ndarray, ...]
    textures: np.ndarray
    """The roots of the histograms of texture, so that a product of two rows is their likeness."""
    alike: tuple[Any, ...]
    """For each of ALIKE, sparse (patches, patches): a kernel in position and looks, with rows that sum to 1."""


def _means(patches: np.ndarray, areas: np.ndarray, *planes: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(patches.ravel(), plane.ravel()) / areas for plane in planes])


def _patches(superpixels: np.ndarray, rgb: np.ndarray, lab: np.ndarray, unit: float) -> np.ndarray:
    side = round(GRID * unit)
    rows, columns = (np.arange(length) // side for length in superpixels.shape)
    squares = 1 + rows[:, None] * (columns[-1] + 1) + columns
    large = np.bincount(superpixels.ravel()) > side**2
    keys = 1 + superpixels * (squares.max() + 1) + squares * large[superpixels]
    no_blends = np.zeros(superpixels.shape, np.bool_)
    patches = make_superpixels(keys.astype(np.int32), lab, no_blends, LEAST_AREA * unit**2, 0.0)
    settle(patches, rgb, patches.max() + 1, SETTLING_PASSES, stride=1, smoothness=SETTLING_SMOOTHNESS)
    return patches - 1


def _shares(patches: np.ndarray, labels: np.ndarray, areas: np.ndarray) -> Any:
    """Return sparse (patches, labels): the share of each patch that has each label."""
    weights = (1 / areas)[patches.ravel()].astype(f32)
    return sparse.csr_array((weights, (patches.ravel(), labels.ravel())))


def _groups(tree: Tree, superpixels: np.ndarray) -> np.ndarray:
    joins = np.searchsorted(tree.heights, HEIGHTS)
    return np.stack([join(tree.pairs[:count], tree.leaves + 1)[superpixels] for count in joins])


def _look_alikes(points: np.ndarray, count: int) -> Any:
    count = min(count, len(points))
    gaps, others = (found.reshape(-1, count) for found in KDTree(points).query(points, count))
    weights = np.exp(-0.5 * gaps)
    weights /= weights.sum(axis=1, keepdims=True)
    starts = count * np.arange(len(points) + 1)
    return sparse.csr_array((weights.ravel().astype(f32), others.ravel(), starts), shape=(len(points),) * 2)


def survey(picture: Picture, superpixels: np.ndarray, tree: Tree) -> Scene:
    """`picture` is at the working size. `superpixels` and `tree` are the regions style's, at that size or larger."""
    long_side = max(picture.shape)
    unit = max(long_side / REFERENCE_SIDE, LEAST_UNIT)
    rgb, seen = filled(picture), opacity(picture) > 0
    lab = image_to_lab(rgb)
    lab[~seen] = TRANSPARENT_LAB
    superpixels = resample(superpixels, picture.shape)
    patches = _patches(superpixels, rgb * seen[..., None], lab, unit)
    areas = np.bincount(patches.ravel())
    count = len(areas)
    everywhere = np.full(picture.shape, 255, np.uint8)

    blurred = blur(lab, PRE_BLUR * min(unit, 1))
    cues = find_cues(lab, blurred, unit)
    rows, columns = (np.indices(picture.shape) + 0.5) / long_side
    centres = _means(patches, areas, columns, rows)
    colors = _means(patches, areas, *np.moveaxis(lab, 2, 0))
    edges, squares, shown = _means(patches, areas, cues.sharp.sum(axis=2), lab[..., 0] ** 2, seen).T
    spread = np.sqrt(np.maximum(squares - colors[:, 0] ** 2, 0))
    looks = np.column_stack([colors, np.log1p(edges), np.log1p(spread)]).astype(f32)
    contents = histograms(patches, count, cues, everywhere)

    ends, lengths, along = sharp_links(patches + 1, count + 1, cues)
    first, second = (ends - 1).T
    own_superpixels = np.ravel(_shares(patches, superpixels, areas).argmax(axis=1))  # Older SciPy gives a column.
    groups = _groups(tree, own_superpixels)
    links = Links(
        ends - 1,
        lengths / long_side,
        np.linalg.norm(centres[first] - centres[second], axis=1),
        (groups[:, first] != groups[:, second]).mean(axis=0),
        np.linalg.norm((colors[first] - colors[second]) * [1, CHROMA_GAIN, CHROMA_GAIN], axis=1),
        along[:, SHARP : SHARP + SHARP_CUES].sum(axis=1),
    )

    cells, _ = gather_colors(blurred, everywhere, WORD_SIDE, MOST_WORDS)
    apart = squared_distances(cells.points[:, 2:], cells.points[:, 2:])
    rim = np.zeros(count, np.bool_)
    rim[np.concatenate([patches[0], patches[-1], patches[:, 0], patches[:, -1]])] = True
    return Scene(
        patches=patches,
        areas=areas,
        centres=centres.astype(f32),
        looks=looks,
        visible=shown > 0,
        rim=rim,
        links=links,
        groups=groups,
        words=_shares(patches, cells.index, areas),
        word_kernels=tuple(1 / (1 + apart / f32(bandwidth**2)) ** 3 for bandwidth in COLOR_BANDWIDTHS),
        textures=np.sqrt(contents[:, 3 * BINS :]).astype(f32),
        alike=tuple(_look_alikes(np.column_stack([centres / reach, looks / LOOK_SCALES]), n) for reach, n in ALIKE),
    )
