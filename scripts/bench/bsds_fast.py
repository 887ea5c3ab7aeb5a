"""BSDS500's three scores for any cut of a merge tree, computed from superpixels instead of pixels, for tuning."""

from typing import NamedTuple

import numba
import numpy as np

from segmenter.labels.components import join


class Overlaps(NamedTuple):
    """How many pixels each superpixel shares with each drawn segment. Segments are numbered across annotators."""

    superpixel: np.ndarray
    segment: np.ndarray
    pixels: np.ndarray
    annotator: np.ndarray  # of each segment
    superpixels: int


def overlaps(superpixels: np.ndarray, truths: list[np.ndarray]) -> Overlaps:
    count = int(superpixels.max()) + 1
    tables = [
        np.bincount((truth.astype(np.int64) * count + superpixels).ravel(), minlength=(int(truth.max()) + 1) * count)
        for truth in truths
    ]
    table = np.concatenate(tables).reshape(-1, count)
    segment, superpixel = np.nonzero(table)
    annotator = np.repeat(np.arange(len(truths)), [len(one) // count for one in tables])
    return Overlaps(superpixel, segment, table[segment, superpixel].astype(float), annotator, count)


@numba.njit(nogil=True)
def _scores(groups: np.ndarray, shared: Overlaps) -> tuple[float, float, float]:
    annotators = shared.annotator[-1] + 1
    joint = np.zeros((len(shared.annotator), groups.max() + 1))
    for i in range(len(shared.superpixel)):
        joint[shared.segment[i], groups[shared.superpixel[i]]] += shared.pixels[i]
    found, drawn = joint.sum(0) / annotators, joint.sum(1)
    total = found.sum()
    covering = disagreeing = information = 0.0
    for segment in range(len(drawn)):
        best = 0.0
        for group in range(len(found)):
            both = joint[segment, group]
            if both > 0:
                best = max(best, both / (found[group] + drawn[segment] - both))
                disagreeing += both * (found[group] + drawn[segment] - 2 * both)
                information += both * np.log2(found[group] * drawn[segment] / both**2)
        covering += best * drawn[segment]
    return covering / total / annotators, 1 - disagreeing / total**2 / annotators, information / total / annotators


def scores_at(pairs: np.ndarray, heights: np.ndarray, shared: Overlaps, cuts: np.ndarray) -> np.ndarray:
    """Return (covering, Rand index, variation of information) for each cut height."""
    return np.array(
        [_scores(join(pairs[:done], shared.superpixels), shared) for done in np.searchsorted(heights, cuts)]
    )
