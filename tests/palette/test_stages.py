"""Each fast path beside a plain one."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from segmenter import Picture
from segmenter.imaging.color.cielab import pack
from segmenter.palette.extraction.averaging import area_sums, average
from segmenter.palette.extraction.cells import BLEND_WEIGHT, unrest_of
from segmenter.palette.extraction.placing import place
from segmenter.palette.extraction.sampling import take_samples, tally_every_pixel, tally_samples

SEEDS = pytest.mark.parametrize("seed", range(6))


def random_picture(rng, levels=256):
    rgba = rng.integers(0, levels, (*rng.integers(3, 24, 2), 4)).astype(np.uint8)
    return Picture(rgba[..., :3].copy(), rgba[..., 3].copy() if rng.random() < 0.5 else None)


@SEEDS
def test_averaging_matches_enlarging_and_then_taking_means(seed):
    rng = np.random.default_rng(seed)
    picture, (rows, columns) = random_picture(rng), rng.integers(1, 9, 2)
    alpha = np.full(picture.shape, 255) if picture.alpha is None else picture.alpha
    weighted = np.dstack([picture.rgb * alpha[..., None].astype(float), alpha]).repeat(rows, 0).repeat(columns, 1)
    means = weighted.reshape(rows, picture.shape[0], columns, picture.shape[1], 4).mean(axis=(1, 3))
    assert area_sums(picture, (rows, columns)) == pytest.approx(means * alpha.size)
    turned = Picture(*(None if one is None else np.rot90(one).copy() for one in (picture.rgb, picture.alpha)))
    assert (average(turned, (columns, rows)) == np.rot90(average(picture, (rows, columns)))).all()


@SEEDS
def test_both_tallies_match_a_plain_count(seed):
    picture = random_picture(np.random.default_rng(seed), levels=5)
    alpha = np.ones(picture.shape) if picture.alpha is None else picture.alpha
    packed, kinds = np.unique(pack(picture.rgb)[alpha > 0], return_inverse=True)
    for tally in (tally_every_pixel(picture), tally_samples(take_samples(picture))):
        assert tally.packed.tolist() == packed.tolist()
        assert tally.shares == pytest.approx(np.bincount(kinds, alpha[alpha > 0]) / alpha.sum())


@SEEDS
def test_unrest_is_the_third_nearest_neighbour_or_the_way_across_an_edge(seed):
    lab = (np.random.default_rng(seed).random((7, 8, 3)) + seed * np.arange(8)[:, None]).astype(np.float32)
    own = lab[3, 4]
    gaps = sorted(np.linalg.norm(lab[y, x] - own) for y in range(2, 5) for x in range(3, 6) if (y, x) != (3, 4))
    across = max((own - lab[3, 1]) @ (lab[3, 7] - own), (own - lab[0, 4]) @ (lab[6, 4] - own), 0)
    assert unrest_of(lab, np.ones((7, 8), bool))[3, 4] == pytest.approx(
        max(gaps[2], (BLEND_WEIGHT * across) ** 0.5), rel=1e-4
    )


@SEEDS
@pytest.mark.parametrize("locks", [0, 1])
def test_placing_finds_the_best_of_all_groupings(seed, locks):
    rng = np.random.default_rng(seed)
    lab, weights, locked = 100 * rng.random((7, 3)), rng.random(7), 100 * rng.random((locks, 3))

    def error(swatches):
        return (cdist(lab, swatches, "sqeuclidean").min(axis=1) * weights).sum()

    groupings = (
        np.array(labels) for labels in itertools.product(range(3), repeat=7) if {*range(locks, 3)} <= {*labels}
    )
    least = min(
        error([*locked, *(np.average(lab[labels == k], 0, weights[labels == k]) for k in range(locks, 3))])
        for labels in groupings
    )
    swatches = place(lab, weights, locked, 3)
    assert swatches[:locks] == pytest.approx(locked)
    assert error(swatches) == pytest.approx(least, rel=1e-4)
