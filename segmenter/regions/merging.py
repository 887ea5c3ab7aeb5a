"""Join neighbouring superpixels into objects, the cheapest pair first."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.cost import BUFFER, Juror, link_cost
from segmenter.regions.edges import OUTLINE_CUES, STEPS
from segmenter.regions.pair_features import TRAIT_COUNT, measure_region
from segmenter.runtime.jit import helper, kernel

_GONE = 1e30


class Merged(NamedTuple):
    pairs: np.ndarray  # of regions, in the order in which they join
    heights: np.ndarray  # the costs of those joins, made never to fall
    graph: Graph  # afterwards. The first of each pair stands for both.
    links: np.ndarray  # those of its links that are left


class _Work(NamedTuple):
    """Each region keeps a list of its ends of links. End 2 * link + side belongs to region `ends[link, side]`."""

    costs: np.ndarray
    first: np.ndarray
    following: np.ndarray
    link_to: np.ndarray  # while a region gathers its links: the one to each neighbour
    stale: np.ndarray  # the links whose costs must be worked out again
    areas_due: np.ndarray  # the area beyond which that holds for all of a region's links
    traits: np.ndarray
    cues: np.ndarray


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
def _join_regions(graph: Graph, link: int) -> None:
    """The link's first region takes in its second."""
    a = graph.ends[link, 0]
    b = graph.ends[link, 1]
    twice = 2 * graph.lengths[link]
    graph.areas[a] += graph.areas[b]
    graph.outlines[a, 0] += graph.outlines[b, 0] - twice
    for i, cue in enumerate(OUTLINE_CUES):
        graph.outlines[a, i + 1] += graph.outlines[b, i + 1] - twice * graph.edges[link, cue]
    _blend(graph.contents[a], graph.contents[b], graph.areas[b] / graph.areas[a])


@helper
def _join_links(graph: Graph, twin: int, link: int) -> None:
    """Both lie between the same two regions, and `twin` takes in the other."""
    if graph.ends[twin, 0] != graph.ends[link, 0]:
        for step in range(STEPS):
            graph.edges[link, step] *= -1
    graph.lengths[twin] += graph.lengths[link]
    _blend(graph.edges[twin], graph.edges[link], graph.lengths[link] / graph.lengths[twin])


@helper
def _gather_links(graph: Graph, work: _Work, a: int, b: int, unchanged: int) -> None:
    """Give `a` one link to each neighbour of either region. Those of the region `unchanged` keep their costs."""
    heads = (a, work.first[a]), (b, work.first[b])
    work.first[a] = -1
    for region, upcoming in heads:
        while upcoming >= 0:
            end, upcoming = upcoming, work.following[upcoming]
            link, side = end >> 1, end & 1
            if work.costs[len(work.costs) // 2 + link] == _GONE:
                continue
            graph.ends[link, side] = a
            twin = work.link_to[graph.ends[link, 1 - side]]
            if twin >= 0:
                _join_links(graph, twin, link)
                _set_cost(work.costs, link, _GONE)
                work.stale[twin] = True
            else:
                work.stale[link] = region != unchanged
                work.link_to[graph.ends[link, 1 - side]] = link
                work.following[end] = work.first[a]
                work.first[a] = end


@kernel
def _judge(graph: Graph, backdrop: Backdrop, juror: Juror, work: _Work, region: int) -> None:
    """Set the costs of a region's stale links."""
    end = work.first[region]
    while end >= 0:
        link, side = end >> 1, end & 1
        work.link_to[graph.ends[link, 1 - side]] = -1
        if work.stale[link]:
            _set_cost(work.costs, link, link_cost(graph, backdrop, work.traits, link, juror, work.cues))
            work.stale[link] = False
        end = work.following[end]


@kernel
def _merge(graph: Graph, backdrop: Backdrop, juror: Juror, work: _Work, limits: Any, pairs: Any, heights: Any) -> int:
    most, sure, slack = limits
    for end in range(2 * len(graph.ends)):
        region = graph.ends[end >> 1, end & 1]
        work.following[end] = work.first[region]
        work.first[region] = end
    for region in range(len(graph.areas)):
        measure_region(graph, backdrop, region, work.traits[region])
    for region in range(len(graph.areas)):
        _judge(graph, backdrop, juror, work, region)
    count = 0
    while work.costs[1] < _GONE and (count < most or work.costs[1] < sure):
        link = _cheapest(work.costs)
        a, b = np.int64(graph.ends[link, 0]), np.int64(graph.ends[link, 1])
        pairs[count, 0] = a
        pairs[count, 1] = b
        heights[count] = work.costs[1]
        count += 1
        _set_cost(work.costs, link, _GONE)
        larger = a if graph.areas[a] > graph.areas[b] else b
        _join_regions(graph, link)
        outgrown = graph.areas[a] >= work.areas_due[larger]
        work.areas_due[a] = (1 + slack) * graph.areas[a] if outgrown else work.areas_due[larger]
        _gather_links(graph, work, a, b, -1 if outgrown else larger)
        measure_region(graph, backdrop, a, work.traits[a])
        _judge(graph, backdrop, juror, work, a)
    return count


def merge_neighbours(
    graph: Graph, backdrop: Backdrop, juror: Juror, most: int | None = None, sure: float = -_GONE, slack: float = 0.0
) -> Merged:
    """Make `most` joins, or all, and then go on while they cost less than `sure`.

    Until a region has grown by the share `slack`, its borders with others than those it took in keep their costs.
    """
    regions, links = len(graph.areas), len(graph.ends)
    work = _Work(
        costs=np.full(2 << links.bit_length(), _GONE),
        first=np.full(regions, -1, np.int32),
        following=np.empty(2 * links, np.int32),
        link_to=np.full(regions, -1, np.int32),
        stale=np.ones(links, np.bool_),
        areas_due=(1 + slack) * graph.areas,
        traits=np.empty((regions, TRAIT_COUNT), np.float32),
        cues=np.empty(BUFFER, np.float32),
    )
    most = regions if most is None else most
    graph = Graph(*map(np.copy, graph))
    pairs = np.empty((regions, 2), np.int32)
    heights = np.empty(regions)
    count = _merge(graph, backdrop, juror, work, (most, sure, slack), pairs, heights)
    left = np.flatnonzero(work.costs[len(work.costs) // 2 :] < _GONE)
    return Merged(pairs[:count], np.maximum.accumulate(heights[:count]), graph, left)
