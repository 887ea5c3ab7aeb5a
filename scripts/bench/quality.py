"""Agreement with people's segmentations on BSDS500 val, at default settings."""

from collections.abc import Callable

import numpy as np
from skimage.segmentation import felzenszwalb

import segmenter
from bench.common import as_released, in_grey, scorer, show
from segmenter.result import origin_of

SCORES = "covering", "PRI", "VI"
CUTS = (-2.0, -1.6, -1.2)
"""Heights of the tree, from the default cut, around that at which the boundaries agree best."""
RELEASED_F = "import segmenter; from bench.common import scorer; print(scorer('boundaries').score({}, 'val')[0])"


def show_scores(name: str, segment: Callable[[np.ndarray], np.ndarray], *targets: str) -> tuple[float, ...]:
    figures = tuple(round(float(one), 3) for one in scorer("bsds").score(segment, "val"))
    for what, figure, target in zip(SCORES, figures, targets or [""] * len(SCORES), strict=True):
        show(f"{name}: {what}", figure, target)
    return figures


def boundaries() -> None:
    tool = scorer("boundaries")
    totals = np.zeros((1 + len(CUTS), 4))
    for rgb, truths in tool.cases("val"):
        result = segmenter.segment(rgb)
        tree = origin_of(result).analysis.tree
        others = [result.cut(tree.leaves - int(np.searchsorted(tree.heights, cut))) for cut in CUTS]
        totals += [tool.counts(tool.borders(one.labels), truths) for one in (result, *others)]
    default, *at_cuts = (round(float(tool.measure(one)[0]), 3) for one in totals)
    released = float(as_released(RELEASED_F.format("lambda rgb: segmenter.segment(rgb).labels")))
    show("boundary F", default, f">= {released + 0.02:.3f}", f"the release has {released:.3f}")
    show("boundary F at the best cut", max(at_cuts), "", f"{at_cuts} at {CUTS}")


def run() -> None:
    covering, rand, information = show_scores(
        "default", lambda rgb: segmenter.segment(rgb).labels, ">= 0.64", ">= 0.833", "<= 1.44"
    )
    show_scores("grey", lambda rgb: segmenter.segment(in_grey(rgb)).labels, ">= 0.6", ">= 0.81", "<= 1.62")
    no_worse = f">= {covering}", f">= {rand}", f"<= {information}"
    show_scores("auto", lambda rgb: segmenter.segment(rgb, range_bandwidth="auto").labels, *no_worse)
    show_scores("felzenszwalb", lambda rgb: felzenszwalb(rgb, scale=600, sigma=0.8, min_size=1000))
    boundaries()
