"""The features by which two touching regions are judged: those of each, and how the two compare and meet.

Each table names the values of the function below it, in order, with the floor that is added before a logarithm.
Modes at wider bandwidths, ridgelines and features of the whole picture are left out: they add nothing to these.
"""

from typing import Any

import numpy as np

from segmenter.features.filters import BINS, BROAD_LAB, MEDIUM_LAB, TEXTURE
from segmenter.features.textons import COLOR_TEXTONS, TEXTONS, TEXTURE_TEXTONS, chi_squared
from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.edges import EDGE_MEANS, STEPS
from segmenter.regions.region_means import (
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
    TEXTON_SHARES,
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
    """Return how many times more often than by chance the textons of two regions lie together."""
    total = f32(0)
    for texton in range(TEXTONS):
        total += first[u64(TEXTON_SHARES + kind * TEXTONS + texton)] * second[u64(affinities + kind * TEXTONS + texton)]
    return total


@helper
def _variances(own: Any) -> Any:
    """Return those of a region's lightness and of its chroma."""
    chroma = own[CHROMA_SQUARED] - own[MEAN_A] * own[MEAN_A] - own[MEAN_B] * own[MEAN_B]
    return max(own[L_SQUARED] - own[MEAN_L] * own[MEAN_L], f32(0)), max(chroma, f32(0))


REGION_FEATURES = {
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
    "affinity of its colour textons": 0.1,
    "affinity of its texture textons": 0.1,
    "relative gradient of its outline": 0.05,
    "surprise of textons on its outline": 0.05,
    "contrast of textons on its outline": 0.05,
}
REGION_FEATURE_COUNT, STANDING_OUT = len(REGION_FEATURES), list(REGION_FEATURES).index("standing out")


@helper
def measure_region(graph: Graph, backdrop: Backdrop, region: int, region_features: Any) -> None:
    area = graph.areas[region] + f32(1e-12)
    own = graph.region_means[region]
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
        _affinity(own, own, COLOR_TEXTONS, AFFINITIES),
        _affinity(own, own, TEXTURE_TEXTONS, AFFINITIES),
        max(outline[1], f32(0)) / around,
        max(outline[2], f32(0)) / around,
        max(outline[3], f32(0)) / around,
    )
    _write(values, 0, region_features)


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
    across = abs(graph.region_means[a, X] - graph.region_means[b, X])
    down = abs(graph.region_means[a, Y] - graph.region_means[b, Y])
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
    "shared colour textons": 0.1,
    "shared texture textons": 0.1,
    "affinity of colour textons": 0.05,
    "affinity of texture textons": 0.05,
    "far affinity of colour textons": 0.05,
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
        f32(1) - chi_squared(first, second, TEXTON_SHARES, TEXTONS),
        f32(1) - chi_squared(first, second, TEXTON_SHARES + TEXTONS, TEXTONS),
        _affinity(first, second, COLOR_TEXTONS, AFFINITIES),
        _affinity(first, second, TEXTURE_TEXTONS, AFFINITIES),
        _affinity(first, second, COLOR_TEXTONS, FAR_AFFINITIES),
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
def _step_sizes(means: Any) -> Any:
    return (
        abs(means[MEDIUM_LAB]),
        _length(means[MEDIUM_LAB + 1], means[MEDIUM_LAB + 2]),
        abs(means[BROAD_LAB]),
        _length(means[BROAD_LAB + 1], means[BROAD_LAB + 2]),
        abs(means[TEXTURE]),
    )


_ALONG = {
    "medium lightness gradient": 1.0,
    "medium chroma gradient": 1.0,
    "gradients around": 2.0,
    "gradient against its surround": 0.05,
    "sharp lightness gradient": 1.0,
    "sharp chroma gradient": 1.0,
    "faint share of the border": 0.03,
    "surprise of colour textons": 0.1,
    "surprise of texture textons": 0.1,
    "near contrast of colour textons": 0.1,
    "near contrast of texture textons": 0.1,
    "far contrast of colour textons": 0.1,
    "far contrast of texture textons": 0.1,
}
"""These are an edge's means from STEPS on."""
_OF_EACH = {f"{which}: {name}": floor for which in ("smaller", "larger") for name, floor in REGION_FEATURES.items()}
PAIR_FEATURES = _SHAPES | _HISTOGRAMS | _MEANS | _STEPS | _ALONG | _OF_EACH
SIZE, PAIR_FEATURE_COUNT = list(PAIR_FEATURES).index("size"), len(PAIR_FEATURES)
PADDED = -(-PAIR_FEATURE_COUNT // 8) * 8
"""A row of features has this length, which suits vector instructions."""
_FLOORS = np.array([*PAIR_FEATURES.values(), *[1] * (PADDED - PAIR_FEATURE_COUNT)], f32)


@helper
def smaller_first(graph: Graph, edge: int) -> Any:
    a, b = u32(graph.ends[edge, 0]), u32(graph.ends[edge, 1])
    return (b, a) if graph.areas[a] > graph.areas[b] else (a, b)


@helper
def measure_edge(graph: Graph, region_features: Any, edge: int, features: Any) -> None:
    """Write the logarithms of an edge's features. `region_features` has each region's."""
    a, b = smaller_first(graph, edge)
    at = _write(_compare_shapes(graph, a, b, graph.lengths[edge]), 0, features)
    at = _write(_compare_histograms(graph.region_means[a], graph.region_means[b]), at, features)
    at = _write(_compare_means(graph.region_means[a], graph.region_means[b]), at, features)
    at = _write(_step_sizes(graph.edge_means[edge]), at, features)
    for i in range(EDGE_MEANS - STEPS):
        features[at + i] = graph.edge_means[edge, STEPS + i]
    for i in range(REGION_FEATURE_COUNT):
        features[PAIR_FEATURE_COUNT - 2 * REGION_FEATURE_COUNT + i] = region_features[a, i]
        features[PAIR_FEATURE_COUNT - REGION_FEATURE_COUNT + i] = region_features[b, i]
    for i in range(PAIR_FEATURE_COUNT, PADDED):
        features[i] = 0
    for i in range(PADDED):
        features[i] = log(max(features[i], f32(0)) + _FLOORS[i])
