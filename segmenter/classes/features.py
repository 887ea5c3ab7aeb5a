"""All that a classifier looks at in one picture."""

import functools

import cv2
import numpy as np

from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import scaled_shape, shrink
from segmenter.settings.segmentation import DEEP


class ClassFeatures:
    """Nothing slow happens until a part is needed, and each part is then kept. Threads may share one."""

    def __init__(self, picture: Picture, kind: str) -> None:
        self.picture = picture
        self.kind = kind
        """BASIC or DEEP."""

    @functools.cached_property
    def small(self) -> np.ndarray:
        small = shrink(self.picture, scaled_shape(self.picture.shape, 800 / max(self.picture.shape)))
        if self.kind == DEEP:
            from segmenter.features.deep.encoder import encode

            encode(small)
        lab = image_to_lab(small.rgb)
        return np.dstack([lab, cv2.GaussianBlur(lab, (0, 0), 3)])

    def prepare(self) -> None:
        """Do now what the first stroke would otherwise wait for."""
        _ = self.small
