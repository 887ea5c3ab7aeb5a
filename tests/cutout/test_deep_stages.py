"""What deep features add, against plain versions. Noise stands in for tokens, so they need no model."""

import cv2
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from segmenter import Picture
from segmenter.cutout.cutter import Cutter
from segmenter.cutout.deep import head, likeness
from segmenter.cutout.model import load_model
from segmenter.features.deep import encoder
from segmenter.settings.segmentation import make_settings
from segmenter.styles.regions import analyse
from tests.support.plain import plain_outputs

ROWS, COLUMNS = 7, 10


@pytest.fixture(scope="module")
def tokens():
    rng = np.random.default_rng(0)
    blocks = rng.normal(1, 2, (ROWS, COLUMNS, 4, 6)) @ rng.normal(0, 0.4, (6, 384)) + rng.normal(
        size=(ROWS, COLUMNS, 4, 384)
    )
    return encoder.Tokens(blocks.astype(np.float32), rng.random((ROWS, COLUMNS, 6), np.float32))


def centred(tokens, block):
    rows = tokens.blocks[:, :, block].reshape(-1, 384).astype(float)
    rows -= rows.mean(axis=0)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def plain_cosines(tokens):
    last = centred(tokens, 3)
    hat = last @ np.linalg.solve(last.T @ last + likeness.RIDGE * len(last) / 384 * np.eye(384), last.T)
    plain = [1 - cdist(centred(tokens, block), centred(tokens, block), "cosine") for block in (1, 2, 3)]
    return np.array([*plain, hat / np.sqrt(np.outer(hat.diagonal(), hat.diagonal()))])


@pytest.mark.parametrize("seed", range(3))
def test_tokens_are_compared_by_their_cosines(tokens, seed):
    rng = np.random.default_rng(seed)
    sources = rng.random(ROWS * COLUMNS) < 0.1
    weights = rng.dirichlet(np.ones(ROWS * COLUMNS)) * ~sources
    means, highest = likeness.Likeness(tokens).compare(weights, sources)
    assert means == pytest.approx(plain_cosines(tokens) @ weights, abs=0.005)
    assert highest == pytest.approx(plain_cosines(tokens)[:, sources].max(axis=1), abs=0.005)


def test_look_alikes_are_the_nearest_other_tokens(tokens):
    cosines, values = plain_cosines(tokens)[2], np.random.default_rng(0).random(ROWS * COLUMNS)
    np.fill_diagonal(cosines, -2)
    ties = np.exp(cosines / likeness.TEMPERATURE) * (cosines >= np.sort(cosines)[:, [-likeness.LOOK_ALIKES]])
    assert likeness.Likeness(tokens).spread(values) == pytest.approx(ties @ values / ties.sum(axis=1), abs=1e-4)


def test_the_head_is_two_convolutions_with_context(tokens):
    layers, alike = head.Head(*load_model("deep").head), likeness.Likeness(tokens).alike

    def window(grid, y, x, step):
        padded = np.pad(grid, ((step, step), (step, step), (0, 0)), "edge")
        return padded[y : y + 2 * step + 1 : step, x : x + 2 * step + 1 : step].ravel()

    def at_each(layer, inputs):
        return np.array([[plain_outputs(layer, inputs(y, x)) for x in range(COLUMNS)] for y in range(ROWS)])

    projected = plain_outputs(layers.projection, tokens.blocks.reshape(ROWS, COLUMNS, -1))
    given = np.dstack([projected, head.given_features(tokens)])
    hidden = at_each(layers.window, lambda y, x: window(given, y, x, 1)).clip(0)
    rows = hidden.reshape(ROWS * COLUMNS, -1)
    attended = np.average(rows, axis=0, weights=tokens.attention.sum(axis=2).ravel())

    def context_inputs(y, x):
        token = y * COLUMNS + x
        return np.hstack([window(hidden, y, x, 2), alike.weights[token] @ rows[alike.tokens[token]], attended])

    known = np.dstack([projected, hidden, at_each(layers.context, context_inputs).clip(0)])
    smooth, detail = plain_outputs(layers.smooth_part, known), plain_outputs(layers.detail, known)
    expected = cv2.resize(smooth[..., 0], None, fx=4, fy=4)
    for y, x in np.ndindex(ROWS, COLUMNS):
        expected[4 * y : 4 * y + 4, 4 * x : 4 * x + 4] += detail[y, x, :16].reshape(4, 4)
    maps = head.map_things(tokens, alike, layers)
    assert maps.subject == pytest.approx(expected, abs=1e-2)
    corner = smooth[0, 0, 1:] + detail[0, 0, 16::4]
    assert maps.embedding[0, 0] == pytest.approx(corner / np.linalg.norm(corner), abs=1e-3)


def test_marks_are_obeyed_whatever_the_tokens_say(photo, tokens, monkeypatch):
    monkeypatch.setattr(encoder, "session", lambda: None)
    monkeypatch.setattr(encoder, "encode", lambda picture: tokens)
    cutter = Cutter(analyse(Picture(photo), make_settings({"features": "deep"})), load_model("deep"))
    marks = np.zeros(photo.shape[:2], np.uint8)
    marks[50, [40, 100, 160]], marks[110, [40, 100]] = 1, 2
    for subject in (False, True):
        alpha = cutter.matte(marks, subject)
        assert (alpha[marks > 0] == 255 * (marks[marks > 0] == 1)).all()
    assert 0 <= cutter.subject_doubt() <= 1
