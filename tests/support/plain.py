"""Slow, obviously right versions of the fast paths."""

from collections import Counter

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from segmenter.regions import cost, cues


def mean_shift_step(queries, points, weights, bandwidth, reach=np.inf, flat=False):
    """Return the moved queries and their density. `bandwidth` may hold one for each point."""
    squared = cdist(queries, points, "sqeuclidean") / bandwidth**2
    pull = weights * (squared <= reach**2) * (1 if flat else np.exp(-squared / 2))
    scaled = pull * (bandwidth / np.max(bandwidth)) ** -(points.shape[1] + 2)
    return scaled @ points / scaled.sum(axis=1, keepdims=True), pull.sum(axis=1)


def linked(points, radius):
    return connected_components(cdist(points, points) < radius)[1]


def mean_shift(points, bandwidth, weights=1.0, **kernel):
    """Return the basin of each point, and where it ends."""
    x = points
    for _ in range(3000):
        x, before = mean_shift_step(x, points, weights, bandwidth, **kernel)[0], x
        if np.abs(x - before).max() < 1e-7 * np.min(bandwidth):
            break
    return linked(x, 0.05 * np.min(bandwidth)), x


def blurring_mean_shift(points, bandwidth, steps):
    for _ in range(steps):
        points = mean_shift_step(points, points, 1.0, bandwidth)[0]
    return linked(points, 0.1 * bandwidth), points


def mode_filter(labels, radius=1):
    out = labels.copy()
    for y, x in np.ndindex(labels.shape):
        rows, columns = np.ogrid[: labels.shape[0], : labels.shape[1]]
        votes = Counter(labels[(rows - y) ** 2 + (columns - x) ** 2 <= radius**2].tolist()).most_common(2)
        if len(votes) == 1 or votes[0][1] > votes[1][1]:
            out[y, x] = votes[0][0]
    return out


def contract(graph, groups):
    """Return the fields of the graph in which the pieces of each group are one."""
    member = (groups == np.arange(len(groups))[:, None]) * graph.areas.astype(float)
    areas = member.sum(axis=1)
    links = {}
    for (a, b), length, edge in zip(np.sort(groups[graph.ends]).tolist(), graph.lengths, graph.edges, strict=True):
        if a != b:
            links[a, b] = links.get((a, b), 0) + length * np.r_[1, edge]
    ends, sums = np.array(list(links)), np.array(list(links.values()))
    outlines = np.bincount(ends.ravel(), sums[:, 0].repeat(2), len(areas))
    contents = member @ graph.contents / np.maximum(areas, 1e-12)[:, None]
    return areas, outlines, contents, ends, sums[:, 0], sums[:, 1:] / sums[:, :1]


def link_costs(graph, weights):
    a, b = np.take_along_axis(graph.ends, graph.areas[graph.ends].argsort(axis=1, kind="stable"), axis=1).T
    small, large, length = graph.areas[a], graph.areas[b], graph.lengths
    p, q = (graph.contents[side, :-4].reshape(len(a), -1, cues.BINS) for side in (a, b))
    chi_squared = ((p - q) ** 2 / (p + q + 1e-9)).sum(axis=2) / 2
    gap = graph.contents[a, -4:] - graph.contents[b, -4:]
    joined = (graph.outlines[a] + graph.outlines[b] - 2 * length) / np.sqrt(small + large)
    shape = [small * large / (small + large), large, length / np.sqrt(small), length / graph.outlines[a]]
    shape += [length / graph.outlines[b], (joined + 1) / (graph.outlines[b] / np.sqrt(large) + 1)]
    colour = [chi_squared, chi_squared.sum(axis=1), abs(gap[:, 0]), np.hypot(gap[:, 1], gap[:, 2])]
    logs = np.log(np.column_stack([*shape, *colour, graph.edges]) + cost.FLOORS)
    edge, step = graph.edges[:, :2].sum(axis=1), colour[2] + cues.CHROMA_GAIN * colour[3]
    speck = (logs[:, 0] - np.log(0.25)) * np.maximum(1 - edge / cost.FAINT_EDGE, 0)
    ink = np.maximum(graph.contents[a, -1], graph.contents[b, -1])
    ink *= (np.minimum(edge / cost.CRISP_EDGE, 1) * np.minimum(step / (edge + 1), 1)) ** 4
    return (
        cost.SPECK_PULL * speck
        + np.where(small < graph.speck, -cost.NOISE_PULL, cost.INK_BONUS * ink)
        + logs @ weights[0]
        + (logs[:, 0] - np.log(cost.TYPICAL_SIZE)) * (logs @ weights[1])
    )
