"""The cues by which two touching regions are judged: the traits of each, and how the two compare and meet.

Each table names the values of the function below it, in order, with the floor that is added before a logarithm.
"""

from typing import Any

import numpy as np

from segmenter.features.filters import BINS, BROAD_LAB, MEDIUM_LAB, TEXTURE
from segmenter.features.textons import COLOR_WORDS, TEXTURE_WORDS, WORDS, chi_squared
from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.edges import EDGE_CUES, STEPS
from segmenter.regions.region_features import (
    AFFINITIES,
    CHROMA_SQUARED,
    FAR_AFFINITIES,
    FRAME,
    GRAIN,
    L_SQUARED,
    MEAN_A,
    MEAN_B,
    MEAN_L,
    MEDIUM_GRAIN,
    WORD_SHARES,
    X_SQUARED,
    Y_SQUARED,
    X,
    Y,
)
from segmenter.regions.standing_out import standing_out
from segmenter.runtime.floats import log
from segmenter.runtime.jit import helper

BLACK = 16.0
"""Added to L, this gives the cube root of the light, in which a shadow is a ratio."""
f32, u32, u64 = np.float32, np.uint32, np.uint64


@helper
def _write(values: Any, start: int, row: Any) -> int:
    for i in range(len(values)):
        row[start + i] = values[i]
    return start + len(values)


@helper
def _length(x: Any, y: Any) -> Any:
    return np.sqrt(x * x + y * y)


@helper
def _affinity(first: Any, second: Any, kind: int, affinities: int) -> Any:
    """Return how many times more often than by chance the words of two regions lie together."""
    total = f32(0)
    for word in range(WORDS):
        total += first[u64(WORD_SHARES + kind * WORDS + word)] * second[u64(affinities + kind * WORDS + word)]
    return total


@helper
def _variances(own: Any) -> Any:
    """Return those of a region's lightness and of its chroma."""
    chroma = own[CHROMA_SQUARED] - own[MEAN_A] * own[MEAN_A] - own[MEAN_B] * own[MEAN_B]
    return max(own[L_SQUARED] - own[MEAN_L] * own[MEAN_L], f32(0)), max(chroma, f32(0))


TRAITS = {
    "area": 1e-6,
    "standing out": 0.3,
    "lightness": BLACK,
    "chroma": 4.0,
    "variance of lightness": 4.0,
    "variance of chroma": 2.0,
    "grain": 0.5,
    "sharpness": 0.0,
    "height in the picture": 0.5,
    "length along the frame": 0.2,
    "sprawl": 0.1,
    "affinity of its colour words": 0.1,
    "affinity of its texture words": 0.1,
    "relative edge of its outline": 0.05,
    "surprise of words on its outline": 0.05,
    "contrast of words on its outline": 0.05,
}
TRAIT_COUNT, STANDING_OUT = len(TRAITS), list(TRAITS).index("standing out")


@helper
def measure_region(graph: Graph, backdrop: Backdrop, region: int, traits: Any) -> None:
    area = graph.areas[region] + f32(1e-12)
    own = graph.contents[region]
    outline = graph.outlines[region]
    scatter = own[X_SQUARED] - own[X] * own[X] + own[Y_SQUARED] - own[Y] * own[Y]
    around = max(outline[0], f32(1e-9))
    values = (
        area,
        f32(standing_out(backdrop, area, own, own, 0.0)),
        own[MEAN_L],
        _length(own[MEAN_A], own[MEAN_B]),
        _variances(own)[0],
        _variances(own)[1],
        own[GRAIN],
        (own[GRAIN] + f32(0.3)) / (own[MEDIUM_GRAIN] + f32(0.3)),
        f32(own[Y] * backdrop.scale / (len(backdrop.sums) - 1)),
        own[FRAME] * np.sqrt(area),
        max(scatter, f32(0)) / area,
        _affinity(own, own, COLOR_WORDS, AFFINITIES),
        _affinity(own, own, TEXTURE_WORDS, AFFINITIES),
        max(outline[1], f32(0)) / around,
        max(outline[2], f32(0)) / around,
        max(outline[3], f32(0)) / around,
    )
    _write(values, 0, traits)


_SHAPES = {
    "size": 1e-6,
    "length": 0.003,
    "contact": 0.02,
    "share of the smaller outline": 0.01,
    "share of the larger outline": 0.01,
    "compactness gained": 0.0,
    "distance": 0.2,
    "one above the other": 0.0,
}


@helper
def _compare_shapes(graph: Graph, a: int, b: int, length: Any) -> Any:
    """`a` is the smaller region, and `length` that of their border."""
    small = graph.areas[a]
    large = graph.areas[b]
    one = f32(1)
    small_outline = max(graph.outlines[a, 0], length)
    large_outline = max(graph.outlines[b, 0], length)
    joined_outline = small_outline + large_outline - length - length
    across = abs(graph.contents[a, X] - graph.contents[b, X])
    down = abs(graph.contents[a, Y] - graph.contents[b, Y])
    return (
        small * large / (small + large),
        length,
        length / np.sqrt(small),
        length / small_outline,
        length / large_outline,
        (joined_outline / np.sqrt(small + large) + one) / (large_outline / np.sqrt(large) + one),
        _length(across, down) / np.sqrt(small + large),
        (down + f32(0.025)) / (across + f32(0.025)),
    )


_HISTOGRAMS = {
    "lightness histograms": 0.04,
    "a histograms": 0.04,
    "b histograms": 0.04,
    "texture histograms": 0.04,
    "direction histograms": 0.04,
    "all histograms": 0.1,
    "shared colour words": 0.1,
    "shared texture words": 0.1,
    "affinity of colour words": 0.05,
    "affinity of texture words": 0.05,
    "far affinity of colour words": 0.05,
}


@helper
def _compare_histograms(first: Any, second: Any) -> Any:
    light = chi_squared(first, second, 0, BINS)
    texture = chi_squared(first, second, 3 * BINS, BINS)
    a = chi_squared(first, second, BINS, BINS)
    b = chi_squared(first, second, 2 * BINS, BINS)
    direction = chi_squared(first, second, 4 * BINS, BINS)
    return (
        light,
        a,
        b,
        texture,
        direction,
        light + a + b + texture + direction,
        f32(1) - chi_squared(first, second, WORD_SHARES, WORDS),
        f32(1) - chi_squared(first, second, WORD_SHARES + WORDS, WORDS),
        _affinity(first, second, COLOR_WORDS, AFFINITIES),
        _affinity(first, second, TEXTURE_WORDS, AFFINITIES),
        _affinity(first, second, COLOR_WORDS, FAR_AFFINITIES),
    )


_MEANS = {
    "mean lightness": 3.0,
    "mean chroma": 2.0,
    "ratio of light": 0.0,
    "chromaticity": 0.02,
    "lightness against its spread": 0.1,
    "chroma against its spread": 0.1,
    "ratio of grain": 0.0,
}


@helper
def color_gaps(first: Any, second: Any) -> Any:
    """Return the gaps between two regions in mean lightness and in mean chroma."""
    return abs(first[MEAN_L] - second[MEAN_L]), _length(first[MEAN_A] - second[MEAN_A], first[MEAN_B] - second[MEAN_B])


@helper
def _gaps_against_spreads(first: Any, second: Any) -> Any:
    """Return the squares of `color_gaps`, each as a share of the two regions' variance."""
    lightness, chroma = color_gaps(first, second)
    one, other = _variances(first), _variances(second)
    return lightness**2 / (one[0] + other[0] + f32(8)), chroma**2 / (one[1] + other[1] + f32(2))


@helper
def distinctness(first: Any, second: Any) -> Any:
    in_lightness, in_chroma = _gaps_against_spreads(first, second)
    return in_lightness + in_chroma


@helper
def _ratio(first: Any, second: Any) -> Any:
    return max(first, second) / min(first, second)


@helper
def _compare_means(first: Any, second: Any) -> Any:
    """A shadow changes the light, and leaves the chromaticity."""
    lightness, chroma = color_gaps(first, second)
    in_lightness, in_chroma = _gaps_against_spreads(first, second)
    one, other = first[MEAN_L] + f32(BLACK), second[MEAN_L] + f32(BLACK)
    return (
        lightness,
        chroma,
        _ratio(one, other),
        _length(first[MEAN_A] / one - second[MEAN_A] / other, first[MEAN_B] / one - second[MEAN_B] / other),
        in_lightness,
        in_chroma,
        _ratio(first[GRAIN] + f32(0.5), second[GRAIN] + f32(0.5)),
    )


_STEPS = {
    "medium lightness step": 1.0,
    "medium chroma step": 0.4,
    "broad lightness step": 1.0,
    "broad chroma step": 0.4,
    "texture step": 0.03,
}


@helper
def _step_sizes(edge: Any) -> Any:
    return (
        abs(edge[MEDIUM_LAB]),
        _length(edge[MEDIUM_LAB + 1], edge[MEDIUM_LAB + 2]),
        abs(edge[BROAD_LAB]),
        _length(edge[BROAD_LAB + 1], edge[BROAD_LAB + 2]),
        abs(edge[TEXTURE]),
    )


_EDGES = {
    "medium lightness edge": 1.0,
    "medium chroma edge": 1.0,
    "edges around": 2.0,
    "edge against its surround": 0.05,
    "sharp lightness edge": 1.0,
    "sharp chroma edge": 1.0,
    "faint share of the border": 0.03,
    "surprise of colour words": 0.1,
    "surprise of texture words": 0.1,
    "near contrast of colour words": 0.1,
    "near contrast of texture words": 0.1,
    "far contrast of colour words": 0.1,
    "far contrast of texture words": 0.1,
}
"""These are a link's edges from STEPS on."""
_OF_EACH = {f"{which}: {name}": floor for which in ("smaller", "larger") for name, floor in TRAITS.items()}
CUES = _SHAPES | _HISTOGRAMS | _MEANS | _STEPS | _EDGES | _OF_EACH
SIZE, CUE_COUNT = list(CUES).index("size"), len(CUES)
PADDED = 80
"""A row of cues has this length, which suits vector instructions."""
_FLOORS = np.array([*CUES.values(), *[1] * (PADDED - CUE_COUNT)], f32)


@helper
def smaller_first(graph: Graph, link: int) -> Any:
    a, b = u32(graph.ends[link, 0]), u32(graph.ends[link, 1])
    return (b, a) if graph.areas[a] > graph.areas[b] else (a, b)


@helper
def measure_link(graph: Graph, traits: Any, link: int, cues: Any) -> None:
    """Write the logarithms of a link's cues. `traits` has each region's."""
    a, b = smaller_first(graph, link)
    at = _write(_compare_shapes(graph, a, b, graph.lengths[link]), 0, cues)
    at = _write(_compare_histograms(graph.contents[a], graph.contents[b]), at, cues)
    at = _write(_compare_means(graph.contents[a], graph.contents[b]), at, cues)
    at = _write(_step_sizes(graph.edges[link]), at, cues)
    for i in range(EDGE_CUES - STEPS):
        cues[at + i] = graph.edges[link, STEPS + i]
    for i in range(TRAIT_COUNT):
        cues[CUE_COUNT - 2 * TRAIT_COUNT + i] = traits[a, i]
        cues[CUE_COUNT - TRAIT_COUNT + i] = traits[b, i]
    for i in range(CUE_COUNT, PADDED):
        cues[i] = 0
    for i in range(PADDED):
        cues[i] = log(max(cues[i], f32(0)) + _FLOORS[i])
