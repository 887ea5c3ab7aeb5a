"""What the dendrogram and the ridgeline show at first."""

import numpy as np
import pytest
from PyQt6.QtCore import QPointF

import segmenter
from segmenter.gui.plots.hierarchy import MOST_LEAVES, gather
from segmenter.gui.plots.tree_top import tree_top
from segmenter.modes.hierarchy import Level
from tests.support.project import ROOT


def crossings(lines):
    segments = lines.reshape(-1, 2, 2)
    bars = [(*sorted((a[0], b[0])), a[1]) for a, b in segments if a[1] == b[1]]
    stems = [(a[0], a[1]) for a, b in segments if b[1] > a[1]]
    goes_on = {(x, y) for x, y in stems if (x, y - 1) in stems}
    ends = {(end, y) for left, right, y in bars if left < right for end in (left, right)}
    return [(x, y) for x, y in goes_on - ends for left, right, height in bars if height == y and left < x < right]


def test_small_branches_fold_into_those_that_they_join():
    labels = [[0, 1, 2, 3, 4], [0, 1, 0, 1, 2], [0, 1, 0, 1, 1], [0] * 5]
    levels = [Level(1, np.array(one), np.arange(max(one) + 1.0)[:, None]) for one in labels]
    top = tree_top(levels, np.array([9.0, 5, 3, 2, 1]), 2)
    assert top.folded.tolist() == [2, 3]
    assert top.means.ravel() == pytest.approx([2 * 3 / 12, (5 + 3 * 2 + 4) / 8])


@pytest.mark.parametrize("style", ["regions", "poster"])
@pytest.mark.parametrize("name", ["coffee", "astronaut", "rocket"])
def test_the_whole_tree_and_a_real_valley(name, style):
    data = gather(segmenter.segment(ROOT / "sample_images" / f"{name}.jpg", style=style, method="hmac"))
    assert len(data.leaves) == MOST_LEAVES and data.top.folded.sum() == len(data.hierarchy.levels[0].modes)
    assert not crossings(data.top.lines)
    heights = data.hierarchy.ridgeline(*data.pair)[1]
    lower_peak = min(heights[0], heights[-1])
    assert lower_peak > 0.3 and 0.02 < heights.min() / lower_peak < 0.8


def test_a_click_above_the_computed_levels_reaches_that_level(app, photo):
    app.document.change(method="hmac")
    app.open(photo), app.do("insight_panel")
    plot = app.window.insight_panel.plots["hierarchy"]
    level = len(plot.data.hierarchy.levels) + 5
    plot.pick_level(QPointF(0, level))
    app.settle()
    assert plot.data.hierarchy.level == level


def test_one_cluster_can_be_drawn(app):
    app.document.change(style="poster", method="hmac", spatial_bandwidth=np.inf)
    app.open(np.full((20, 30, 3), 90, np.uint8)), app.do("insight_panel")
    assert app.window.insight_panel.plots["hierarchy"].data.pair == (0, 0)
