"""Score regions against BSDS500's annotators, by the measures of Arbelaez, Maire, Fowlkes and Malik 2011.

On the benchmark's own gPb-owt-ucm results this gives its published 0.588, 0.827 and 1.690.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.io

from scoring.files import ALL, data, listed, read

Segment = Callable[[np.ndarray], np.ndarray]
"""From an RGB picture to its label map."""


class Agreement(NamedTuple):
    covering: float  # of the drawn regions by the found ones; higher is better
    rand: float  # the share of pairs of pixels on which the two agree; higher is better
    information: float  # variation of information, in bits; lower is better


def cases(
    split: str, chosen: slice = ALL, drawing: str = "Segmentation"
) -> Iterator[tuple[np.ndarray, list[np.ndarray]]]:
    """Yield each photograph with a map from each of its annotators: "Segmentation" or "Boundaries"."""
    for path in listed(f"bsds500/images/{split}", "*.jpg")[chosen]:
        drawn = scipy.io.loadmat(data() / "bsds500" / "groundTruth" / split / f"{path.stem}.mat")["groundTruth"][0]
        yield read(path), [one[drawing][0, 0] for one in drawn]


def _entropy(counts: np.ndarray) -> float:
    shares = counts[counts > 0] / counts.sum()
    return -(shares * np.log2(shares)).sum()


def compare(labels: np.ndarray, truth: np.ndarray) -> Agreement:
    columns = int(truth.max()) + 1
    pairs = labels.ravel().astype(np.int64) * columns + truth.ravel()
    joint = np.bincount(pairs, minlength=(int(labels.max()) + 1) * columns).reshape(-1, columns).astype(float)
    found, drawn, total = joint.sum(1), joint.sum(0), labels.size
    overlap = joint / np.maximum(found[:, None] + drawn - joint, 1)
    disagreeing = (found @ found + drawn @ drawn) / 2 - (joint**2).sum()
    return Agreement(
        covering=drawn @ overlap.max(0) / total,
        rand=1 - disagreeing / (total * (total - 1) / 2),
        information=2 * _entropy(joint) - _entropy(found) - _entropy(drawn),
    )


def score(segment: Segment, split: str, chosen: slice = ALL) -> Agreement:
    """Covering is a mean over all annotations. The other two are means over the photographs."""
    by_photograph = []
    for rgb, truths in cases(split, chosen):
        labels = segment(rgb)
        by_photograph.append(np.array([compare(labels, truth) for truth in truths]))
    _, rand, information = np.mean([scores.mean(0) for scores in by_photograph], axis=0)
    return Agreement(np.concatenate(by_photograph)[:, 0].mean(), rand, information)
