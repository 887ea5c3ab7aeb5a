"""Find a picture's subject, and the faces of people and animals, by a logistic regression on each token.

`scripts/train.py emphasis` writes its weights. The map is coarse; the cut-out's own subject has borders, and is slower.
"""

import functools
from pathlib import Path

import numpy as np

from segmenter.features.deep import encoder
from segmenter.features.deep.graph import BLOCKS, WIDTH
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, shape_within, shrink
from segmenter.networks.dense import Network, forward, sigmoid
from segmenter.networks.files import read_weights

MODEL_FILE = Path(__file__).with_name("model.json")
BLOCK = BLOCKS[-1]
INPUTS = {"subject and face": tuple(f"block {BLOCK}: {channel}" for channel in range(WIDTH))}
LARGEST_PIXELS = 2**19
SOFTENING = 0.8
"""In tokens."""


@functools.cache
def _network() -> Network:
    (stage,) = read_weights(MODEL_FILE, INPUTS).stages.values()
    return stage[0]


def channels(tokens: encoder.Tokens) -> np.ndarray:
    """Return (rows, columns, INPUTS)."""
    return tokens.blocks[:, :, BLOCKS.index(BLOCK)]


def subject_and_faces(picture: Picture) -> tuple[np.ndarray, np.ndarray]:
    small = shrink(picture, shape_within(picture.shape, LARGEST_PIXELS))
    grid = channels(encoder.encode(small))
    subject, faces = sigmoid(forward(_network(), grid.reshape(-1, WIDTH))).T.reshape(-1, *grid.shape[:2])
    return blur(subject.copy(), SOFTENING), faces.copy()
