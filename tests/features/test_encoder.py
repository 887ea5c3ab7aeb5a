"""The encoder against numbers from `transformers`' own model, and what it makes of odd pictures."""

import numpy as np
import pytest
from PIL import Image

from segmenter import Picture
from segmenter.features.deep import encoder, graph, weights
from segmenter.features.pooling import pool
from segmenter.imaging.pyramid import spread
from tests.support.project import ROOT

PLACES = [(0, 0), (3, 30), (20, 5), (11, 16)]
CHANNELS = [0, 100, 383]
THEIR_TOKENS = [[-1.038, -0.571, -14.634], [-0.391, 6.101, -6.049], [-2.057, 2.472, -5.72], [2.092, -1.731, -3.483]]
"""From `Dinov2Model` 5.27.1 on these pixels: for each kept block, one place's channels, through the final norm."""
THEIR_ATTENTION = [0.789, 4.893, 0.243, 0.484, 1.023, 2.187]
"""At the last of those places, as a ratio to each head's mean."""


@pytest.fixture(scope="module")
def pixels():
    rgb = np.array(Image.open(ROOT / "sample_images" / "coffee.jpg"))
    return encoder.scaled(rgb, (22, 32))


@pytest.fixture(scope="module")
def exact(model, pixels):
    unrounded = graph.build_graph(graph.read_tensors(weights.checked_content()), quantised=False)
    return encoder.run(encoder.start_session(unrounded, 1), pixels)


def test_the_graph_is_the_publishers_model(exact):
    ours = [exact.blocks[y, x, block, CHANNELS] for block, (y, x) in enumerate(PLACES)]
    np.testing.assert_allclose(ours, THEIR_TOKENS, atol=0.02)
    np.testing.assert_allclose(exact.attention[PLACES[-1]], THEIR_ATTENTION, rtol=0.02, atol=0.002)


def test_eight_bits_keep_the_tokens_directions(exact, pixels):
    found = encoder.run(encoder.session(), pixels).blocks
    lengths = np.linalg.norm(found, axis=3) * np.linalg.norm(exact.blocks, axis=3)
    assert ((found * exact.blocks).sum(axis=3) / lengths).mean(axis=(0, 1)).min() > 0.985


def test_threads_change_no_token(model, pixels):
    one, three = (encoder.run(encoder.start_session(encoder.built_graph(), count), pixels) for count in (1, 3))
    assert all(map(np.array_equal, one, three))


@pytest.mark.parametrize("shape", [(321, 481), (481, 321), (16, 16), (200, 4000), (1, 9000), (5000, 3), (1, 1)])
def test_every_shape_gets_about_the_same_work(shape):
    rows, columns = encoder.grid_shape(shape)
    assert rows * columns == pytest.approx(encoder.TOKENS, rel=0.03)
    if max(shape) / min(shape) <= 20:
        assert rows / columns == pytest.approx(shape[0] / shape[1], rel=0.07)


def test_colours_under_transparency_are_not_seen(model, photo):
    alpha = np.uint8(255) * (np.indices(photo.shape[:2])[1] < 120)
    hidden = np.where(alpha[..., None], photo, 255 - photo)
    assert (encoder.encode(Picture(photo, alpha), 60).blocks == encoder.encode(Picture(hidden, alpha), 60).blocks).all()


@pytest.mark.parametrize("seed", range(4))
def test_pooling_is_the_mean_over_pixels(seed):
    rng = np.random.default_rng(seed)
    grid, labels = rng.random((*rng.integers(1, 30, 2), 3), np.float32), rng.integers(4, size=(9, 8), dtype=np.int32)
    labels = labels.repeat(3, axis=1)
    enlarged = grid[np.ix_(spread(grid.shape[0], 9), spread(grid.shape[1], 24))]
    expected = [*(enlarged[labels == label].mean(axis=0) for label in range(4)), np.zeros(3)]
    np.testing.assert_allclose(pool(grid, labels, 5), expected, atol=1e-5)
