"""Choose the patches: networks give each its odds, and one minimum cut draws a short border along strong edges."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from segmenter.cutout.network import SUREST, Network, chance, log_odds
from segmenter.cutout.selection.features import Evidence
from segmenter.cutout.selection.seeds import Marked
from segmenter.labels.components import join

BORDER_COST = 0.1
"""A border without any edge costs as much as a strip this wide, in shares of the long side, at odds of e to 1."""
PLAIN_HOLE, LARGE_HOLE = -2.0, 0.2
"""An enclosed part stays a hole only at a lower logarithm of odds than this, or above this share of the thing."""
RUNNERS_UP = 1.5
"""A box is drawn around something. If nothing stands out, the patches this close to the best odds are kept."""
_CAPACITY_UNITS = 2e7
"""The maximum flow takes whole numbers. The picture's area at odds of e to 1 is at most so many."""
_FIXED = 2**28


def contested(evidence: Evidence, marked: Marked) -> np.ndarray:
    """Return the patches of flat areas that were pointed at both ways. There, the nearer mark wins."""
    return _flat_with(evidence, marked.keep.pointed) & _flat_with(evidence, marked.drop.pointed)


def _flat_with(evidence: Evidence, patches: np.ndarray) -> np.ndarray:
    return (np.bincount(evidence.flats, patches) > 0)[evidence.flats]


def certain(evidence: Evidence, marked: Marked) -> tuple[np.ndarray, np.ndarray]:
    """Return the patches that must be kept, and those that must go. One with both kinds of mark is in neither."""
    keep, drop = marked.keep, marked.drop
    kept = keep.patches & ~drop.patches | keep.pointed & ~drop.pointed
    dropped = drop.patches & ~keep.patches | drop.pointed & ~keep.pointed
    return kept & evidence.scene.visible, dropped | ~evidence.scene.visible


def judge(evidence: Evidence, marked: Marked, networks: list[Network], measures: np.ndarray) -> np.ndarray:
    """Return the logarithm of each patch's odds of being wanted. `measures` come from `Evidence.of_marks`."""
    kept, dropped = certain(evidence, marked)
    odds = np.empty(0)
    for network in networks:
        known = np.hstack([measures, evidence.of_chances(marked, chance(odds))]) if len(odds) else measures
        odds = log_odds(network, known)
        odds[kept], odds[dropped] = SUREST, -SUREST
    return odds


def minimum_cut(ends: np.ndarray, ties: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Return the smallest set of nodes with the most summed gain, less the ties that it cuts. All are whole numbers."""
    count = len(gains)
    source = count
    sink = count + 1
    nodes = np.arange(count)
    starts = np.concatenate([ends[:, 0], ends[:, 1], np.where(gains > 0, source, nodes)])
    stops = np.concatenate([ends[:, 1], ends[:, 0], np.where(gains > 0, nodes, sink)])
    capacities = np.concatenate([ties, ties, abs(gains)]).astype(np.int32)
    network = sparse.csr_array((capacities, (starts.astype(np.int32), stops.astype(np.int32))), shape=(count + 2,) * 2)
    spare = (network - csgraph.maximum_flow(network, source, sink).flow) > 0
    chosen = np.zeros(count + 2, np.bool_)
    chosen[csgraph.breadth_first_order(spare, source, return_predecessors=False)] = True
    return chosen[:count]


def attached(evidence: Evidence, chosen: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """Leave out the islands that hold no anchor."""
    ends = evidence.scene.links.ends
    parts = join(ends[chosen[ends].all(axis=1)], evidence.count)
    return chosen & np.isin(parts, parts[anchors])


def _doubtful_holes(evidence: Evidence, chosen: np.ndarray, dropped: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Return the enclosed parts that are not plainly ground. Most are highlights, or patterns in its colour."""
    ends = evidence.scene.links.ends
    parts = join(ends[~chosen[ends].any(axis=1)], evidence.count)
    is_open = np.bincount(parts, dropped | evidence.scene.rim) > 0
    sizes = np.bincount(parts, evidence.shares)
    mean_odds = np.bincount(parts, odds * evidence.shares) / sizes
    return (~is_open & (mean_odds > PLAIN_HOLE) & (sizes < LARGE_HOLE * evidence.shares[chosen].sum()))[parts]


def _evened(evidence: Evidence, marked: Marked, odds: np.ndarray, free: np.ndarray) -> np.ndarray:
    """A flat area has no border to offer, so it goes as a whole: the way that it was pointed at, if it was."""
    flats = evidence.flats
    weights = evidence.shares * free
    means = (np.bincount(flats, odds * weights) / np.maximum(np.bincount(flats, weights), 1e-12))[flats]
    to_keep = _flat_with(evidence, marked.keep.pointed)
    to_drop = _flat_with(evidence, marked.drop.pointed)
    both_ways = _flat_with(evidence, marked.keep.patches) & _flat_with(evidence, marked.drop.patches)
    return np.select([to_keep & ~to_drop, to_drop & ~to_keep, both_ways], [SUREST, -SUREST, odds], means)


def choose(evidence: Evidence, marked: Marked, odds: np.ndarray) -> np.ndarray:
    """Return whether each patch is kept."""
    scene = evidence.scene
    kept, dropped = certain(evidence, marked)
    odds = _evened(evidence, marked, odds, ~kept & ~dropped)
    gains = odds * scene.areas * (_CAPACITY_UNITS / max(scene.patches.shape) ** 2)
    gains[kept], gains[dropped] = _FIXED, -_FIXED
    ties = BORDER_COST * _CAPACITY_UNITS * evidence.ties
    chosen = minimum_cut(scene.links.ends, np.rint(ties), np.rint(gains))
    chosen |= _doubtful_holes(evidence, chosen, dropped | marked.drop.patches, odds)
    if marked.keep.patches.any():
        return attached(evidence, chosen | marked.keep.patches & scene.visible, marked.keep.patches)
    if chosen.any() or dropped.all():
        return chosen
    return ~dropped & (odds >= odds[~dropped].max() - RUNNERS_UP)
