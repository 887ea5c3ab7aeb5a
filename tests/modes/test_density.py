import platform
import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from segmenter.modes import density
from segmenter.modes.nearby import coalesce
from segmenter.runtime import jit
from segmenter.runtime.numba_hooks import private_kernel
from tests.support import plain


def random_cloud(seed, dimensions, count=700):
    rng = np.random.default_rng(seed)
    points = np.zeros((count, max(dimensions, density.FUSED)), np.float32)
    points[:, :dimensions] = rng.normal(size=(count, dimensions)) * rng.uniform(0.3, 12 / dimensions, dimensions)
    return points, rng.uniform(0.1, 3, count).astype(np.float32)


@pytest.mark.parametrize("count", [2, 31, 33, 700])
def test_the_widest_axes(count):
    points, _ = random_cloud(count, 7, count)
    extents = np.ptp(points, axis=0)
    expected = [(axis, points[:, axis].min(), extents[axis]) for axis in np.argsort(-extents)[:2]]
    assert density.widest_axes(points) == expected


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5, 6, 13])
@pytest.mark.parametrize("seed", range(3))
def test_kernel_sum_matches_float64(seed, dimensions):
    points, weights = random_cloud(seed, dimensions)
    moved, heights = density.step(density.estimate(points, weights, 7), points)
    expected, expected_heights = plain.mean_shift_step(points.astype(float), points.astype(float), weights, 1.0)
    np.testing.assert_allclose(moved, expected, atol=3e-5)
    np.testing.assert_allclose(heights, expected_heights, rtol=2e-5)


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("dimensions", [2, 7])
def test_truncated_kernels_match_float64(dimensions, flat):
    points, weights = random_cloud(4, dimensions)
    moved, _ = density.step(density.estimate(points, weights, 2, flat=flat), points)
    np.testing.assert_allclose(moved, plain.mean_shift_step(points, points, weights, 1.0, 2, flat)[0], atol=3e-5)


def test_a_query_out_of_reach_stays_put():
    points, weights = random_cloud(0, 2)
    moved, heights = density.step(density.estimate(points, weights, 3), points[:1] + 500)
    assert heights[0] == 0
    assert (moved == points[:1] + 500).all()


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_kernel_sum_vectorises():
    points, weights = random_cloud(0, 5)
    options = jit._PUBLIC_OPTIONS
    fresh = private_kernel(density.shift_within.py_func, options, is_lean=True)  # Cached code has no assembly.
    fresh(density.estimate(points, weights, 3), 0, 64, points[0], density.scratch(points))
    loops = re.split(r"^\.?LBB\w+:", fresh.inspect_asm(fresh.signatures[0]), flags=re.MULTILINE)
    assert any("cvttps2dq" in loop and len(re.findall(r"(subps|addps|fmadd\d+ps)", loop)) >= 15 for loop in loops)


@pytest.mark.parametrize("seed", range(4))
def test_coalescing_matches_a_plain_search_for_leaders(seed):
    points, weights = random_cloud(seed, 3, 300)
    leaders, expected = [], []
    for point in points:
        gaps = cdist([point], leaders)[0] if leaders else np.array([np.inf])
        expected.append(gaps.argmin() if gaps.min() <= 1.3 else len(leaders))
        leaders += [point] if gaps.min() > 1.3 else []
    centres, totals, groups = coalesce(points, weights, 1.3)
    assert groups.tolist() == expected
    np.testing.assert_allclose(totals @ centres, weights @ points, atol=1e-2)
