"""The cut-out's trained networks, from `scripts/train.py cutout`."""

import functools
from pathlib import Path
from typing import NamedTuple

from segmenter.cutout.matting.band import BAND_FEATURES
from segmenter.cutout.selection.features import CHANCE_FEATURES, MARK_FEATURES, PICTURE_FEATURES
from segmenter.networks.dense import Network
from segmenter.networks.files import Weights, read_weights, weights_text

MODEL_FILE = Path(__file__).with_name("model.json")
INPUTS = {
    "first selection": PICTURE_FEATURES + MARK_FEATURES,
    "second selection": PICTURE_FEATURES + MARK_FEATURES + CHANCE_FEATURES,
    "border": BAND_FEATURES,
}


class CutOutModel(NamedTuple):
    selection: list[Network]  # each judges the superpixels afresh, knowing the judgement of the one before
    border: Network


@functools.cache
def load_model(path: Path = MODEL_FILE) -> CutOutModel:
    stages = read_weights(path, INPUTS).stages
    *selection, border = (stages[name][0] for name in INPUTS)
    return CutOutModel(selection, border)


def model_text(model: CutOutModel) -> str:
    networks = zip(INPUTS, [*model.selection, model.border], strict=True)
    return weights_text(Weights({name: [network] for name, network in networks}, {}), INPUTS)
