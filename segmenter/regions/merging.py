"""Join neighbouring pieces into objects, the cheapest pair first."""

from typing import Any

import numpy as np

from segmenter.regions.cost import link_cost
from segmenter.regions.graph import Graph
from segmenter.runtime.jit import helper, kernel

_GONE = 1e30


@helper
def _set_cost(costs: Any, link: int, cost: float) -> None:
    """`costs` is a tournament: its second half holds the links, and every other entry the lesser of its children."""
    node = len(costs) // 2 + link
    costs[node] = cost
    while node > 1:
        cost = min(costs[node], costs[node ^ 1])
        node >>= 1
        if costs[node] == cost:
            break
        costs[node] = cost


@helper
def _blend(values: Any, into: int, other: int, share: Any) -> None:
    for i in range(values.shape[1]):
        values[into, i] += share * (values[other, i] - values[into, i])


@kernel
def _merge_all(graph: Graph, weights: Any, cues: Any, costs: Any, lists: Any, pairs: Any, heights: Any) -> int:
    """Each piece keeps a list of its ends of links; end 2 * link + side belongs to piece `ends[link, side]`."""
    first, following, link_to = lists
    ends, leaves = graph.ends, len(costs) // 2
    for link in range(len(ends)):
        for side in range(2):
            following[2 * link + side], first[ends[link, side]] = first[ends[link, side]], 2 * link + side
        _set_cost(costs, link, link_cost(graph, link, weights, cues))
    count = 0
    while costs[1] < _GONE:
        node = 1
        while node < leaves:
            node = 2 * node + (costs[2 * node + 1] < costs[2 * node])
        a, b = ends[node - leaves, 0], ends[node - leaves, 1]
        pairs[count, 0], pairs[count, 1], heights[count] = a, b, costs[1]
        count += 1
        _set_cost(costs, node - leaves, _GONE)
        graph.areas[a] += graph.areas[b]
        graph.outlines[a] += graph.outlines[b] - 2 * graph.lengths[node - leaves]
        _blend(graph.contents, a, b, graph.areas[b] / graph.areas[a])

        heads, first[a] = (first[a], first[b]), -1
        for upcoming in heads:
            while upcoming >= 0:
                end, upcoming = upcoming, following[upcoming]
                link, neighbour = end >> 1, ends[end >> 1, 1 - (end & 1)]
                if costs[leaves + link] == _GONE:
                    continue
                twin = link_to[neighbour]
                if twin >= 0:
                    graph.lengths[twin] += graph.lengths[link]
                    _blend(graph.edges, twin, link, graph.lengths[link] / graph.lengths[twin])
                    _set_cost(costs, link, _GONE)
                else:
                    ends[link, end & 1], link_to[neighbour] = a, link
                    following[end], first[a] = first[a], end
        end = first[a]
        while end >= 0:
            link_to[ends[end >> 1, 1 - (end & 1)]] = -1
            _set_cost(costs, end >> 1, link_cost(graph, end >> 1, weights, cues))
            end = following[end]
    return count


def merge_neighbours(graph: Graph, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of pieces in the order in which their regions join, and the heights, which never fall."""
    pieces, links = len(graph.areas), len(graph.ends)
    costs = np.full(2 << links.bit_length(), _GONE)
    lists = np.full(pieces, -1, np.int32), np.empty(2 * links, np.int32), np.full(pieces, -1, np.int32)
    pairs, heights = np.empty((pieces, 2), np.int32), np.empty(pieces)
    count = _merge_all(
        Graph(*(array.copy() for array in graph)), weights, weights[0].copy(), costs, lists, pairs, heights
    )
    return pairs[:count], np.maximum.accumulate(heights[:count])
