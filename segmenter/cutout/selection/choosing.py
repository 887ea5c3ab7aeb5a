"""Choose the superpixels: networks give each a logit, and a minimum cut draws a short border on strong gradients."""

from typing import NamedTuple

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
PLAIN_ISLAND, SMALL_ISLAND = 4.0, 0.15
"""An unmarked island stays only at a higher logit than this, or above this share of the largest one."""
NEARLY_ALL = 0.9
"""Of what a transparent picture shows."""
MERE_GUESS = 0.4
"""A subject that overlaps its map by less than this is none."""
RUNNERS_UP = 1.5
"""A box is drawn around something. If nothing stands out, the superpixels this close to the best logit are kept."""
_CAPACITY_UNITS = 2e7
"""The maximum flow takes whole numbers. The picture's area at a logit of 1 is at most so many."""
_FIXED = 2**28


class Selection(NamedTuple):
    """What was decided for each superpixel."""

    chosen: np.ndarray
    chances: np.ndarray
    marked: Marked
    disputed: np.ndarray  # where each pixel follows the nearer mark

    @property
    def shown(self) -> np.ndarray:
        """The chances, pulled to the side that was chosen."""
        return (self.chances + 3 * self.chosen).astype(np.float32) / 4


class Fixed(NamedTuple):
    """The superpixels that must be kept, and those that must go."""

    kept: np.ndarray
    dropped: np.ndarray

    @property
    def free(self) -> np.ndarray:
        return ~self.kept & ~self.dropped


def contested(features: SelectionFeatures, marked: Marked) -> np.ndarray:
    """Return the superpixels of flat areas that were pointed at both ways. There, the nearer mark wins."""
    return flat_with(features, marked.keep.pointed) & flat_with(features, marked.drop.pointed)


def flat_with(features: SelectionFeatures, superpixels: np.ndarray) -> np.ndarray:
    return (np.bincount(features.flats, superpixels) > 0)[features.flats]


def certain(features: SelectionFeatures, marked: Marked) -> Fixed:
    """Return what the marks decide. A superpixel with both kinds of mark stays free."""
    keep, drop = marked.keep, marked.drop
    kept = keep.superpixels & ~drop.superpixels | keep.pointed & ~drop.pointed
    dropped = drop.superpixels & ~keep.superpixels | drop.pointed & ~keep.pointed
    return Fixed(kept & features.scene.visible, dropped | ~features.scene.visible)


def judge(
    features: SelectionFeatures, marked: Marked, networks: list[Network], inputs: np.ndarray, fixed: Fixed
) -> np.ndarray:
    """Return each superpixel's logit of being wanted. Each later network also sees the judgement of the one before."""
    logits, free = np.where(fixed.kept, SUREST, -SUREST).astype(np.float32), fixed.free
    known = inputs = inputs[free]
    for network in networks:
        if network is not networks[0]:
            known = np.hstack([inputs, features.of_chances(marked, sigmoid(logits))[free]])
        logits[free] = predict(network, known)
    return logits


def _by_maximum_flow(ends: np.ndarray, ties: np.ndarray, gains: np.ndarray) -> np.ndarray:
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


def minimum_cut(ends: np.ndarray, ties: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Return the smallest set of nodes with the most summed gain, less the ties that it cuts. All are whole numbers.

    A node whose gain outweighs all its ties needs no search, and only pulls at its neighbours.
    """
    count, (first, second) = len(gains), ends.T
    plain = abs(gains) > np.bincount(ends.ravel(), ties.repeat(2), count)
    sides = np.sign(gains) * plain
    pulls = np.bincount(first, ties * sides[second], count) + np.bincount(second, ties * sides[first], count)
    chosen, within, numbers = gains > 0, ~plain[first] & ~plain[second], np.cumsum(~plain) - 1
    if not plain.all():
        chosen[~plain] = _by_maximum_flow(numbers[ends[within]], ties[within], (gains + pulls)[~plain])
    return chosen


def _parts(features: SelectionFeatures, members: np.ndarray) -> np.ndarray:
    """Number the connected parts of some superpixels. Each of the others is a part by itself."""
    ends = features.scene.edges.ends
    return join(ends[members.take(ends[:, 0]) & members.take(ends[:, 1])], features.count)


def _sizes_and_means(
    features: SelectionFeatures, parts: np.ndarray, logits: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each part's share of the picture, and its mean logit."""
    sizes = np.bincount(parts, features.shares)
    return sizes, np.bincount(parts, logits * features.shares) / sizes


def attached(features: SelectionFeatures, chosen: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """Leave out the islands that hold no anchor."""
    parts = _parts(features, chosen)
    return chosen & (np.bincount(parts, anchors) > 0)[parts]


def _doubtful_holes(
    features: SelectionFeatures, chosen: np.ndarray, dropped: np.ndarray, logits: np.ndarray
) -> np.ndarray:
    """Return the enclosed parts that are not plainly ground. Most are highlights, or patterns in its colour."""
    parts = _parts(features, ~chosen)
    is_open = np.bincount(parts, dropped | features.scene.rim) > 0
    sizes, mean_logits = _sizes_and_means(features, parts, logits)
    return (~is_open & (mean_logits > PLAIN_HOLE) & (sizes < LARGE_HOLE * features.shares[chosen].sum()))[parts]


def _evened(features: SelectionFeatures, marked: Marked, logits: np.ndarray, free: np.ndarray) -> np.ndarray:
    """A flat area has no border to offer, so it goes as a whole: the way that it was pointed at, if it was."""
    flats = features.flats
    weights = features.shares * free
    means = (np.bincount(flats, logits * weights) / np.maximum(np.bincount(flats, weights), 1e-12))[flats]
    to_keep = flat_with(features, marked.keep.pointed)
    to_drop = flat_with(features, marked.drop.pointed)
    both_ways = flat_with(features, marked.keep.superpixels) & flat_with(features, marked.drop.superpixels)
    return np.select([to_keep & ~to_drop, to_drop & ~to_keep, both_ways], [SUREST, -SUREST, logits], means)


def cut(features: SelectionFeatures, marked: Marked, logits: np.ndarray, fixed: Fixed) -> np.ndarray:
    """Return the superpixels within the cheapest border, with the holes filled that are not plainly ground."""
    scene = features.scene
    gains = logits * scene.areas * (_CAPACITY_UNITS / max(scene.superpixels.shape) ** 2)
    gains[fixed.kept], gains[fixed.dropped] = _FIXED, -_FIXED
    ties = BORDER_COST * _CAPACITY_UNITS * features.ties
    chosen = minimum_cut(scene.edges.ends, np.rint(ties), np.rint(gains))
    return chosen | _doubtful_holes(features, chosen, fixed.dropped | marked.drop.superpixels, logits)


def specks(features: SelectionFeatures, chosen: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """Return the islands that are small beside the largest one, and not plainly wanted."""
    parts = _parts(features, chosen)
    sizes, mean_logits = _sizes_and_means(features, parts, logits)
    small = sizes < SMALL_ISLAND * sizes[parts[chosen]].max(initial=0)
    return chosen & (small & (mean_logits < PLAIN_ISLAND))[parts]


def choose(features: SelectionFeatures, marked: Marked, logits: np.ndarray) -> np.ndarray:
    """Return whether each superpixel is kept."""
    fixed = certain(features, marked)
    logits = _evened(features, marked, logits, fixed.free)
    chosen = cut(features, marked, logits, fixed)
    if marked.keep.superpixels.any():
        return attached(features, chosen | marked.keep.superpixels & features.scene.visible, marked.keep.superpixels)
    if not chosen.any() and fixed.free.any():
        chosen = fixed.free & (logits >= logits[fixed.free].max() - RUNNERS_UP)
    return chosen & ~specks(features, chosen, logits)


def _as_subject(features: SelectionFeatures, chosen: np.ndarray) -> np.ndarray:
    """A picture that is cut out already stays whole. Of a subject that is only a guess, keep the largest part."""
    visible = features.scene.visible
    if not visible.all() and features.shares[chosen].sum() > NEARLY_ALL * features.shares[visible].sum():
        return visible.copy()
    if features.overlap_with_subject(chosen) > MERE_GUESS:
        return chosen
    parts = _parts(features, chosen)
    return chosen & (parts == np.bincount(parts, features.shares * chosen).argmax())


def select(features: SelectionFeatures, marked: Marked, networks: list[Network]) -> Selection:
    """Make a first selection, from marks that were all made before any result was seen."""
    logits = judge(features, marked, networks, features.of_marks(marked), certain(features, marked))
    logits = features.with_subject(logits, marked)
    chosen = choose(features, marked, logits)
    if marked.is_empty:
        chosen = _as_subject(features, chosen)
    return Selection(chosen, sigmoid(logits), marked, contested(features, marked))
