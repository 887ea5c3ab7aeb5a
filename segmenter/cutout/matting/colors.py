"""Take the old ground's tint out of half-transparent pixels.

Each pixel is alpha times a front colour plus the rest times a back colour. Both are taken to change slowly, so they
are found from coarse to fine: smooth them, then correct them as little as will explain the pixel.
"""

from typing import Any

import cv2
import numpy as np

from segmenter.cutout.matting.tiles import Tile, for_tiles
from segmenter.imaging.parts import enlarged_part, part_of, resized
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, scaled_shape, shrink
from segmenter.runtime.jit import kernel

ROUNDS = 2
SMALLEST_SIDE = 4
FIELD_SIDE = 800
"""The two colours are found for the whole picture at up to this size, and beyond it only where alpha is soft."""
f32 = np.float32


@kernel
def _explain(rgb: Any, alpha: Any, front: Any, back: Any) -> None:
    for y in range(alpha.shape[0]):
        for x in range(alpha.shape[1]):
            share = alpha[y, x] * f32(1 / 255)
            rest = f32(1) - share
            scale = f32(1) / (share * share + rest * rest)
            for channel in range(3):
                lack = scale * (f32(rgb[y, x, channel]) - share * front[y, x, channel] - rest * back[y, x, channel])
                front[y, x, channel] = min(max(front[y, x, channel] + share * lack, f32(0)), f32(255))
                back[y, x, channel] = min(max(back[y, x, channel] + rest * lack, f32(0)), f32(255))


def _improved(rgb: np.ndarray, alpha: np.ndarray, front: np.ndarray, back: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rgb, alpha = np.ascontiguousarray(rgb), np.ascontiguousarray(alpha)
    for _ in range(ROUNDS):
        front, back = cv2.blur(front, (3, 3)), cv2.blur(back, (3, 3))
        _explain(rgb, alpha, front, back)
    return front, back


def _two_colors(rgb: np.ndarray, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the float32 front and back colours of every pixel."""
    if max(alpha.shape) <= SMALLEST_SIDE:
        front = back = rgb.astype(f32)
    else:
        half = scaled_shape(alpha.shape, 1 / 2)
        front, back = (resized(one, alpha.shape) for one in _two_colors(resized(rgb, half), resized(alpha, half)))
    return _improved(rgb, alpha, front, back)


def untinted(picture: Picture, alpha: np.ndarray) -> np.ndarray:
    """Return uint8 RGBA. Solid pixels keep their colour exactly, and clear ones are all 0."""
    shape = scaled_shape(alpha.shape, min(FIELD_SIDE / max(alpha.shape), 1 / 2))
    fields = _two_colors(filled(shrink(picture, shape)), resized(alpha, shape))
    rgba = np.zeros((*alpha.shape, 4), np.uint8)

    def work(tile: Tile) -> None:
        own, colors = alpha[tile.own], picture.rgb[tile.own]
        if own.min() < 255 and own.any():
            guesses = (enlarged_part(field, alpha.shape, tile.wide) for field in fields)
            front, _ = _improved(filled(part_of(picture, tile.wide)), alpha[tile.wide], *guesses)
            colors = cv2.convertScaleAbs(front[tile.inner])
        if own.any():
            part = cv2.merge([colors, own])
            rgba[tile.own] = cv2.copyTo(part, own)

    for_tiles(work, alpha.shape)
    return rgba
