"""The vectorised primitives, against plain NumPy."""

import numba
import numpy as np
import pytest

from segmenter.runtime import arrays, floats, lanes


@numba.njit
def _all_three(row, other, start, ahead):
    return (
        lanes.matches(row, start - 3, 1, 5),
        lanes.differences(row, other, start, ahead),
        lanes.run_end(row, start),
    )


@pytest.mark.parametrize("length", [1, 15, 16, 17, 70])
def test_bits_of_labels(length):
    rng = np.random.default_rng(length)
    row, other = (rng.random((2, length)) < 0.1).cumsum(axis=1).astype(np.int32) % 3
    for start, ahead in np.ndindex(length, 3):
        near = row[np.clip(np.arange(start - 3, start + 2), 0, length - 1)] == 1
        unlike = [a != b for a, b in zip(row[start : start + lanes.LANES], other[start + ahead :], strict=False)]
        end = next((x for x in range(start, length) if row[x] != row[start]), length)
        bits = [sum(int(bit) << place for place, bit in enumerate(some)) for some in (near, unlike)]
        assert _all_three(row, other, start, ahead) == (*bits, end)


def test_powers_and_logarithms():
    both = numba.njit(lambda x: (floats.exp2(-x), floats.log(x)))
    values = np.geomspace(1e-7, 100, 500, dtype=np.float32)
    powers, logs = np.array([both(value) for value in values]).T
    np.testing.assert_allclose(powers, 2.0 ** -values.astype(float), rtol=5e-6)
    np.testing.assert_allclose(logs, np.log(values.astype(float)), atol=1e-5)


def test_extremes_and_tags():
    both = numba.njit(lambda a, b: (floats.lesser(a, b), floats.greater(a, b)))
    tag = numba.njit(lambda value, number: floats.tagged(value, number, 32))
    for number, (a, b) in enumerate(np.random.default_rng(0).normal(size=(32, 2)).astype(np.float32)):
        assert both(a, b) == both(float(a), float(b)) == (min(a, b), max(a, b))
        marked = np.float32(tag(a, number))
        assert (marked.view(np.int32) % 32, marked) == (number, pytest.approx(a, rel=4e-6))


@pytest.mark.parametrize("shape", [(1, 1), (7, 5), (900, 700)])
def test_arrays_in_bands(shape):
    values = np.random.default_rng(0).random(shape)[::-1]
    copy = arrays.copied(values)
    assert np.array_equal(copy, values)
    assert not np.shares_memory(copy, values)
    np.testing.assert_allclose(arrays.row_lengths(values), np.linalg.norm(values, axis=1))
