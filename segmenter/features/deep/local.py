"""What a trained head sees of each token: its channels, the steps to its neighbours, and the attention on it."""

import numpy as np

from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS, HEADS, WIDTH

SIDES = {"right": (0, 1), "below": (1, 0), "left": (0, -1), "above": (-1, 0)}
LEAST_STEP, LEAST_ATTENTION = 0.03, 0.1
"""Added before a logarithm is taken."""
USUAL_STEP = -1.5
"""The logarithm of the step between neighbouring tokens."""

TOKEN_FEATURES = tuple(f"block {block}: {channel}" for block in BLOCKS for channel in range(WIDTH))
LOCAL_FEATURES = (
    *(f"block {block}: step {side}" for side in SIDES for block in BLOCKS),
    *(f"attention {head}" for head in range(HEADS)),
)


def local_features(tokens: Tokens) -> np.ndarray:
    """Return (rows, columns, LOCAL_FEATURES). A step is one minus the cosine of two tokens."""
    blocks = tokens.blocks
    lengths = np.sqrt(np.einsum("...c,...c", blocks, blocks))

    def steps(first: tuple, second: tuple) -> np.ndarray:
        return 1 - np.einsum("...c,...c", blocks[first], blocks[second]) / (lengths[first] * lengths[second])

    across = np.pad(steps(np.s_[:, :-1], np.s_[:, 1:]), ((0, 0), (1, 1), (0, 0)))
    down = np.pad(steps(np.s_[:-1, :], np.s_[1:, :]), ((1, 1), (0, 0), (0, 0)))
    by_side = np.dstack([across[:, 1:], down[1:], across[:, :-1], down[:-1]])
    return np.dstack([np.log(by_side + LEAST_STEP) - USUAL_STEP, np.log(tokens.attention + LEAST_ATTENTION)])
