"""Join neighbouring superpixels into objects, the cheapest pair first."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.cost import BUFFER, Member, edge_cost
from segmenter.regions.edges import OUTLINE_MEANS, STEPS
from segmenter.regions.pair_features import REGION_FEATURE_COUNT, measure_region
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

_GONE = 1e30


class Merged(NamedTuple):
    pairs: np.ndarray  # of regions, in the order in which they join
    heights: np.ndarray  # the costs of those joins, made never to fall
    graph: Graph  # afterwards. The first of each pair stands for both.
    edges: np.ndarray  # those of its edges that are left


class _Work(NamedTuple):
    """Each region keeps a list of its ends of edges. End 2 * edge + side belongs to region `ends[edge, side]`."""

    costs: np.ndarray
    first: np.ndarray
    following: np.ndarray
    edge_to: np.ndarray  # while a region gathers its edges: the one to each neighbour
    stale: np.ndarray  # the edges whose costs must be worked out again
    areas_due: np.ndarray  # the area beyond which that holds for all of a region's edges
    region_features: np.ndarray
    features: np.ndarray


@helper
def _set_cost(costs: Any, edge: int, cost: float) -> None:
    """`costs` is a tournament: its second half holds the edges, and every other entry the lesser of its children."""
    node = len(costs) // 2 + edge
    costs[node] = cost
    while node > 1:
        cost = min(costs[node], costs[node ^ 1])
        node >>= 1
        if costs[node] == cost:
            break
        costs[node] = cost


@helper
def _cheapest(costs: Any) -> int:
    node = 1
    while node < len(costs) // 2:
        node = 2 * node + (costs[2 * node + 1] < costs[2 * node])
    return node - len(costs) // 2


@helper
def _blend(into: Any, other: Any, share: Any) -> None:
    for i in range(len(into)):
        into[i] += share * (other[i] - into[i])


@helper
def _join_regions(graph: Graph, edge: int) -> None:
    """The edge's first region takes in its second."""
    a = graph.ends[edge, 0]
    b = graph.ends[edge, 1]
    twice = 2 * graph.lengths[edge]
    graph.areas[a] += graph.areas[b]
    graph.outlines[a, 0] += graph.outlines[b, 0] - twice
    for i, feature in enumerate(OUTLINE_MEANS):
        graph.outlines[a, i + 1] += graph.outlines[b, i + 1] - twice * graph.edge_means[edge, feature]
    _blend(graph.region_means[a], graph.region_means[b], graph.areas[b] / graph.areas[a])


@helper
def _join_edges(graph: Graph, twin: int, edge: int) -> None:
    """Both lie between the same two regions, and `twin` takes in the other."""
    if graph.ends[twin, 0] != graph.ends[edge, 0]:
        for step in range(STEPS):
            graph.edge_means[edge, step] *= -1
    graph.lengths[twin] += graph.lengths[edge]
    _blend(graph.edge_means[twin], graph.edge_means[edge], graph.lengths[edge] / graph.lengths[twin])


@helper
def _gather_edges(graph: Graph, work: _Work, a: int, b: int, unchanged: int) -> None:
    """Give `a` one edge to each neighbour of either region. Those of the region `unchanged` keep their costs."""
    heads = (a, work.first[a]), (b, work.first[b])
    work.first[a] = -1
    for region, upcoming in heads:
        while upcoming >= 0:
            end, upcoming = upcoming, work.following[upcoming]
            edge, side = end >> 1, end & 1
            if work.costs[len(work.costs) // 2 + edge] == _GONE:
                continue
            graph.ends[edge, side] = a
            twin = work.edge_to[graph.ends[edge, 1 - side]]
            if twin >= 0:
                _join_edges(graph, twin, edge)
                _set_cost(work.costs, edge, _GONE)
                work.stale[twin] = True
            else:
                work.stale[edge] = region != unchanged
                work.edge_to[graph.ends[edge, 1 - side]] = edge
                work.following[end] = work.first[a]
                work.first[a] = end


@kernel
def _update_costs(graph: Graph, backdrop: Backdrop, member: Member, work: _Work, region: int) -> None:
    """Set the costs of a region's stale edges."""
    end = work.first[region]
    while end >= 0:
        edge, side = end >> 1, end & 1
        work.edge_to[graph.ends[edge, 1 - side]] = -1
        if work.stale[edge]:
            _set_cost(work.costs, edge, edge_cost(graph, backdrop, work.region_features, edge, member, work.features))
            work.stale[edge] = False
        end = work.following[end]


@kernel
def _merge(graph: Graph, backdrop: Backdrop, member: Member, work: _Work, limits: Any, pairs: Any, heights: Any) -> int:
    most, sure, slack = limits
    for end in range(2 * len(graph.ends)):
        region = graph.ends[end >> 1, end & 1]
        work.following[end] = work.first[region]
        work.first[region] = end
    for region in range(len(graph.areas)):
        measure_region(graph, backdrop, region, work.region_features[region])
    for region in range(len(graph.areas)):
        _update_costs(graph, backdrop, member, work, region)
    count = 0
    while work.costs[1] < _GONE and (count < most or work.costs[1] < sure):
        edge = _cheapest(work.costs)
        a, b = np.int64(graph.ends[edge, 0]), np.int64(graph.ends[edge, 1])
        pairs[count, 0] = a
        pairs[count, 1] = b
        heights[count] = work.costs[1]
        count += 1
        _set_cost(work.costs, edge, _GONE)
        larger = a if graph.areas[a] > graph.areas[b] else b
        _join_regions(graph, edge)
        outgrown = graph.areas[a] >= work.areas_due[larger]
        work.areas_due[a] = (1 + slack) * graph.areas[a] if outgrown else work.areas_due[larger]
        _gather_edges(graph, work, a, b, -1 if outgrown else larger)
        measure_region(graph, backdrop, a, work.region_features[a])
        _update_costs(graph, backdrop, member, work, a)
    return count


def _fresh_work(graph: Graph, slack: float) -> _Work:
    regions, edges = len(graph.areas), len(graph.ends)
    return _Work(
        costs=np.full(2 << edges.bit_length(), _GONE),
        first=np.full(regions, -1, np.int32),
        following=np.empty(2 * edges, np.int32),
        edge_to=np.full(regions, -1, np.int32),
        stale=np.ones(edges, np.bool_),
        areas_due=(1 + slack) * graph.areas,
        region_features=np.empty((regions, REGION_FEATURE_COUNT), np.float32),
        features=np.empty(BUFFER, np.float32),
    )


def _copies(arrays: Iterable[np.ndarray], count: int) -> Iterator[tuple[np.ndarray, ...]]:
    return zip(*(array[None].repeat(count, axis=0) for array in arrays), strict=True)


def merge_by_each(
    graph: Graph,
    backdrop: Backdrop,
    members: list[Member],
    most: int | None = None,
    sure: float = -_GONE,
    slack: float = 0.0,
) -> list[Merged]:
    """As `merge_neighbours`, for each member. Threads get only the kernel, or they would wait in line for the GIL."""
    regions, many = len(graph.areas), len(members)
    graphs = [Graph(*arrays) for arrays in _copies(graph, many)]
    works = [_Work(*arrays) for arrays in _copies(_fresh_work(graph, slack), many)]
    pairs, heights, counts = np.empty((many, regions, 2), np.int32), np.zeros((many, regions)), [0] * many
    limits = regions if most is None else most, sure, slack

    def merge(i: int, _: int) -> None:
        counts[i] = _merge(graphs[i], backdrop, members[i], works[i], limits, pairs[i], heights[i])

    for_chunks(merge, many, 1)
    heights = np.maximum.accumulate(heights, axis=1)
    left = [np.flatnonzero(work.costs[len(work.costs) // 2 :] < _GONE) for work in works]
    return [Merged(pairs[i, :count], heights[i, :count], graphs[i], left[i]) for i, count in enumerate(counts)]


def merge_neighbours(
    graph: Graph, backdrop: Backdrop, member: Member, most: int | None = None, sure: float = -_GONE, slack: float = 0.0
) -> Merged:
    """Make `most` joins, or all, and then go on while they cost less than `sure`.

    Until a region has grown by the share `slack`, its borders with others than those it took in keep their costs.
    """
    return merge_by_each(graph, backdrop, [member], most, sure, slack)[0]
