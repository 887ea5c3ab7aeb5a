"""Measured bands as the channels of a picture."""

import numpy as np

from segmenter.imaging.color.levels import extent_of, rescale, sampled

_BAND_PIXELS = 2**18


def stretched(bands: np.ndarray, seen: np.ndarray | None) -> np.ndarray:
    """Spread each band over uint8 by itself, since their units may differ."""
    out = np.zeros(bands.shape, np.uint8)
    for place in range(bands.shape[2]):
        band = bands[..., place : place + 1]
        low, high, _, _ = extent_of(band, seen)
        if high > low:
            out[..., place] = rescale(band, low, high, np.uint8)[..., 0]
    return out


def principal_colors(bands: np.ndarray, seen: np.ndarray | None) -> np.ndarray:
    """Return uint8 (H, W, 3) from many bands: their three principal components, as brightness and two contrasts."""
    bands = stretched(bands, seen)
    some = sampled(bands, seen)
    mean = some.mean(axis=0)
    _, vectors = np.linalg.eigh(np.einsum("ij,ik", some - mean, some - mean))
    axes = vectors[:, :-4:-1].round(6)
    axes *= np.where(axes[abs(axes).argmax(axis=0), range(3)] < 0, -1, 1)
    opponents = np.array([[1, 1, 1], [1, -1, 0], [1, 1, -2]]) / np.sqrt([[3], [2], [6]])
    mix = axes @ opponents
    low, high, _, _ = extent_of(np.einsum("ij,jk", some - mean, mix)[None], None)
    pixels = bands.reshape(-1, len(mix))
    colors = np.zeros((bands[..., 0].size, 3), np.uint8)
    for start in range(0, len(pixels) if high > low else 0, _BAND_PIXELS):
        mixed = np.einsum("ij,jk", pixels[start : start + _BAND_PIXELS] - mean, mix)
        colors[start : start + _BAND_PIXELS] = rescale(mixed, low, high, np.uint8)
    return colors.reshape(*bands.shape[:2], 3)
