import itertools

import numpy as np
import pytest

import segmenter
from segmenter import modes
from segmenter.modes.cluster_merging import Merger
from tests.support import plain
from tests.support.scenes import agreement, blobs

UNMERGED = {"separability": 0, "coverage": 1}


@pytest.mark.parametrize("seed", range(4))
def test_levels_nest(seed):
    points = blobs(seed, dimensions=3, spread=2)[0]
    levels = modes.cluster(points, 0.7, "hmac", levels=60).hierarchy.levels
    assert len(levels) > 3
    assert len(levels[-1].modes) == 1
    for fine, coarse in itertools.pairwise(levels):
        assert len(set(zip(fine.labels, coarse.labels, strict=True))) == len(fine.modes) > len(coarse.modes)
        assert fine.scale < coarse.scale


def test_with_a_centre_for_each_point_the_first_level_is_mean_shift():
    points = blobs(1, spread=2)[0]
    found = modes.cluster(points, 1.0, "hmac", centres=len(points), **UNMERGED)
    assert agreement(found.labels, plain.mean_shift(points, 1.0)[0]) == 1


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7, 12])
def test_stops_at_the_target_count(count):
    assert len(modes.cluster(blobs(2, spread=2)[0], 0.6, "hmac", clusters=count).modes) == count


def test_separability_of_two_gaussians_is_the_analytic_one():
    hierarchy = modes.cluster([[0, 0], [3, 4]], 1, "hmac", weights=[3, 1], **UNMERGED).hierarchy
    along = np.linspace(0, 5, 21)
    density = 3 * np.exp(-(along**2) / 2) + np.exp(-((5 - along) ** 2) / 2)
    points, heights = hierarchy.ridgeline(0, 1)
    np.testing.assert_allclose(points, np.outer(along, [0.6, 0.8]), atol=1e-3)
    np.testing.assert_allclose(heights, density / density.max(), atol=1e-4)
    np.testing.assert_allclose(hierarchy.separability, [[0, 1 - density.min() / 3], [1 - density.min(), 0]], atol=1e-4)
    with pytest.raises(segmenter.SegmenterError, match="0 to 1"):
        hierarchy.ridgeline(0, 2)


def test_ridgelines_solve_their_equation_and_memberships_are_posteriors():
    points = blobs(0, count=2, size=30, spread=1.5)[0]
    found = modes.cluster(points, 2.0, "hmac", **UNMERGED)
    line, alpha = found.hierarchy.ridgeline(0, 1)[0], np.linspace(0, 1, 21)[:, None]
    first, second = (plain.mean_shift_step(line, points[found.labels == k], 1.0, 2.0)[0] for k in (0, 1))
    np.testing.assert_allclose((1 - alpha) * first + alpha * second, line, atol=0.01)
    heights = np.array([plain.mean_shift_step(points, points[found.labels == k], 1.0, 2.0)[1] for k in (0, 1)]).T
    np.testing.assert_allclose(found.hierarchy.memberships, heights / heights.sum(axis=1, keepdims=True), atol=1e-4)


def test_cliques_links_and_coverage():
    # 0 and 1 are tied and form a clique, which links to 2. 3 stands alone, and 4 is a far outlier nearest to 3.
    depths = np.full((5, 5), 9.0)
    depths[0, 1], depths[1, 2], depths[2, 1], depths[4, 3] = 0.1, 0.3, 0.2, 5
    merger = Merger(depths, np.log([1, 1, 8, 6, 0.5]), np.array([1, 1, 60, 37, 1.0]), 1)
    merger.by_separability(0.5)
    assert merger.heads.tolist() == [2, 2, 2, 3, 4]
    merger.by_coverage(0.95)
    assert merger.heads.tolist() == [2, 2, 2, 3, 3]
