"""Measured bands as the channels of a picture."""

import numpy as np

from segmenter.imaging.color.levels import extent_of, rescale, sampled
from segmenter.imaging.level_map import Mix, Span

_BAND_PIXELS = 2**18


def band_spans(bands: np.ndarray, seen: np.ndarray | None) -> tuple[Span, ...]:
    """Find the range of each band by itself, since their units may differ."""
    return tuple(extent_of(band[..., None], seen)[:2] for band in np.moveaxis(bands, 2, 0))


def spread(bands: np.ndarray, spans: tuple[Span, ...], dtype: type[np.unsignedinteger] = np.uint8) -> np.ndarray:
    """There is one span for all bands, or one for each. An empty span gives black."""
    if len(spans) == 1 and spans[0][1] > spans[0][0]:
        return rescale(bands, *spans[0], dtype)
    out = np.zeros(bands.shape, dtype)
    for place, (low, high) in enumerate(spans):
        if high > low:
            out[..., place] = rescale(bands[..., place : place + 1], low, high, dtype)[..., 0]
    return out


def principal_mix(bands: np.ndarray, seen: np.ndarray | None) -> Mix:
    """Find the three principal components of many uint8 bands, as brightness and two contrasts."""
    some = sampled(bands, seen)
    mean = some.mean(axis=0)
    _, vectors = np.linalg.eigh(np.einsum("ij,ik", some - mean, some - mean))
    axes = vectors[:, :-4:-1].round(6)
    axes *= np.where(axes[abs(axes).argmax(axis=0), range(3)] < 0, -1, 1)
    opponents = np.array([[1, 1, 1], [1, -1, 0], [1, 1, -2]]) / np.sqrt([[3], [2], [6]])
    weights = axes @ opponents
    span = extent_of(np.einsum("ij,jk", some - mean, weights)[None], None)[:2]
    return Mix(tuple(mean.tolist()), tuple(map(tuple, weights.tolist())), span)


def mixed(bands: np.ndarray, mix: Mix) -> np.ndarray:
    """Return uint8 (H, W, 3) from many uint8 bands."""
    mean, weights, (low, high) = np.array(mix.mean, float), np.array(mix.weights, float), mix.span
    pixels = bands.reshape(-1, len(weights))
    colors = np.zeros((bands[..., 0].size, 3), np.uint8)
    for start in range(0, len(pixels) if high > low else 0, _BAND_PIXELS):
        channels = np.einsum("ij,jk", pixels[start : start + _BAND_PIXELS] - mean, weights)
        colors[start : start + _BAND_PIXELS] = rescale(channels, low, high, np.uint8)
    return colors.reshape(*bands.shape[:2], 3)
