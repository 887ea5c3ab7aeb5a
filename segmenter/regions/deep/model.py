"""The trained networks of the deep merge tree, from `scripts/train.py deep-regions`."""

import functools
from pathlib import Path
from typing import NamedTuple

from segmenter.features.deep.local import TOKEN_FEATURES
from segmenter.networks.dense import Network
from segmenter.networks.files import Weights, read_weights, weights_text
from segmenter.regions.deep.affinity import AFFINITY_FEATURES
from segmenter.regions.deep.edge_features import DEEP_PAIR_FEATURES
from segmenter.regions.deep.embedding import PROJECTED_FEATURES, WINDOW_FEATURES, Head
from segmenter.regions.pair_features import PAIR_FEATURES

MODEL_FILE = Path(__file__).with_name("model.json")
INPUTS = {
    "projection": TOKEN_FEATURES,
    "smooth part": PROJECTED_FEATURES,
    "window": WINDOW_FEATURES,
    "merging": (*PAIR_FEATURES, *DEEP_PAIR_FEATURES),
    "affinity": AFFINITY_FEATURES,
}
DIGITS = 4


class DeepModel(NamedTuple):
    head: Head
    merging: list[Network]  # an ensemble, whose first member also makes the early joins
    affinity: list[Network]  # an ensemble, whose mean logit is that of two regions lying apart
    bandwidth: float  # of the default cut


@functools.cache
def load_model() -> DeepModel:
    stages, constants = read_weights(MODEL_FILE, INPUTS)
    *head, merging, affinity = (stages[name] for name in INPUTS)
    return DeepModel(Head(*(network for (network,) in head)), merging, affinity, constants["bandwidth"])


def model_text(model: DeepModel) -> str:
    stages = zip(INPUTS, [*([network] for network in model.head), model.merging, model.affinity], strict=True)
    return weights_text(Weights(dict(stages), {"bandwidth": model.bandwidth}), INPUTS, DIGITS)
