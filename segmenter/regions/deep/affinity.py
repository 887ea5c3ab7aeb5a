"""The features by which a network judges whether any two of the last regions, touching or not, lie in one segment.

The network learns what each is worth, so the constants here only set scales.
"""

import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS, WIDTH
from segmenter.features.textons import TEXTONS, VOCABULARIES
from segmenter.regions.adjacency import Graph
from segmenter.regions.deep.edge_features import BORDER, EMBEDDING, INNER_BORDERS
from segmenter.regions.region_means import MEAN_A, MEAN_B, MEAN_L, TEXTON_SHARES, X, Y

SUREST_VOTE = 0.002
"""A vote counts as lying at least this far from 0 and from 1."""
LEAST_SQUARE = 1e-9
LEAST_GAP, LEAST_SPREAD, LEAST_CHANCE, LEAST_ANGLE, LEAST_ATTENTION = 0.01, 0.02, 0.01, 0.02, 0.05
LEAST_LIGHTNESS, LEAST_CHROMA = 3, 2
LEAST_DISTANCE, LEAST_RELATIVE_DISTANCE, LEAST_AREA = 0.03, 0.3, 1e-4
"""Each is added before a logarithm: for the embedding and the tokens, for colour, and for place."""
USUAL_BORDER = -1.5
"""The logarithm of the chance of a border that counts as neither strong nor weak, like that of regions far apart."""
Columns = list[np.ndarray]
"""Each is (regions, regions), and symmetric."""


def _each(name: str) -> tuple[str, str]:
    return f"lesser {name}", f"greater {name}"


def _lesser_and_greater(values: np.ndarray) -> Columns:
    return [np.minimum.outer(values, values), np.maximum.outer(values, values)]


def _gaps(values: np.ndarray) -> np.ndarray:
    return abs(np.subtract.outer(values, values))


def _products(rows: np.ndarray) -> np.ndarray:
    """A matrix product would do, but its sums may depend on the number of threads of the library behind it."""
    return np.einsum("ic,jc", rows, rows)


def _angles(products: np.ndarray) -> np.ndarray:
    """Return one minus the cosines."""
    squares = products.diagonal()
    return np.maximum(1 - products / np.sqrt(abs(np.outer(squares, squares)) + LEAST_SQUARE), 0)


_OF_VOTES = ("mean vote", "mean logit of the votes", "lowest vote", "highest vote")


def _of_votes(votes: np.ndarray) -> Columns:
    def logit(chances: np.ndarray) -> np.ndarray:
        return np.log((chances + SUREST_VOTE) / (1 - chances + SUREST_VOTE))

    return [logit(votes.mean(axis=0)), logit(votes).mean(axis=0), logit(votes.min(axis=0)), logit(votes.max(axis=0))]


_OF_EMBEDDING = ("distance of embeddings", "angle of embeddings", *_each("spread"), *_each("borders within"))


def _of_embedding(graph: Graph) -> Columns:
    products = _products(graph.region_means[:, EMBEDDING:])
    squares = products.diagonal()
    return [
        np.log(abs(np.add.outer(squares, squares) - 2 * products) + LEAST_GAP),
        np.log(_angles(products) + LEAST_GAP),
        *_lesser_and_greater(np.log(1 - squares + LEAST_SPREAD)),
        *_lesser_and_greater(np.log(graph.region_means[:, INNER_BORDERS] + LEAST_CHANCE)),
    ]


_OF_COLOR = ("shared colour textons", "shared texture textons", "gap in lightness", "gap in chroma")


def _of_color(graph: Graph) -> Columns:
    means = graph.region_means
    roots = np.sqrt(abs(means[:, TEXTON_SHARES : TEXTON_SHARES + VOCABULARIES * TEXTONS]))
    return [
        *map(_products, np.split(roots, VOCABULARIES, axis=1)),
        np.log(_gaps(means[:, MEAN_L]) + LEAST_LIGHTNESS),
        np.log(np.hypot(_gaps(means[:, MEAN_A]), _gaps(means[:, MEAN_B])) + LEAST_CHROMA),
    ]


_OF_PLACE = ("distance", "across", "down", "distance for their size", "touching", "contact", "border", *_each("area"))


def _of_place(graph: Graph) -> Columns:
    def on_edges(values: np.ndarray) -> np.ndarray:
        table = np.zeros((len(graph.areas),) * 2, np.float32)
        table[graph.ends[:, 0], graph.ends[:, 1]] = values
        return table + table.T

    across, down = _gaps(graph.region_means[:, X]), _gaps(graph.region_means[:, Y])
    distance, sides, lengths = np.hypot(across, down), np.sqrt(graph.areas), on_edges(graph.lengths)
    return [
        np.log(distance + LEAST_DISTANCE),
        across,
        down,
        np.log(distance / np.add.outer(sides, sides) + LEAST_RELATIVE_DISTANCE),
        lengths > 0,
        np.sqrt(lengths / np.minimum.outer(sides, sides)),
        on_edges(np.log(graph.edge_means[:, BORDER] + LEAST_CHANCE) - USUAL_BORDER),
        *_lesser_and_greater(np.log(graph.areas + LEAST_AREA)),
    ]


_OF_TOKENS = (
    *(f"block {block}: {kind}" for block in BLOCKS for kind in ("angle", "centred angle")),
    *_each("attention"),
)


def _of_tokens(pooled: Tokens, areas: np.ndarray) -> Columns:
    """A centred angle is seen from the picture's mean."""
    shares, columns = areas / areas.sum(), []
    for block in np.moveaxis(pooled.blocks.reshape(len(areas), -1, WIDTH), 1, 0):
        products = _products(np.ascontiguousarray(block))
        with_mean = np.einsum("ij,j", products, shares)
        centred = products - np.add.outer(with_mean, with_mean) + np.einsum("i,i", with_mean, shares)
        columns += [np.log(_angles(products) + LEAST_ANGLE), np.log(_angles(centred) + LEAST_ANGLE)]
    return [*columns, *_lesser_and_greater(np.log(pooled.attention.mean(axis=1) + LEAST_ATTENTION))]


AFFINITY_FEATURES = _OF_VOTES + _OF_EMBEDDING + _OF_COLOR + _OF_PLACE + _OF_TOKENS


def affinity_features(graph: Graph, votes: np.ndarray, pooled: Tokens) -> np.ndarray:
    """Return float32 (pairs, AFFINITY_FEATURES), in the order of `np.triu_indices(regions, 1)`.

    `votes` is from `ensemble.votes_of`, and `pooled` the mean tokens and attention of each region.
    """
    columns = _of_votes(votes) + _of_embedding(graph) + _of_color(graph) + _of_place(graph)
    columns += _of_tokens(pooled, graph.areas)
    pairs = np.triu_indices(len(graph.areas), 1)
    return np.stack([column[pairs] for column in columns], dtype=np.float32).T
