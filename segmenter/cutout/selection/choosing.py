"""Choose the superpixels: networks give each a logit, and a minimum cut draws a short border on strong gradients."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from segmenter.cutout.selection.features import SelectionFeatures
from segmenter.cutout.selection.seeds import Marked
from segmenter.labels.components import join
from segmenter.networks.dense import SUREST, Network, predict, sigmoid

BORDER_COST = 0.1
"""A border without any gradient costs as much as a strip this wide, in shares of the long side, at a logit of 1."""
PLAIN_HOLE, LARGE_HOLE = -2.0, 0.2
"""An enclosed part stays a hole only at a lower logit than this, or above this share of the thing."""
RUNNERS_UP = 1.5
"""A box is drawn around something. If nothing stands out, the superpixels this close to the best logit are kept."""
_CAPACITY_UNITS = 2e7
"""The maximum flow takes whole numbers. The picture's area at a logit of 1 is at most so many."""
_FIXED = 2**28


def contested(features: SelectionFeatures, marked: Marked) -> np.ndarray:
    """Return the superpixels of flat areas that were pointed at both ways. There, the nearer mark wins."""
    return _flat_with(features, marked.keep.pointed) & _flat_with(features, marked.drop.pointed)


def _flat_with(features: SelectionFeatures, superpixels: np.ndarray) -> np.ndarray:
    return (np.bincount(features.flats, superpixels) > 0)[features.flats]


def certain(features: SelectionFeatures, marked: Marked) -> tuple[np.ndarray, np.ndarray]:
    """Return the superpixels that must be kept, and those that must go. One with both kinds of mark is in neither."""
    keep, drop = marked.keep, marked.drop
    kept = keep.superpixels & ~drop.superpixels | keep.pointed & ~drop.pointed
    dropped = drop.superpixels & ~keep.superpixels | drop.pointed & ~keep.pointed
    return kept & features.scene.visible, dropped | ~features.scene.visible


def judge(features: SelectionFeatures, marked: Marked, networks: list[Network], inputs: np.ndarray) -> np.ndarray:
    """Return each superpixel's logit of being wanted. `inputs` come from `SelectionFeatures.of_marks`."""
    kept, dropped = certain(features, marked)
    logits = np.empty(0)
    for network in networks:
        known = np.hstack([inputs, features.of_chances(marked, sigmoid(logits))]) if len(logits) else inputs
        logits = predict(network, known)
        logits[kept], logits[dropped] = SUREST, -SUREST
    return logits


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


def attached(features: SelectionFeatures, chosen: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """Leave out the islands that hold no anchor."""
    ends = features.scene.edges.ends
    parts = join(ends[chosen[ends].all(axis=1)], features.count)
    return chosen & np.isin(parts, parts[anchors])


def _doubtful_holes(
    features: SelectionFeatures, chosen: np.ndarray, dropped: np.ndarray, logits: np.ndarray
) -> np.ndarray:
    """Return the enclosed parts that are not plainly ground. Most are highlights, or patterns in its colour."""
    ends = features.scene.edges.ends
    parts = join(ends[~chosen[ends].any(axis=1)], features.count)
    is_open = np.bincount(parts, dropped | features.scene.rim) > 0
    sizes = np.bincount(parts, features.shares)
    mean_logits = np.bincount(parts, logits * features.shares) / sizes
    return (~is_open & (mean_logits > PLAIN_HOLE) & (sizes < LARGE_HOLE * features.shares[chosen].sum()))[parts]


def _evened(features: SelectionFeatures, marked: Marked, logits: np.ndarray, free: np.ndarray) -> np.ndarray:
    """A flat area has no border to offer, so it goes as a whole: the way that it was pointed at, if it was."""
    flats = features.flats
    weights = features.shares * free
    means = (np.bincount(flats, logits * weights) / np.maximum(np.bincount(flats, weights), 1e-12))[flats]
    to_keep = _flat_with(features, marked.keep.pointed)
    to_drop = _flat_with(features, marked.drop.pointed)
    both_ways = _flat_with(features, marked.keep.superpixels) & _flat_with(features, marked.drop.superpixels)
    return np.select([to_keep & ~to_drop, to_drop & ~to_keep, both_ways], [SUREST, -SUREST, logits], means)


def choose(features: SelectionFeatures, marked: Marked, logits: np.ndarray) -> np.ndarray:
    """Return whether each superpixel is kept."""
    scene = features.scene
    kept, dropped = certain(features, marked)
    logits = _evened(features, marked, logits, ~kept & ~dropped)
    gains = logits * scene.areas * (_CAPACITY_UNITS / max(scene.superpixels.shape) ** 2)
    gains[kept], gains[dropped] = _FIXED, -_FIXED
    ties = BORDER_COST * _CAPACITY_UNITS * features.ties
    chosen = minimum_cut(scene.edges.ends, np.rint(ties), np.rint(gains))
    chosen |= _doubtful_holes(features, chosen, dropped | marked.drop.superpixels, logits)
    if marked.keep.superpixels.any():
        return attached(features, chosen | marked.keep.superpixels & scene.visible, marked.keep.superpixels)
    if chosen.any() or dropped.all():
        return chosen
    return ~dropped & (logits >= logits[~dropped].max() - RUNNERS_UP)
