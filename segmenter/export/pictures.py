"""Pictures of a segmentation, as uint8 RGB or RGBA arrays."""

import cv2
import numpy as np

from segmenter.imaging.color.cielab import pack, to_rgb, unpack
from segmenter.imaging.parts import Box
from segmenter.imaging.picture import Picture
from segmenter.labels.outlines import edges, line_and_rim

PIXELS_PER_WEIGHT = 2000
"""Outlines widen by a pixel for so many along the long side."""
OVERLAY_OPACITY = 0.55
_FIRST_HUE, _GOLDEN_ANGLE = 0.5, 2.399963
_LIGHTNESSES, _LIGHTNESS_SPAN = np.array([62, 82, 45, 72]), 8
_MOST_CHROMA, _CHROMA_SPAN = 56, 22
_SCATTERS = 0.754878, 0.569840
"""Multiples of these spread evenly over a square."""
_NEXT_COLOR = 0x9E3779
"""Added to a colour that is taken."""


def with_alpha(rgb: np.ndarray, alpha: np.ndarray | None) -> np.ndarray:
    """Add an alpha channel, if there is one, and blank the colour that it hides."""
    return rgb if alpha is None else np.dstack([rgb * (alpha > 0)[..., None], alpha])


def paint(labels: np.ndarray, colors: np.ndarray, alpha: np.ndarray | None = None) -> np.ndarray:
    """Give label i + 1 the colour in row i."""
    table = np.zeros((len(colors) + 1, 4), np.uint8)
    table[1:, :3] = colors
    rgba = table.view(np.uint32)[:, 0][labels].view(np.uint8).reshape(*labels.shape, 4)
    if alpha is None:
        return cv2.cvtColor(rgba, cv2.COLOR_RGBA2RGB)
    rgba[..., 3] = alpha * (labels > 0)
    return rgba


def overlay(labels: np.ndarray, colors: np.ndarray, picture: Picture, opacity: float = OVERLAY_OPACITY) -> np.ndarray:
    """Lay each label's colour thinly over the picture."""
    tinted = cv2.addWeighted(paint(labels, colors), opacity, picture.rgb, 1 - opacity, 0)
    return with_alpha(tinted, picture.alpha)


def distinct_colors(count: int) -> np.ndarray:
    """Return different colours, with hues a golden angle apart."""
    index = np.arange(count)
    hue = _FIRST_HUE + index * _GOLDEN_ANGLE
    lightness = _LIGHTNESSES[index % len(_LIGHTNESSES)] + _LIGHTNESS_SPAN * (index * _SCATTERS[0] % 1 - 0.5)
    chroma = _MOST_CHROMA - _CHROMA_SPAN * (index * _SCATTERS[1] % 1)
    packed = pack(to_rgb(np.stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)], axis=1)))
    taken: set[int] = set()
    for i, color in enumerate(packed.tolist()):
        while color in taken:
            color = (color + _NEXT_COLOR) % 2**24
        taken.add(color)
        packed[i] = color
    return unpack(packed)


def outlines(labels: np.ndarray, picture: Picture) -> np.ndarray:
    """Draw the borders over the picture."""
    line, rim = line_and_rim(edges(labels), max(1, round(max(labels.shape) / PIXELS_PER_WEIGHT)))
    rgb = picture.rgb.copy()
    rgb[rim] //= 2
    rgb[line] = 255
    return with_alpha(rgb, picture.alpha)


def cut_out(picture: Picture, inside: np.ndarray, box: Box) -> np.ndarray:
    """Return the part of the picture in `box` as RGBA, transparent except where the mask of that box is true."""
    return with_alpha(picture.rgb[box], inside * (np.uint8(255) if picture.alpha is None else picture.alpha[box]))
