"""All that a classifier looks at in one picture."""

import threading

import cv2
import numpy as np

from segmenter.classes.layout import TOKEN_BLOCKS, TOKENS
from segmenter.classes.planes import Shape
from segmenter.classes.scales import PREVIEW_PIXELS, Scales, with_pixels
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, shrink
from segmenter.runtime.memory import keep_freed_memory
from segmenter.settings.segmentation import DEEP


def _opaque(picture: Picture) -> np.ndarray:
    """Return the RGB values, with transparent pixels in about the colour of the nearest visible one."""
    if picture.alpha is None:
        return picture.rgb
    small = shrink(picture, with_pixels(picture.shape, PREVIEW_PIXELS))
    rgb = cv2.resize(filled(small), picture.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return cv2.copyTo(picture.rgb, picture.alpha, rgb)


def _tokens(picture: Picture) -> np.ndarray:
    from segmenter.features.deep.encoder import encode
    from segmenter.features.deep.graph import BLOCKS

    blocks = encode(shrink(picture, with_pixels(picture.shape, PREVIEW_PIXELS)), TOKENS).blocks
    return np.dstack([blocks[:, :, BLOCKS.index(block)] for block in TOKEN_BLOCKS])


class ClassFeatures:
    """Nothing slow happens until a part is needed, and each part is then kept. Threads may share one."""

    def __init__(self, picture: Picture, kind: str) -> None:
        self.picture = picture
        self.kind = kind
        """BASIC or DEEP."""
        self._lock = threading.RLock()
        self._tokens: np.ndarray | None = None
        self._sized: dict[Shape, np.ndarray] = {}
        self._scales: dict[Shape, Scales] = {}

    def tokens(self) -> np.ndarray:
        """Return float32 (rows, columns, channels), from the encoder."""
        with self._lock:
            if self._tokens is None:
                self._tokens = _tokens(self.picture)
            return self._tokens

    def rgb(self, shape: Shape) -> np.ndarray:
        """Return the picture at this size, without transparency."""
        with self._lock:
            if shape not in self._sized and shape == self.picture.shape:
                self._sized[shape] = _opaque(self.picture)
            elif shape not in self._sized:
                method = cv2.INTER_AREA if shape < self.picture.shape else cv2.INTER_CUBIC
                self._sized[shape] = cv2.resize(self.rgb(self.picture.shape), shape[::-1], interpolation=method)
            return self._sized[shape]

    def scales(self, shape: Shape) -> Scales:
        """Return the filter responses of the picture at this size."""
        with self._lock:
            if shape not in self._scales:
                keep_freed_memory()
                self._scales[shape] = Scales(self.rgb(shape))
            return self._scales[shape]

    def prepare(self) -> None:
        """Do now what the first stroke would otherwise wait for."""
        if self.kind == DEEP:
            self.tokens()
        self.scales(self.picture.shape).preview()
