"""Find each pixel's nearest swatch in CIELAB."""

from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.labels.components import squared_gap
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows

NEUTRAL_CHROMA = 6.0
WHITE_FROM = 94.0
BLACK_UP_TO = 10.0


@kernel
def _nearest(lab: Any, swatches: Any, chosen: Any, gaps: Any) -> None:
    for i in range(len(lab)):
        best, least = 0, np.float32(1e30)
        for swatch in range(len(swatches)):
            squared = squared_gap(lab[i], swatches[swatch])
            best = swatch if squared < least else best
            least = min(squared, least)
        chosen[i], gaps[i] = best, np.sqrt(least)


def nearest_colors(lab: np.ndarray, swatches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of, and the distance to, the nearest swatch for colours (N, 3). The first wins a tie."""
    chosen, gaps = np.empty(len(lab), np.int32), np.empty(len(lab), np.float32)
    _nearest(np.ascontiguousarray(lab, np.float32), np.ascontiguousarray(swatches, np.float32), chosen, gaps)
    return chosen, gaps


def is_skipped(lab: np.ndarray, white: bool, black: bool) -> np.ndarray:
    neutral = np.hypot(lab[..., 1], lab[..., 2]) < NEUTRAL_CHROMA
    return neutral & ((white & (lab[..., 0] > WHITE_FROM)) | (black & (lab[..., 0] < BLACK_UP_TO)))


def map_picture(picture: Picture, colors: np.ndarray, skip_white: bool, skip_black: bool) -> np.ndarray:
    """Return int32 labels: 1 + the index of the nearest uint8 colour, or 0 where transparent or skipped."""
    labels = np.empty(picture.shape, np.int32)
    swatches = image_to_lab(colors[None])[0]

    def work(top: int, bottom: int) -> None:
        lab = image_to_lab(picture.rgb[top:bottom])
        labels[top:bottom] = nearest_colors(lab.reshape(-1, 3), swatches)[0].reshape(lab.shape[:2]) + 1
        if skip_white or skip_black:
            labels[top:bottom] *= ~is_skipped(lab, skip_white, skip_black)
        if picture.alpha is not None:
            labels[top:bottom] *= picture.alpha[top:bottom] > 0

    for_rows(work, picture.shape)
    return labels
