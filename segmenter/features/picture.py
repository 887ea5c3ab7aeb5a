"""A picture's features at the working size. They are computed once, and kept with its analysis."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from segmenter.features.filters import Responses, filter_responses
from segmenter.features.textons import Textons
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur

if TYPE_CHECKING:
    from segmenter.features.deep.encoder import Tokens

REFERENCE_SIDE = 481
"""Lengths in pixels are stated for a picture this long, which is also the usual working size."""
PRE_BLUR = 0.7
"""The sigma, in pixels, that takes the noise out before clustering."""


class Colors(NamedTuple):
    lab: np.ndarray  # float32 (H, W, 3)
    blurred: np.ndarray  # the same without its pixel noise
    unit: float  # the size, in pixels, of one pixel of a picture 481 long


class Features(NamedTuple):
    picture: Picture  # at the working size
    colors: Colors
    responses: Responses
    textons: Textons
    tokens: "Tokens | None" = None  # with deep features


def denoised(lab: np.ndarray, unit: float) -> Colors:
    return Colors(lab, blur(lab, PRE_BLUR * min(unit, 1.0)), unit)


def responses_to(lab: np.ndarray, unit: float, known: Features | None) -> tuple[Colors, Responses]:
    """Take them from `known` if that is of these very colours, and otherwise compute them."""
    if known and unit == known.colors.unit and np.array_equal(lab, known.colors.lab):
        return known.colors, known.responses
    colors = denoised(lab, unit)
    return colors, filter_responses(*colors)
