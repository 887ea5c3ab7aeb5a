"""The region adjacency graph: what each region contains, and what lies along each shared border."""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.features.textons import COLOR_TEXTONS, TEXTONS, Textons
from segmenter.regions.edges import OUTLINE_MEANS, Edges

f32 = np.float32


class Graph(NamedTuple):
    """Lengths are in square roots of the visible area. Features are kept as means, which blend on merging."""

    areas: np.ndarray  # float32 (regions,): shares of the visible image
    outlines: np.ndarray  # float32 (regions, 4): the length of its borders, then the sums of OUTLINE_MEANS along them
    region_means: np.ndarray  # float32 (regions, REGION_MEANS)
    ends: np.ndarray  # int32 (edges, 2): the two regions
    lengths: np.ndarray  # float32 (edges,)
    edge_means: np.ndarray  # float32 (edges, EDGE_MEANS)


class Backdrop(NamedTuple):
    """What the regions are judged against, and which merging does not change."""

    sums: np.ndarray  # (rows + 1, columns + 1, 5): of L, a, b, L² and a² + b², above and left of each small pixel
    scale: float  # those pixels in a unit of length
    speck: float  # a region with a smaller share of the image than this is noise
    grey: bool
    texton_shares: np.ndarray  # of the picture, for each colour texton


def make_backdrop(lab: np.ndarray, textons: Textons, visible_share: float, speck: float, grey: bool) -> Backdrop:
    """`lab` is a small copy of the picture."""
    squares = cv2.transform(np.square(lab), np.array([[1, 0, 0], [0, 1, 1]], f32))
    sums = cv2.integral(cv2.merge([lab, squares]), sdepth=cv2.CV_64F)
    texton_shares = np.bincount(textons.maps[COLOR_TEXTONS].ravel(), minlength=TEXTONS) / squares[..., 0].size
    return Backdrop(sums, float(visible_share * squares[..., 0].size) ** 0.5, float(speck), grey, texton_shares)


def build_graph(areas: np.ndarray, region_means: np.ndarray, edges: Edges) -> Graph:
    """`areas` is in the pixels of the map whose edges these are."""
    visible = float(areas[1:].sum())
    lengths = edges.lengths / visible**0.5
    along = [lengths, *(lengths * edges.means[:, feature] for feature in OUTLINE_MEANS)]
    outlines = np.column_stack([np.bincount(edges.ends.ravel(), one.repeat(2), len(areas)) for one in along])
    shares = (areas / visible).astype(f32)
    return Graph(shares, outlines.astype(f32), region_means, edges.ends, lengths.astype(f32), edges.means)


def part_of(graph: Graph, edges: np.ndarray) -> tuple[Graph, np.ndarray]:
    """Return the graph of some edges and the regions at their ends. Also return those regions' old numbers."""
    regions, ends = np.unique(graph.ends[edges], return_inverse=True)
    own = graph.areas[regions], graph.outlines[regions], graph.region_means[regions]
    return Graph(*own, ends.reshape(-1, 2).astype(np.int32), graph.lengths[edges], graph.edge_means[edges]), regions
