"""Carry edits over to another cut of the picture: a three-way merge of label maps.

The base is the cut that the user began with. Pixels that they took from their base segment stay where they put them,
and all others follow the fresh cut.
"""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from segmenter.editing.drawn import Drawn, drawn_from, labels_of, runs_of
from segmenter.editing.overlaps import overlaps, pair_keys
from segmenter.editing.pixels import Sketch
from segmenter.labels.components import components
from segmenter.labels.measures import label_areas
from segmenter.result import Segmentation
from segmenter.runtime.arrays import NEIGHBOUR_SLICES

MAJORITY = 0.5
SLIVER_SHARE = 0.1
"""A fresh segment of which the edits leave less than this is only a rim around them."""
MOST_TRIES = 6
"""At finding the cut which, with the edits, has the number of segments that was asked for."""


class Carried(NamedTuple):
    drawn: Drawn
    fresh: Segmentation
    """The cut that the edits were put on."""
    lost: int
    """How many segments with a name or a colour of the user's have no heir."""


def _moved(base: np.ndarray, edited: np.ndarray) -> np.ndarray:
    """Mark the pixels that the user gave to another segment. Two segments are the same if each is most of the other."""
    table = overlaps(base, edited)
    successors, sources = table.best(base.max() + 1), table.swapped.best(edited.max() + 1)
    successors[sources[successors] != np.arange(len(successors))] = -1
    return successors[base] != edited


def _shifted(base: np.ndarray, fresh: np.ndarray) -> np.ndarray:
    """Mark the pixels in which two nested cuts differ only because each was smoothed by itself."""
    table = overlaps(base, fresh)
    is_nested = np.maximum(table.shares(), table.swapped.shares()) > MAJORITY
    suspects = np.isin(base, table.first[~is_nested]) & np.isin(fresh, table.second[~is_nested])
    unrelated = pair_keys(table.first[~is_nested], table.second[~is_nested])
    suspects[suspects] = np.isin(pair_keys(base[suspects], fresh[suspects]), unrelated)
    return suspects


def _hosts(edited: np.ndarray, fresh: np.ndarray, held: np.ndarray, heirs: np.ndarray) -> np.ndarray:
    """Return the label of each held pixel: that which its part borders within its own segment, or else the heir's."""
    parts, count = components(edited * held)
    touching, touched = [], []
    for here, there in NEIGHBOUR_SLICES:
        meets = held[here] & ~held[there] & (edited[here] == edited[there])
        touching.append(parts[here][meets])
        touched.append(fresh[there][meets])
    bordered = overlaps(np.concatenate(touching), np.concatenate(touched)).best(count)[parts[held]]
    return np.where(bordered > 0, bordered, heirs[edited[held]])


def _put_on(fresh: Segmentation, drawn: Drawn, edited: np.ndarray, held: np.ndarray) -> Carried:
    count = len(drawn.names) + 1
    heirs = overlaps(edited[~held], fresh.labels[~held]).best(count)
    left = label_areas(fresh.labels * ~held, fresh.count + 1)
    is_sliver = left < SLIVER_SHARE * np.append(0, fresh.areas)
    is_sliver[heirs] = False
    held = (held | is_sliver[fresh.labels]) & (edited != 0)

    sketch = Sketch(fresh, drawn_from(fresh))
    for label in np.flatnonzero((heirs == 0) & (label_areas(edited * held, count) > 0)).tolist():
        if label:  # The user made this segment, so no cut has it.
            heirs[label] = sketch.add_like(drawn, label)
    labels = fresh.labels.copy()
    labels[held] = _hosts(edited, fresh.labels, held, heirs)
    sketch.redraw(labels)

    table = overlaps(labels, edited)
    inherits = (heirs[table.second] == table.first) & (table.shares() > MAJORITY)
    worked = {row + 1 for row, name in enumerate(drawn.names) if name or drawn.painted[row]}
    kept = worked.intersection(table.second[inherits].tolist())
    for label in kept:
        sketch.name([heirs[label]], drawn.names[label - 1])
        if drawn.painted[label - 1]:
            sketch.recolor([heirs[label]], tuple(drawn.colors[label - 1]))
    return Carried(sketch.finished(set())[0], fresh, len(worked - kept))


def carried(drawn: Drawn, fresh: Segmentation, *, is_nested: bool) -> Carried:
    """Put the edits on a fresh cut. `is_nested` says that it only joins or splits the segments of their base."""
    assert drawn.base is not None
    base, edited = (labels_of(runs, fresh.labels.shape) for runs in (drawn.base, drawn.runs))
    held = _moved(base, edited)
    if is_nested:
        held |= _shifted(base, fresh.labels)
    return _put_on(fresh, drawn, edited, held)


def carried_to_count(drawn: Drawn, cut_into: Callable[[int], Segmentation], count: int, *, is_nested: bool) -> Carried:
    """Return the edits on that cut with which there are `count` segments, or as nearly so many as they allow."""
    tried: dict[int, Carried] = {}
    asked = max(1, count - len(drawn.names) + drawn.base_count)
    while asked not in tried and len(tried) < MOST_TRIES:
        tried[asked] = last = carried(drawn, cut_into(asked), is_nested=is_nested)
        lacking = count - len(last.drawn.names)
        if lacking > 0 and last.fresh.count < asked:  # The picture has no more.
            break
        asked = max(1, asked + lacking)
    return min(tried.values(), key=lambda one: abs(count - len(one.drawn.names)))


def with_base(drawn: Drawn, base: Segmentation) -> Drawn:
    return dataclasses.replace(drawn, base=runs_of(base.labels))
