"""The graph of regions: what each contains, and what lies along each shared border."""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.features.textons import COLOR_WORDS, WORDS, Words
from segmenter.regions.edges import OUTLINE_CUES, Links

f32 = np.float32


class Graph(NamedTuple):
    """Lengths are in square roots of the visible area. Contents and edges are means, so they blend on merging."""

    areas: np.ndarray  # float32 (regions,): shares of the visible image
    outlines: np.ndarray  # float32 (regions, 4): the length of its borders, then the sums of OUTLINE_CUES along them
    contents: np.ndarray  # float32 (regions, CONTENTS)
    ends: np.ndarray  # int32 (links, 2): the two regions
    lengths: np.ndarray  # float32 (links,)
    edges: np.ndarray  # float32 (links, EDGE_CUES)


class Backdrop(NamedTuple):
    """What the regions are judged against, and which merging does not change."""

    sums: np.ndarray  # (rows + 1, columns + 1, 5): of L, a, b, L² and a² + b², above and left of each small pixel
    scale: float  # those pixels in a unit of length
    speck: float  # a region with a smaller share of the image than this is noise
    grey: bool
    word_shares: np.ndarray  # of the picture, for each colour word


def make_backdrop(lab: np.ndarray, words: Words, visible_share: float, speck: float, grey: bool) -> Backdrop:
    """`lab` is a small copy of the picture."""
    squares = cv2.transform(np.square(lab), np.array([[1, 0, 0], [0, 1, 1]], f32))
    sums = cv2.integral(cv2.merge([lab, squares]), sdepth=cv2.CV_64F)
    word_shares = np.bincount(words.words[COLOR_WORDS].ravel(), minlength=WORDS) / squares[..., 0].size
    return Backdrop(sums, float(visible_share * squares[..., 0].size) ** 0.5, float(speck), grey, word_shares)


def build_graph(areas: np.ndarray, contents: np.ndarray, links: Links) -> Graph:
    """`areas` is in the pixels of the map that was linked."""
    visible = float(areas[1:].sum())
    lengths = links.lengths / visible**0.5
    along = [lengths, *(lengths * links.edges[:, cue] for cue in OUTLINE_CUES)]
    outlines = np.column_stack([np.bincount(links.ends.ravel(), one.repeat(2), len(areas)) for one in along])
    shares = (areas / visible).astype(f32)
    return Graph(shares, outlines.astype(f32), contents, links.ends, lengths.astype(f32), links.edges)


def part_of(graph: Graph, links: np.ndarray) -> tuple[Graph, np.ndarray]:
    """Return the graph of some links and the regions at their ends. Also return those regions' old numbers."""
    regions, ends = np.unique(graph.ends[links], return_inverse=True)
    own = graph.areas[regions], graph.outlines[regions], graph.contents[regions]
    return Graph(*own, ends.reshape(-1, 2).astype(np.int32), graph.lengths[links], graph.edges[links]), regions
