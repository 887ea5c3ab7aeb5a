"""A classifier as the rest of the package holds it. `Classifier` is its public face."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from segmenter.classes.bands import Reading
from segmenter.classes.samples import TaughtPicture
from segmenter.settings.palette import Named


class Weights(NamedTuple):
    """The logits of a pixel are

        second @ relu(units[:HIDDEN]) + units[HIDDEN:] + tokens @ channels,  with  units = first @ filters + biases.

    The filters are first clipped to `ranges`, since nothing is known beyond.
    There is one for each class that was marked. All but `numbers` are float32.
    """

    numbers: np.ndarray  # uint8 (marked,): the class of each logit
    shares: np.ndarray  # (marked,): of the training samples
    thinness: np.ndarray  # (marked,): the share of the pixels beside its strokes that are of another class
    ranges: np.ndarray  # (2, FILTERS): the lowest and the highest of each in teaching
    first: np.ndarray  # (HIDDEN + marked, FILTERS)
    biases: np.ndarray  # (HIDDEN + marked,)
    second: np.ndarray  # (marked, HIDDEN)
    tokens: np.ndarray  # (marked, CHANNELS), or (marked, 0) with basic features


@dataclass(frozen=True, eq=False)
class Trained:
    classes: tuple[Named, ...]
    """The colour and the name of each. They may be replaced without training again."""
    kind: str
    """BASIC or DEEP."""
    pictures: tuple[TaughtPicture, ...]
    weights: Weights

    @property
    def reading(self) -> Reading:
        """How a picture must be read: pass it to `read_like`."""
        return self.pictures[0].reading
