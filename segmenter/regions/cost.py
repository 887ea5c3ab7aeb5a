"""The cost of joining two regions: how likely a person is to draw the border between them.

It is a weighted sum of the logarithms of the cues below. Each weight changes in step with the logarithm of the
regions' size, since a border between specks is judged by other evidence than one between objects.
"""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.regions.cues import BINS, CHROMA_EDGE, CHROMA_GAIN, HISTOGRAMS, LIGHTNESS_EDGE
from segmenter.regions.graph import INK_SHARE, MEAN_A, MEAN_B, MEAN_L, Graph
from segmenter.runtime.jit import helper

CUES = {
    "size": 1e-6,
    "larger area": 1e-6,
    "contact": 0.02,
    "share of the smaller outline": 0.01,
    "share of the larger outline": 0.01,
    "compactness gained": 0.0,
    "lightness histograms": 0.05,
    "a histograms": 0.02,
    "b histograms": 0.02,
    "texture histograms": 0.05,
    "direction histograms": 0.05,
    "all histograms": 0.1,
    "mean lightness": 3.0,
    "mean chroma": 2.0,
    "sharp lightness edge": 1.0,
    "sharp chroma edge": 1.0,
    "medium lightness step": 1.0,
    "medium chroma step": 1.0,
    "broad lightness step": 1.0,
    "broad chroma step": 1.0,
    "texture step": 0.03,
    "medium lightness edge": 1.0,
    "medium chroma edge": 1.0,
    "edges around": 2.0,
    "edge against its surround": 0.05,
}
"""Each cue, and the floor that is added before its logarithm is taken."""
FLOORS = np.array(list(CUES.values()), np.float32)
_place = list(CUES).index
SIZE = _place("size")
LARGER_AREA = _place("larger area")
CONTACT = _place("contact")
SMALLER_OUTLINE = _place("share of the smaller outline")
LARGER_OUTLINE = _place("share of the larger outline")
COMPACTNESS = _place("compactness gained")
FIRST_HISTOGRAM = _place("lightness histograms")
ALL_HISTOGRAMS = _place("all histograms")
LIGHTNESS_GAP = _place("mean lightness")
CHROMA_GAP = _place("mean chroma")
FIRST_EDGE = _place("sharp lightness edge")
LARGEST_SIZE = 0.25
"""The cue "size" of two halves of the image."""
TYPICAL_SIZE = 0.01
"""At this share of the image the weights have their stated values."""
SPECK_PULL = 2.0
FAINT_EDGE = 1.0
"""Photographs have few borders fainter than this, and there the learned weights would let specks outlast the bands of
a gradient. So small regions get this much more pull, for each factor of e below two halves of the image."""
NOISE_PULL = 100.0
"""Specks of noise join before all else, however they stand out."""
INK_BONUS = 8.0
CRISP_EDGE = 3.0
"""Photographs cannot teach that in artwork of mostly exact colours, or inks, an edge is meant however small it is.
This is added for an ink's edge of at least so many CIELAB units a pixel."""
WEIGHTS_FILE = Path(__file__).with_name("weights.json")
f32 = np.float32


@functools.cache
def load_weights() -> tuple[np.ndarray, dict[str, float]]:
    """Return the weights and their slopes (2, cues), and the default cut's heights; from scripts/tune_tree.py.

    Without colour every border is cheaper, so a grey picture has a height of its own.
    """
    stored = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))
    return np.array([stored["weights"][name] for name in CUES], f32).T.copy(), stored["cuts"]


@helper
def _measure_shapes(graph: Graph, a: int, b: int, length: Any, cues: Any) -> None:
    """`a` is the smaller region, and `length` that of their border."""
    small, large = graph.areas[a], graph.areas[b]
    large_outline = max(graph.outlines[b], length)
    joined_outline = max(graph.outlines[a] + graph.outlines[b] - 2 * length, f32(0))
    cues[SIZE] = small * large / (small + large)
    cues[LARGER_AREA] = large
    cues[CONTACT] = length / np.sqrt(small)
    cues[SMALLER_OUTLINE] = length / max(graph.outlines[a], length)
    cues[LARGER_OUTLINE] = length / large_outline
    cues[COMPACTNESS] = (joined_outline / np.sqrt(small + large) + 1) / (large_outline / np.sqrt(large) + 1)


@helper
def _measure_contents(first: Any, second: Any, cues: Any) -> None:
    cues[ALL_HISTOGRAMS] = 0
    for histogram in range(HISTOGRAMS):
        chi_squared = f32(0)
        for i in range(histogram * BINS, (histogram + 1) * BINS):
            chi_squared += (first[i] - second[i]) * (first[i] - second[i]) / (first[i] + second[i] + f32(1e-9))
        cues[FIRST_HISTOGRAM + histogram] = chi_squared / 2
        cues[ALL_HISTOGRAMS] += chi_squared / 2
    red = first[MEAN_A] - second[MEAN_A]
    yellow = first[MEAN_B] - second[MEAN_B]
    cues[LIGHTNESS_GAP] = abs(first[MEAN_L] - second[MEAN_L])
    cues[CHROMA_GAP] = np.sqrt(red * red + yellow * yellow)


@helper
def measure_link(graph: Graph, link: int, cues: Any) -> None:
    """Write the logarithms of the cues of a link."""
    a, b = np.uint32(graph.ends[link, 0]), np.uint32(graph.ends[link, 1])
    if graph.areas[a] > graph.areas[b]:
        a, b = b, a
    _measure_shapes(graph, a, b, graph.lengths[link], cues)
    _measure_contents(graph.contents[a], graph.contents[b], cues)
    for channel in range(graph.edges.shape[1]):
        cues[FIRST_EDGE + channel] = graph.edges[link, channel]
    for i in range(len(FLOORS)):
        cues[i] = np.log(cues[i] + FLOORS[i])


@helper
def link_cost(graph: Graph, link: int, weights: Any, cues: Any) -> Any:
    """`cues` is a buffer."""
    measure_link(graph, link, cues)
    cost, size = f32(0), cues[SIZE] - f32(np.log(TYPICAL_SIZE))
    for i in range(len(FLOORS)):
        cost += (weights[0, i] + size * weights[1, i]) * cues[i]
    edge = graph.edges[link, LIGHTNESS_EDGE] + graph.edges[link, CHROMA_EDGE]
    faintness = max(f32(1) - edge / f32(FAINT_EDGE), f32(0))
    cost += f32(SPECK_PULL) * (cues[SIZE] - f32(np.log(LARGEST_SIZE))) * faintness
    if min(graph.areas[graph.ends[link, 0]], graph.areas[graph.ends[link, 1]]) < graph.speck[0]:
        return cost - f32(NOISE_PULL)
    ink = max(graph.contents[graph.ends[link, 0], INK_SHARE], graph.contents[graph.ends[link, 1], INK_SHARE])
    if ink > 0:
        lightness_gap = np.exp(cues[LIGHTNESS_GAP]) - FLOORS[LIGHTNESS_GAP]
        chroma_gap = np.exp(cues[CHROMA_GAP]) - FLOORS[CHROMA_GAP]
        crispness = min(edge / f32(CRISP_EDGE), f32(1))
        # Two pieces of one ink also have a strong edge between them where they pass a third, but no gap to match.
        matched = min((lightness_gap + f32(CHROMA_GAIN) * chroma_gap) / (edge + f32(1)), f32(1))
        cost += f32(INK_BONUS) * ink * (crispness * matched) ** 4
    return cost
