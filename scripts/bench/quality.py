"""Agreement with people's segmentations on BSDS500 val, at default settings."""

import numpy as np
from scoring import boundaries, bsds

import segmenter
from bench.common import as_released, in_grey, show
from bench.peers import felzenszwalb
from segmenter.result import origin_of

SCORES = "covering", "PRI", "VI"
CUTS = (-2.0, -1.6, -1.2)
"""Heights of the tree, from the default cut, around that at which the boundaries agree best."""
RELEASED_F = "import segmenter; from scoring import boundaries; print(boundaries.score({}, 'val').f)"


def show_scores(name: str, segment: bsds.Segment, *targets: str) -> tuple[float, ...]:
    figures = tuple(round(float(one), 3) for one in bsds.score(segment, "val"))
    for what, figure, target in zip(SCORES, figures, targets or [""] * len(SCORES), strict=True):
        show(f"{name}: {what}", figure, target)
    return figures


def boundary_scores() -> None:
    counts = []
    for rgb, truths in boundaries.cases("val"):
        result = segmenter.segment(rgb)
        tree = origin_of(result).analysis.tree
        others = [result.cut(tree.leaves - int(np.searchsorted(tree.heights, cut))) for cut in CUTS]
        counts.append([boundaries.counts(boundaries.borders(one.labels), truths) for one in (result, *others)])
    default, *at_cuts = (round(float(boundaries.measure(list(at_cut)).f), 3) for at_cut in zip(*counts, strict=True))
    released = float(as_released(RELEASED_F.format("lambda rgb: segmenter.segment(rgb).labels")))
    show("boundary F", default, f">= {released:.3f}", f"the release has {released:.3f}")
    show("boundary F at the best cut", max(at_cuts), "", f"{at_cuts} at {CUTS}")


def run() -> None:
    covering, rand, information = show_scores(
        "default", lambda rgb: segmenter.segment(rgb).labels, ">= 0.64", ">= 0.833", "<= 1.44"
    )
    show_scores("grey", lambda rgb: segmenter.segment(in_grey(rgb)).labels, ">= 0.6", ">= 0.81", "<= 1.62")
    no_worse = f">= {covering}", f">= {rand}", f"<= {information}"
    show_scores("auto", lambda rgb: segmenter.segment(rgb, range_bandwidth="auto").labels, *no_worse)
    show_scores("felzenszwalb", felzenszwalb)
    boundary_scores()
