"""From superpixels to the whole tree, with deep features.

Greedy merging makes the small joins, and so decides where borders can lie. Mean shift makes objects of the last
regions. The rules of `regions/cost.py` then hold back joins that would lose an ink's shape or a small, striking thing.
"""

from typing import NamedTuple

import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.pooling import pool
from segmenter.labels.components import join, relabel
from segmenter.networks.dense import Network, packed, predict, sigmoid
from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.cost import Member
from segmenter.regions.deep.affinity import affinity_features
from segmenter.regions.deep.model import DeepModel
from segmenter.regions.deep.objects import meeting_bandwidths
from segmenter.regions.ensemble import EarlyJoins, early_joins, votes_of
from segmenter.regions.merging import merge_neighbours

COST_SCALE = 2.0
"""A join costs this for each factor of e in the bandwidth, which is about the logit that a person draws its border."""
HIGHEST_OWN_COST = 0.5
"""An edge's own logit may lift it this far above the default cut. Higher up, fewer segments are the large things."""
PLAIN_PART = -1.0
"""Below this cost, people draw a striking region about once in ten: it is a spot on a wing, or a highlight."""
SUREST = 1e-4
"""An affinity is kept this far from 0 and 1 before its logit is taken."""


class LastRegions(NamedTuple):
    early: EarlyJoins
    of_superpixel: np.ndarray  # the region that holds each, from 1, or 0 if that has no neighbour
    features: np.ndarray  # of each pair of regions


def _pooled(tokens: Tokens, regions: np.ndarray, count: int) -> Tokens:
    rows, columns = tokens.attention.shape[:2]
    return Tokens(*(pool(grid.reshape(rows, columns, -1), regions, count + 1)[1:] for grid in tokens))


def last_regions(
    graph: Graph, backdrop: Backdrop, labels: np.ndarray, tokens: Tokens, members: list[Member]
) -> LastRegions:
    """Make the early joins, and describe what is left. `labels` are the superpixels at the working size."""
    early = early_joins(graph, backdrop, members[0])
    groups = join(early.pairs, len(graph.areas))
    numbers = np.zeros(len(groups), np.int32)
    numbers[groups[early.regions]] = 1 + np.arange(len(early.regions))
    if not len(early.regions):
        return LastRegions(early, numbers, np.empty(0))
    pooled = _pooled(tokens, relabel(labels, numbers[groups]), len(early.regions))
    votes, islands = votes_of(members, early.rest, backdrop), join(early.rest.ends, len(early.regions))
    votes[:, islands[:, None] != islands] = 1  # Regions that transparency parts never meet.
    return LastRegions(early, numbers[groups], affinity_features(early.rest, votes, pooled))


def affinities_of(last: LastRegions, networks: list[Network]) -> np.ndarray:
    """Return (regions, regions): the chance that a person puts both in one segment."""
    count = len(last.early.regions)
    apart = np.zeros((count, count), np.float32)
    apart[np.triu_indices(count, 1)] = sigmoid(np.mean([predict(one, last.features) for one in networks], axis=0))
    return 1 - apart - apart.T


def _costs(affinities: np.ndarray, graph: Graph, default_bandwidth: float) -> np.ndarray:
    """Return the cost of each edge, from the bandwidth at which its two regions meet.

    A small thing, or the twin of its neighbour, has much the same affinities as that neighbour, so mean shift soon
    joins them. An edge therefore costs at least its own logit, up to a cap.
    """
    by_mean_shift = COST_SCALE * np.log(meeting_bandwidths(affinities, graph.areas, graph.ends) / default_bandwidth)
    together = affinities[graph.ends[:, 0], graph.ends[:, 1]].clip(SUREST, 1 - SUREST)
    return np.maximum(by_mean_shift, np.minimum(np.log((1 - together) / together), HIGHEST_OWN_COST))


def finish_tree(last: LastRegions, backdrop: Backdrop, model: DeepModel) -> tuple[np.ndarray, np.ndarray]:
    early, rest = last.early, last.early.rest
    if not len(early.regions):
        return early.pairs, early.heights
    costs = _costs(affinities_of(last, model.affinity), rest, model.bandwidth)
    costed = rest._replace(edge_means=np.column_stack([rest.edge_means, costs]).astype(np.float32))
    rules = Member(packed(model.merging[0]), plain_part=PLAIN_PART)  # Given costs leave its network unused.
    merged = merge_neighbours(costed, backdrop, rules)
    return early.followed_by(merged.pairs, merged.heights)


def grow_deep_tree(
    graph: Graph, backdrop: Backdrop, labels: np.ndarray, tokens: Tokens, model: DeepModel
) -> tuple[np.ndarray, np.ndarray]:
    """As `grow_tree`, for a graph from `with_deep_means`."""
    members = [Member(packed(network)) for network in model.merging]
    return finish_tree(last_regions(graph, backdrop, labels, tokens, members), backdrop, model)
