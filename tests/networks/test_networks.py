"""The runtime against matrix products, and the file's checks."""

import itertools
import json

import numba
import numpy as np
import pytest

from segmenter import SegmenterError
from segmenter.cutout import model as cutout
from segmenter.networks.dense import SUREST, forward, packed, predict, predict_one
from segmenter.networks.files import read_weights, weights_text
from segmenter.regions import cost
from tests.support.plain import plain_outputs

SHIPPED = pytest.mark.parametrize(
    ("path", "inputs"),
    [(cost.MODEL_FILE, cost.INPUTS), *cutout.files_of("basic").items(), *cutout.files_of("deep").items()],
)


def random_network(widths, rng):
    return [rng.normal(size=(b, a + 1)).astype(np.float32) for a, b in itertools.pairwise(widths)]


@numba.njit
def one_by_one(network, rows):
    return [predict_one(network, rows[i]) for i in range(len(rows))]


@pytest.mark.parametrize("widths", [(7, 6, 4, 1), (3, 1), (10, 16, 1)])
def test_networks_of_any_size_are_matrix_products(widths):
    rng = np.random.default_rng(0)
    network, rows = random_network(widths, rng), rng.normal(size=(1500, widths[0])).astype(np.float32)
    expected = plain_outputs(network, rows)[:, 0]
    assert predict(network, rows) == pytest.approx(expected.clip(-SUREST, SUREST), abs=1e-3)
    assert one_by_one(packed(network), rows) == pytest.approx(expected, abs=1e-3)
    with pytest.raises(ValueError, match="inputs"):
        predict(network, rows[:, 1:])


def test_a_network_may_have_many_inputs_and_outputs():
    rng = np.random.default_rng(0)
    network, rows = random_network((301, 5, 9), rng), rng.normal(size=(300, 301))
    assert forward(network, rows) == pytest.approx(plain_outputs(network, rows), abs=1e-3)


@SHIPPED
def test_every_network_is_written_as_it_is_read(path, inputs):
    assert weights_text(read_weights(path, inputs), inputs) == path.read_text()


@pytest.mark.parametrize("features", ["basic", "deep"])
def test_the_cut_outs_networks_keep_their_places(features):
    assert cutout.model_texts(cutout.load_model(features)) == {
        one: one.read_text() for one in cutout.files_of(features)
    }


@SHIPPED
def test_no_two_inputs_share_a_name(path, inputs):
    assert all(len(set(names)) == len(names) for names in inputs.values())


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda stored: stored["stages"]["border"]["inputs"].reverse(), "input 1 of the stage 'border' is 'drop"),
        (lambda stored: stored["stages"]["border"]["inputs"].pop(), "is None, and not 'drop mark around and alike'"),
        (lambda stored: stored["stages"]["border"]["networks"][0][0].pop(), "do not fit together"),
        (lambda stored: stored["stages"].pop("border"), "its stages are"),
        (lambda stored: stored.update(version=2), "version 2"),
        (lambda stored: stored.clear(), "damaged"),
    ],
)
def test_a_mismatch_is_an_error_on_loading(tmp_path, change, said):
    stored = json.loads((cutout.FOLDERS["basic"] / "model.json").read_text())
    change(stored)
    (tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(SegmenterError, match=f"model.json cannot be used: .*{said}"):
        cutout.load_model("basic", tmp_path)
