"""Objects as annotations of COCO (Lin et al. 2014), with run-length masks, which keep holes and every pixel."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from segmenter.classes.objects import Objects, bands_of
from segmenter.labels.measures import centroids_and_boxes
from segmenter.labels.runs import run_bounds

_BITS, _SIGN, _MORE, _FIRST_LETTER = 5, 0x10, 0x20, ord("0")
"""COCO spells a number five bits to a letter, the lowest first, with a flag on each letter but the last."""
_NUMBERS_KEPT = 2**16


@functools.lru_cache(_NUMBERS_KEPT)
def _spelled(number: int) -> str:
    rest, bits = divmod(number, 2**_BITS)
    if rest == (-1 if bits & _SIGN else 0):
        return chr(_FIRST_LETTER + bits)
    return chr(_FIRST_LETTER + _MORE + bits) + _spelled(rest)


def _column_runs(index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the object of each run down the columns, and its start and stop (runs, 2)."""
    owners, spans, position = [], [], np.min_scalar_type(index.size)
    for columns in bands_of(index.T.shape):
        band = np.ascontiguousarray(index[:, columns]).T.ravel()
        starts, stops = run_bounds(band)
        inside = band[starts] > 0
        owners.append(band[starts[inside]])
        spans.append((np.column_stack([starts, stops])[inside] + columns.start * len(index)).astype(position))
    return np.concatenate(owners), np.concatenate(spans)


def _counts(spans: np.ndarray, pixels: int) -> str:
    """Spell the lengths of the gaps and the runs in turn. From the fourth on, each is given less the last but one."""
    is_joined = spans[1:, 0] == spans[:-1, 1]  # A run may have been cut where two bands meet.
    edges = spans.ravel().astype(np.int64)
    if is_joined.any():
        edges = edges[np.concatenate([[True], ~is_joined.repeat(2), [True]])]
    edges = np.concatenate([[0], edges, [pixels]])
    counts = (edges[1:] - edges[:-1])[: -1 if edges[-2] == pixels else None]
    return "".join(map(_spelled, counts[:3].tolist() + (counts[3:] - counts[1:-2]).tolist()))


def annotations(objects: Objects) -> Iterator[dict[str, Any]]:
    """Yield that of each object, still without its own id and its image's."""
    index, count = objects.labels, len(objects.sizes)
    owners, spans = _column_runs(index)
    order = np.argsort(owners, kind="stable")
    ends = np.bincount(owners, minlength=count + 1).cumsum()
    _, boxes = centroids_and_boxes(index, count + 1)
    for row in range(count):
        own = spans[order[ends[row] : ends[row + 1]]]
        yield {
            "category_id": int(objects.classes[row]),
            "iscrowd": 0,
            "area": int(objects.sizes[row]),
            "bbox": boxes[row + 1].tolist(),
            "segmentation": {"size": index.shape, "counts": _counts(own, index.size)},
        }
