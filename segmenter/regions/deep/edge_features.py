"""What deep features add to the judgement of two touching regions.

In a graph with deep features, the means of each region and of each edge have further columns.
"""

from typing import Any

import numpy as np

from segmenter.regions.adjacency import Graph
from segmenter.regions.edges import EDGE_MEANS
from segmenter.regions.pair_features import PAIR_FEATURE_COUNT, smaller_first
from segmenter.regions.region_means import REGION_MEANS
from segmenter.runtime.floats import log
from segmenter.runtime.jit import helper

INNER_BORDERS, EMBEDDING = REGION_MEANS, REGION_MEANS + 1
"""In a region's means: the chance of a border at its pixels, and where its embedding starts."""
BORDER, EMBEDDING_GRADIENT, GIVEN_COST = range(EDGE_MEANS, EDGE_MEANS + 3)
"""In an edge's means. The last is there only once mean shift has judged the edge, and then stands for the network."""
DEEP_PAIR_FEATURES = {
    "distance of embeddings": 0.01,
    "angle of embeddings": 0.01,
    "smaller: spread of its embedding": 0.02,
    "larger: spread of its embedding": 0.02,
    "smaller: borders within": 0.01,
    "larger: borders within": 0.01,
    "chance of a border": 0.01,
    "gradient of the embedding": 0.02,
}
"""With the floor that is added before a logarithm."""
DEEP_FEATURE_COUNT = len(DEEP_PAIR_FEATURES)
_FLOORS = np.array(list(DEEP_PAIR_FEATURES.values()), np.float32)
f32, u64 = np.float32, np.uint64


@helper
def has_deep_features(graph: Graph) -> bool:
    return graph.region_means.shape[1] > REGION_MEANS


@helper
def has_given_costs(graph: Graph) -> bool:
    return graph.edge_means.shape[1] > GIVEN_COST


@helper
def measure_deep_edge(graph: Graph, edge: int, features: Any) -> None:
    """Write the logarithms of these features after those of `measure_edge`. A pixel's embedding has unit length."""
    a, b = smaller_first(graph, edge)
    first, second = graph.region_means[a], graph.region_means[b]
    one, other, both = f32(1e-6), f32(1e-6), f32(0)
    for axis in range(EMBEDDING, len(first)):
        one += first[u64(axis)] * first[u64(axis)]
        other += second[u64(axis)] * second[u64(axis)]
        both += first[u64(axis)] * second[u64(axis)]
    values = (
        one + other - both - both,
        f32(1) - both / np.sqrt(one * other),
        f32(1) - one,
        f32(1) - other,
        first[INNER_BORDERS],
        second[INNER_BORDERS],
        graph.edge_means[edge, BORDER],
        graph.edge_means[edge, EMBEDDING_GRADIENT],
    )
    for i in range(len(values)):
        features[PAIR_FEATURE_COUNT + i] = log(max(values[i], f32(0)) + _FLOORS[i])
