"""The cost of joining two regions: the logit that a person draws the border between them.

A small network learns it from photographs. A few rules add what those cannot teach. Costs count from the default cut.
"""

import functools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from segmenter.features.filters import CHROMA_GAIN, CHROMA_GRADIENT, LIGHTNESS_GRADIENT
from segmenter.networks.dense import Network, packed, predict_one
from segmenter.networks.files import read_weights
from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.deep.edge_features import (
    DEEP_FEATURE_COUNT,
    GIVEN_COST,
    has_deep_features,
    has_given_costs,
    measure_deep_edge,
)
from segmenter.regions.edges import SHARP
from segmenter.regions.pair_features import (
    PADDED,
    PAIR_FEATURES,
    SIZE,
    STANDING_OUT,
    color_gaps,
    distinctness,
    measure_edge,
    smaller_first,
)
from segmenter.regions.region_means import INK
from segmenter.regions.standing_out import commonness, standing_out
from segmenter.runtime.jit import helper

LARGEST_SIZE = 0.25
"""The feature "size" of two halves of the image."""
SPECK_PULL = 2.0
FAINT_GRADIENT = 1.0
"""Photographs have few borders fainter than this, and there the network would let specks outlast the bands of a
gradient. So small regions get this much more pull, for each factor of e below two halves of the image."""
NOISE_PULL = 100.0
"""Specks of noise join before all else, however they stand out."""
INK_BONUS = 8.0
CRISP_GRADIENT = 3.0
"""Photographs cannot teach that in artwork of mostly exact colours, or inks, a step is meant however small it is.
This is added for an ink's gradient of at least so many CIELAB units a pixel."""
STRIKING = 2.5
"""A small region that stands out by more than this stays above the default cut."""
LEAST_THING, SMALL_THING, LARGEST_THING = 4e-4, 2e-3, 0.03
"""As shares of the image. From the second down to the first, it must stand out ever more, up to 1.5 times."""
RARE = 0.02
"""A region whose colour textons each fill more of the picture than this, such as a gap of sky in a tree, must too."""
STILL_STRIKING = 0.8
"""It may take in a neighbour, if the two together are striking too, and stand out by this share of that."""
STRIKING_RANK = 0.05
"""Its cost is this for each unit by which it stands out, so that fewer segments are still the large things."""
TINY, ABOVE_CEILING = 1.5e-3, 0.05
"""People's drawings say little of regions under this share of the image. Unless such a one stands out, its cost has a
ceiling below the default cut, and keeps only so much of any excess, which still picks its nearest neighbour."""
NOISE_PATCH = 60.0
"""In pixels of the backdrop. To the network, the noise of a small picture looks like a photograph's things. So there a
region up to this size counts as tiny too, as far as its colour lies within the spread of its neighbour's."""
MODEL_FILE = Path(__file__).with_name("model.json")
BUFFER = PADDED + DEEP_FEATURE_COUNT
STAGE = "merging"
INPUTS = {STAGE: list(PAIR_FEATURES)}
f32 = np.float32


class Member(NamedTuple):
    """One network of the ensemble."""

    network: np.ndarray  # packed
    striking: float = STRIKING
    plain_part: float = -1e30  # below this learned cost, a striking region is a mere marking, and is not kept


def counted_from(cut: float, network: Network) -> Member:
    """Return the member whose cost is 0 where the network gives `cut`."""
    *hidden, output = network
    output = output.copy()
    output[0, -1] -= f32(cut)
    return Member(packed([*hidden, output]))


@functools.cache
def load_ensemble(grey: bool) -> list[Member]:
    """From `scripts/train.py regions`, which also finds the default cuts for colour and for grey."""
    stages, cuts = read_weights(MODEL_FILE, INPUTS)
    return [counted_from(cuts["grey cut" if grey else "colour cut"], network) for network in stages[STAGE]]


@helper
def _ink_cost(first: Any, second: Any, gradient: Any) -> Any:
    lightness_gap, chroma_gap = color_gaps(first, second)
    crispness = min(gradient / f32(CRISP_GRADIENT), f32(1))
    # Two superpixels of one ink also have a strong gradient between them where they pass a third, but no gap to match.
    matched = min((lightness_gap + f32(CHROMA_GAIN) * chroma_gap) / (gradient + f32(1)), f32(1))
    return f32(INK_BONUS) * max(first[INK], second[INK]) * (crispness * matched) ** 4


@helper
def _is_striking(area: Any, standing: Any, least: float) -> bool:
    return standing > least and (standing / least) ** 4 > SMALL_THING / area


@helper
def _would_be_lost(graph: Graph, backdrop: Backdrop, a: int, b: int, standing: Any, least: float) -> bool:
    """Say whether region `a` is a striking thing that would no longer be one once joined to `b`."""
    if standing < least or not LEAST_THING < graph.areas[a] < LARGEST_THING:
        return False
    least *= np.sqrt(max(commonness(backdrop, graph.region_means[a]) / RARE, 1.0))
    if not _is_striking(graph.areas[a], standing, least):
        return False
    area = graph.areas[a] + graph.areas[b]
    together = standing_out(backdrop, area, graph.region_means[a], graph.region_means[b], graph.areas[b] / area)
    return together < STILL_STRIKING * standing or not _is_striking(area, together, least)


@helper
def edge_cost(graph: Graph, backdrop: Backdrop, region_features: Any, edge: int, member: Member, features: Any) -> Any:
    """`features` is a buffer of BUFFER."""
    measure_edge(graph, region_features, edge, features)
    if has_deep_features(graph):
        measure_deep_edge(graph, edge, features)
    a, b = smaller_first(graph, edge)
    gradient = graph.edge_means[edge, SHARP + LIGHTNESS_GRADIENT] + graph.edge_means[edge, SHARP + CHROMA_GRADIENT]
    faintness = max(f32(1) - gradient / f32(FAINT_GRADIENT), f32(0))
    learned = graph.edge_means[edge, GIVEN_COST] if has_given_costs(graph) else predict_one(member.network, features)
    cost = learned + f32(SPECK_PULL) * (features[SIZE] - f32(np.log(LARGEST_SIZE))) * faintness
    if graph.areas[a] < backdrop.speck:
        return cost - f32(NOISE_PULL)
    standing = region_features[a, STANDING_OUT]
    likeness = 1 - distinctness(graph.region_means[a], graph.region_means[b])
    tiny = max(TINY, likeness * NOISE_PATCH / backdrop.scale**2)
    if graph.areas[a] < tiny and not _is_striking(graph.areas[a], standing, STRIKING):
        ceiling = f32(np.log(graph.areas[a] / tiny))
        cost = min(cost, ceiling + f32(ABOVE_CEILING) * (cost - ceiling))
    cost += _ink_cost(graph.region_means[a], graph.region_means[b], gradient)
    if learned > member.plain_part and _would_be_lost(graph, backdrop, a, b, standing, member.striking):
        return max(cost, f32(STRIKING_RANK) * standing)
    return cost
