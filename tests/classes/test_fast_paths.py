"""Each fast path of a classifier, against a plain version."""

import cv2
import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse
from skimage.color import rgb2lab
from sklearn.linear_model import LogisticRegression

import segmenter
from segmenter.classes import deciding, filters, fitting, logits, picking, planes, scales
from segmenter.classes.classifier import trained_of
from segmenter.classes.layout import CHANNELS, COARSE, FINE, HIDDEN, MOST_SAMPLES, TOKEN_BLOCKS
from segmenter.features.deep.graph import WIDTH
from segmenter.networks.dense import product
from tests.support.class_scenes import blobs, stroked

SEEDS = pytest.mark.parametrize("seed", range(4))


def resized(stack, shape):
    return np.stack([cv2.resize(plane.copy(), shape[::-1]) for plane in stack.transpose(1, 0, 2)], axis=1)


def whole(stack):
    return stack.rows(0, stack.shape[0])


def test_the_layout_fits_the_encoder():
    assert WIDTH * len(TOKEN_BLOCKS) == CHANNELS


@SEEDS
def test_products(seed):
    rng = np.random.default_rng(seed)
    rows, inner, columns = rng.integers(1, 40, 3)
    left, right = rng.normal(size=(rows, inner)), rng.normal(size=(columns, inner)).T
    assert np.allclose(product(left, right), left @ right, atol=1e-4)


@SEEDS
def test_enlarging_by_bands_and_at_points(seed):
    rng = np.random.default_rng(seed)
    stack = rng.random((rng.integers(1, 9), 3, rng.integers(1, 9)), np.float32)
    shape = tuple(rng.integers(9, 50, 2).tolist())
    plain, large = resized(stack, shape), planes.enlarged(planes.held(stack), shape)
    assert np.allclose(np.vstack([large.rows(0, 4), large.rows(4, 5), large.rows(5, shape[0])]), plain, atol=1e-5)
    y, x = rng.integers(0, shape, (30, 2)).T
    assert np.allclose(planes.interpolated(stack, y, x, shape).T, plain[y, :, x], atol=1e-5)


@SEEDS
def test_fine_responses_by_bands_and_at_points(seed):
    rng = np.random.default_rng(seed)
    rgb = rng.integers(0, 256, (*rng.integers(3, 30, 2), 3), np.uint8)
    sharp = np.pad(rgb2lab(rgb), ((1, 1), (1, 1), (0, 0)), "edge")
    lab = scipy.ndimage.gaussian_filter(sharp, filters.SIGMA, mode="nearest", radius=2, axes=(0, 1))
    light = lab[..., 0]
    dy, dx = np.gradient(light)
    dyy, dxx = (scipy.ndimage.correlate1d(light, [1, -2, 1], axis) for axis in (0, 1))
    dxy = np.gradient(dy, axis=1)
    curvatures = 2 * np.linalg.eigvalsh(np.moveaxis([[dxx, dxy], [dxy, dyy]], (0, 1), (2, 3)))[..., ::-1]
    gradient = np.log(np.hypot(dx, dy) + filters.CALM)
    plain = np.dstack([(sharp + lab) / 2, gradient, np.sign(curvatures) * np.log1p(abs(curvatures))])[1:-1, 1:-1]

    bands = np.vstack([filters.fine_rows(rgb, 0, 2), filters.fine_rows(rgb, 2, len(rgb))])
    assert np.allclose(bands.transpose(0, 2, 1), plain, atol=0.03)
    y, x = np.indices(rgb.shape[:2]).reshape(2, -1)
    assert np.allclose(filters.fine_at(rgb, y, x).T, bands[y, :, x], atol=1e-3)


def test_sums_by_scale_are_those_of_enlarged_features():
    weights = trained_of(segmenter.teach([stroked(blobs(0))], features="basic")).weights
    stacks = scales.Scales(blobs(1, (70, 93))[0]).whole()
    features = np.empty((1, 0, 1), np.float32)
    for stack in stacks[::-1]:
        own = whole(stack)
        lowest, highest = weights.ranges[:, -features.shape[1] - own.shape[1] :][:, : own.shape[1], None]
        coarser = [resized(features, stack.shape)] if features.size else []
        features = np.concatenate([own.clip(lowest, highest), *coarser], axis=1)
    assert features.shape[1] == len(FINE) + len(COARSE) * (len(stacks) - 1)
    plain = np.einsum("uf,yfx->yux", weights.first, features) + weights.biases[:, None]
    plain[:, HIDDEN:] += [[1], [2], [3]]
    found = logits.units(weights, stacks, np.float32([[[1], [2], [3]]]))
    assert np.allclose(np.vstack([found.rows(0, 33), found.rows(33, 70)]), plain, atol=0.01)


@pytest.mark.parametrize("band_values", [500, 2**19])
def test_the_guided_filter_is_a_least_squares_fit_in_each_window(band_values, monkeypatch):
    monkeypatch.setattr(planes, "BAND_VALUES", band_values)
    rng, (height, width), window = np.random.default_rng(0), (28, 36), deciding.WINDOW
    weights = trained_of(segmenter.teach([stroked(blobs(0))], features="basic")).weights
    units = rng.normal(0, 1, (height, HIDDEN + 3, width)).astype(np.float32)
    lab = rng.normal([[50], [0], [0]], 9, (height, 3, width)).astype(np.float32)
    votes = deciding.vote(planes.Stack((height, width), lambda a, b: units[a:b].copy()), weights, planes.held(lab))

    own = np.einsum("ch,yhx->yxc", weights.second, units[:, :HIDDEN].clip(0)) + units[:, HIDDEN:].transpose(0, 2, 1)
    chances = np.exp(own) / np.exp(own).sum(axis=2, keepdims=True)
    assert np.array_equal(votes.best, own.argmax(axis=2))
    rim = [(window - 1,) * 2] * 2 + [(0, 0)]  # Blocks are 2 x 2 pixels here.
    colors, chances = (np.pad(one, rim, "symmetric") for one in (lab.transpose(0, 2, 1), chances))
    fits = np.empty((height // 2, 3, 4, width // 2))
    for y, x in np.ndindex(height // 2, width // 2):
        guide, target = (one[2 * y :, 2 * x :][: 2 * window, : 2 * window].reshape(-1, 3) for one in (colors, chances))
        centred = guide - guide.mean(axis=0)
        factors = np.linalg.solve(centred.T @ centred + len(guide) * deciding.FLATNESS * np.eye(3), centred.T @ target)
        fits[y, :, :, x] = np.vstack([factors, target.mean(axis=0) - guide.mean(axis=0) @ factors]).T
    fits = scipy.ndimage.uniform_filter(fits, (window, 1, 1, window)).reshape(height // 2, 12, -1)
    assert np.allclose(votes.fits, fits, atol=1e-3)

    large = resized(votes.fits.copy(), (height, width)).reshape(height, 3, 4, width)
    scores = (large[:, :, :3] * lab[:, None]).sum(axis=2) + large[:, :, 3]
    scores += (votes.best[:, None] == np.arange(3)[:, None]) * (votes.say[:, None] / 255 * deciding.FULL_SAY)
    decision, ranked = deciding.decide(votes, planes.held(lab)), np.sort(scores, axis=1)
    assert (decision.labels == scores.argmax(axis=1)).mean() > 0.998
    assert np.allclose(decision.doubt, 255 * (1 - ranked[:, -1] + ranked[:, -2]).clip(0), atol=1.1)


@SEEDS
def test_the_regression_on_blended_tokens_is_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    features, tokens = rng.normal(size=(5, 200)).astype(np.float32), rng.normal(size=(7, 30)).astype(np.float32)
    blend = scipy.sparse.random_array((200, 30), density=0.1, format="csr", dtype=np.float32, random_state=rng)
    rows = np.hstack([features.T, blend @ tokens.T])
    truth = (rows @ rng.normal(size=(12, 3)) + rng.normal(size=(200, 3))).argmax(axis=1)
    own, theirs = fitting.fit_logistic(features, tokens, blend, np.eye(3, dtype=np.float32)[truth].T)
    plain = LogisticRegression(C=1 / (200 * fitting.PENALTY), tol=1e-8, max_iter=1000).fit(rows, truth)
    assert np.allclose(np.hstack([own[:, :-1], theirs]), plain.coef_, atol=0.01)


@SEEDS
def test_samples_are_marked_visible_pixels_and_their_unmarked_neighbours(seed):
    rng = np.random.default_rng(seed)
    shape, count = tuple(rng.integers(20, 700, 2).tolist()), rng.choice([2, 40])
    marks = (rng.integers(1, count + 1, shape) * (rng.random(shape) < 0.3)).astype(np.uint8)
    marks[3, 3] = count + 1
    alpha = np.uint8(rng.random(shape) < 0.8)
    alpha[3, 3] = 1
    y, x, classes, is_marked = picking.picked(marks, segmenter.Picture(np.zeros((*shape, 3), np.uint8), alpha))
    assert np.array_equal(marks[y, x], classes * is_marked)
    assert alpha[y, x].all()
    assert set(classes[is_marked]) == set(marks[alpha > 0]) - {0}
    assert len(set(zip(y[is_marked], x[is_marked], strict=True))) == is_marked.sum() < len(y) <= MOST_SAMPLES
