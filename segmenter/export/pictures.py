"""Pictures of a segmentation, as uint8 RGB or RGBA arrays."""

import cv2
import numpy as np

from segmenter.imaging.color import pack, to_rgb, unpack
from segmenter.imaging.picture import Picture
from segmenter.regions.outlines import edges, line_and_rim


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


def distinct_colors(count: int) -> np.ndarray:
    """Return different colours, with hues a golden angle apart."""
    index = np.arange(count)
    hue, lightness = 0.5 + index * 2.399963, np.array([62, 82, 45, 72])[index % 4] + 8 * (index * 0.754878 % 1) - 4
    chroma = 56 - 22 * (index * 0.569840 % 1)
    packed = pack(to_rgb(np.stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)], axis=1)))
    taken: set[int] = set()
    for i, color in enumerate(packed.tolist()):
        while color in taken:
            color = (color + 0x9E3779) % 2**24
        taken.add(color)
        packed[i] = color
    return unpack(packed)


def outlines(labels: np.ndarray, picture: Picture) -> np.ndarray:
    """Draw the borders over the picture."""
    line, rim = line_and_rim(edges(labels), max(1, round(max(labels.shape) / 2000)))
    rgb = picture.rgb.copy()
    rgb[rim] //= 2
    rgb[line] = 255
    return with_alpha(rgb, picture.alpha)


def cut_out(picture: Picture, inside: np.ndarray, box: tuple[slice, slice]) -> np.ndarray:
    """Return the part of the picture in `box` as RGBA, transparent except where the mask of that box is true."""
    return with_alpha(picture.rgb[box], inside * (np.uint8(255) if picture.alpha is None else picture.alpha[box]))
