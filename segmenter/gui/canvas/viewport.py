"""Turn the visible part of a picture or a label map into an image of the screen's own pixels.

Nothing here is as large as the picture, so drawing costs the same for 1 megapixel as for 200.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColorSpace, QImage, QPainter

from segmenter.imaging.picture import Picture


@dataclass(frozen=True)
class Viewport:
    """A rectangle of device pixels that the picture covers, and where it lies in the picture."""

    left: int
    top: int
    width: int
    height: int
    x: float
    y: float
    zoom: float
    _samples: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = field(default_factory=dict, compare=False)

    def _places(self, shape: tuple[int, ...], fineness: int) -> list[np.ndarray]:
        """Return the picture's row under each row of device pixels, and likewise its columns."""
        return [
            (start + (np.arange(count * fineness) + 0.5) / (self.zoom * fineness)).astype(int).clip(0, limit - 1)
            for start, count, limit in zip((self.y, self.x), (self.height, self.width), shape, strict=False)
        ]

    def nearest(self, labels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        """Return the label at each device pixel, from a map of any size that covers a picture of `shape`."""
        rows, columns = (
            places * own // full for places, own, full in zip(self._places(shape, 1), labels.shape, shape, strict=True)
        )
        return labels.ravel().take(rows[:, None] * labels.shape[1] + columns)

    def sample(self, array: np.ndarray, fineness: int = 1) -> np.ndarray:
        """Return the values of a full-size array at each device pixel, or at `fineness`² places within each."""
        key = id(array), fineness
        if key not in self._samples:
            rows, columns = self._places(array.shape, fineness)
            if len(self._samples) > 5:
                del self._samples[next(iter(self._samples))]
            self._samples[key] = array, array.ravel().take(rows[:, None] * array.shape[1] + columns)
        return self._samples[key][1]

    def smoothly(self, plane: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        """Return the values at each device pixel of a plane of any size, which covers a picture of `shape`."""
        from segmenter.imaging.parts import interpolated  # Not before it is needed, since the window must open at once.

        if plane.shape == shape and self.zoom >= 1:
            return self.sample(plane)
        down, across = plane.shape[0] / shape[0], plane.shape[1] / shape[1]
        corner = (self.x * across, self.y * down)
        step = (across / self.zoom, down / self.zoom)
        return interpolated(plane, corner, step, (self.width, self.height))

    def photograph(self, levels: list[Picture]) -> QImage:
        """Draw the picture from its smallest copy that is sharp enough. Enlarged pixels stay square."""
        full = levels[-1].shape
        level = next((one for one in levels if one.shape[1] >= self.zoom * full[1]), levels[-1])
        tall, wide = level.shape[0] / full[0], level.shape[1] / full[1]
        source = QRectF(self.x * wide, self.y * tall, self.width / self.zoom * wide, self.height / self.zoom * tall)
        top, left = max(0, int(source.top()) - 1), max(0, int(source.left()) - 1)
        box = np.s_[top : math.ceil(source.bottom()) + 1, left : math.ceil(source.right()) + 1]
        part = level.rgb[box] if level.alpha is None else np.dstack([level.rgb[box], level.alpha[box]])
        image = QImage(self.width, self.height, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self.zoom < 2)
            painter.drawImage(QRectF(image.rect()), to_qimage(part), source.translated(-left, -top))
        return image


def to_qimage(pixels: np.ndarray, *, exact: bool = False) -> QImage:
    """Copy RGB or RGBA bytes, or `packed` pixels, into an image. Unless `exact`, it is premultiplied for drawing."""
    pixels = np.ascontiguousarray(pixels)
    kind = QImage.Format.Format_RGB888 if pixels.shape[2:] == (3,) else QImage.Format.Format_RGBA8888
    buffer: Any = pixels.data
    image = QImage(buffer, pixels.shape[1], pixels.shape[0], pixels.strides[0], kind)
    return image.copy() if exact else image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def from_qimage(image: QImage) -> np.ndarray:
    """Return RGBA in sRGB."""
    space = image.colorSpace()
    usual = QColorSpace(QColorSpace.NamedColorSpace.SRgb)
    if space.isValid() and space != usual:
        converted = image.convertToFormat(QImage.Format.Format_RGBA64).convertedToColorSpace(usual)
        image = image if converted.isNull() else converted
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    bits: Any = image.constBits()
    return np.frombuffer(bits.asstring(image.sizeInBytes()), np.uint8).reshape(image.height(), image.width(), 4)


def packed(colors: np.ndarray | tuple[int, ...], alpha: int = 255) -> np.ndarray:
    """Pack colours (..., 3) with an alpha into one uint32 each, for tables."""
    rgba = np.full((*np.shape(colors)[:-1], 4), alpha, np.uint8)
    rgba[..., :3] = colors
    return rgba.view(np.uint32)[..., 0]
