"""Mean-shift filtering: each pixel takes the colour of its mode (Carreira-Perpiñán 2015, section 4).

Pixels climb on a copy in which the spatial bandwidth is a few of them. A full-size pixel then blends those modes
of the small ones around it that have about its colour. So borders follow the full-size colours, and no grid shows.
"""

from typing import Any

import cv2
import numpy as np

from segmenter.errors import warn_each
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, opacity, scaled_shape, shrink
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.modes.climbing import climb
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate
from segmenter.runtime.floats import GAUSSIAN, exp2
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.progress import Listener, stage, watched_by
from segmenter.runtime.threads import for_rows
from segmenter.settings.flattening import FLATTEN_RANGE, FLATTEN_SPATIAL

PIXELS_IN_A_BANDWIDTH = 2.5
SHORTEST_SIDE = 96
"""However wide the bandwidth, the copy is at least so many pixels long."""
REACH, MOST_STEPS = 2.5, 20
"""The kernel is cut off at so many bandwidths."""
ARRIVED_PIXELS, ARRIVED = 0.25, (0.04, 0.3)
"""A climb ends with a step under so many full-size pixels, held within so many bandwidths."""
CHROMA_WINDOW, CHROMA_SIGMA, CHROMA_TOLERANCE = 5, 1.5, 3.0
"""Fine changes of hue are mostly noise. They go first, within these pixels and so many range bandwidths."""
LIKENESS = 1.1
"""In range bandwidths: the sigma within which a mode has a pixel's colour."""
_TO_TONES = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]]) * (100 / 255 / 3**0.5)
"""Turns sRGB into grey from 0 to 100 and two axes of chroma. Unlike CIELAB, that leaves noise alike on every axis."""
OWN_WEIGHT = 3e-4
"""A detail with no like mode around it is its own mode. This is what a pixel's own colour weighs in the blend."""
_TONES, _MODE, _VISIBLE = 0, 3, 6
"""Where each part starts among the planes of the copy."""
_TAPS = 4
f32, u32 = np.float32, np.uint32


def _tones(rgb: np.ndarray) -> np.ndarray:
    return cv2.transform(rgb.astype(f32), _TO_TONES)


def _mode_colors(tones: np.ndarray, alpha: np.ndarray, spatial: float, color: float, arrived: float) -> np.ndarray:
    """Return the sRGB colour of each visible pixel's mode."""
    seen = alpha > 0
    colors = np.zeros(tones.shape, np.uint8)
    denoised = cv2.bilateralFilter(tones, CHROMA_WINDOW, CHROMA_TOLERANCE * color, CHROMA_SIGMA)
    points = np.column_stack([np.argwhere(seen), tones[seen][:, 0], denoised[seen][:, 1:]])
    cloud = make_cloud(points, alpha[seen].astype(float), np.array([spatial * max(alpha.shape)] * 2 + [color] * 3))
    ends, _ = climb(estimate(cloud.points, cloud.weights, REACH), cloud.points, MOST_STEPS, arrived)
    colors[seen] = np.rint(cv2.transform(cloud.restore(ends)[None, :, 2:], np.linalg.inv(_TO_TONES))[0].clip(0, 255))
    return colors


def _taps(small: int, large: int) -> tuple[np.ndarray, np.ndarray]:
    """Return (4, large): the small pixels around each large one, and their weights in a cubic B-spline."""
    places = (np.arange(large) + 0.5) * small / large - 0.5
    around = np.floor(places) + np.arange(-1, _TAPS - 1)[:, None]
    gaps = abs(around - places)
    weights = (np.maximum(2 - gaps, 0) ** 3 - 4 * np.maximum(1 - gaps, 0) ** 3) / 6
    return around.clip(0, small - 1).astype(np.int32), weights.astype(f32)


@helper
def _spread_row(planes: Any, row: int, columns: Any, weights: Any, spread: Any) -> None:
    """Write (4, planes, W): each tap's values at every column of the large picture, with its weight as visibility."""
    for tap in range(_TAPS):
        for x in range(columns.shape[1]):
            values = planes[row, u32(columns[tap, x])]
            for plane in range(_VISIBLE):
                spread[tap, plane, x] = values[plane]
            spread[tap, _VISIBLE, x] = values[_VISIBLE] * weights[tap, x]


@helper
def _add_tap(tap: Any, own: Any, weight: Any, decay: Any, pulls: Any, sums: Any) -> None:
    for x in range(len(pulls)):
        light = tap[_TONES, x] - own[0, x]
        a = tap[_TONES + 1, x] - own[1, x]
        b = tap[_TONES + 2, x] - own[2, x]
        pulls[x] = weight * tap[_VISIBLE, x] * exp2(max(decay * (light * light + a * a + b * b), f32(-60)))
    for channel in range(3):
        for x in range(len(pulls)):
            sums[channel, x] += pulls[x] * tap[_MODE + channel, x]
    for x in range(len(pulls)):
        sums[3, x] += pulls[x]


@kernel
def _blend_rows(planes: Any, down: Any, across: Any, tones: Any, decay: Any, buffers: Any, rgb: Any) -> None:
    """`down` and `across` are from `_taps`. `rgb` holds the picture's rows, and gets the result."""
    spread, held, own, sums, pulls = buffers
    for y in range(len(rgb)):
        for x in range(len(pulls)):
            sums[3, x] = OWN_WEIGHT
            for channel in range(3):
                own[channel, x] = tones[y, x, channel]
                sums[channel, x] = f32(OWN_WEIGHT) * rgb[y, x, channel]
        for i in range(_TAPS):
            row = down[0][i, y]
            if held[row % _TAPS] != row:
                _spread_row(planes, row, across[0], across[1], spread[row % _TAPS])
                held[row % _TAPS] = row
            for tap in range(_TAPS):
                _add_tap(spread[row % _TAPS, tap], own, down[1][i, y], decay, pulls, sums)
        for x in range(len(pulls)):
            for channel in range(3):
                rgb[y, x, channel] = np.uint8(min(sums[channel, x] / sums[3, x] + f32(0.5), f32(255)))


def _enlarged(planes: np.ndarray, picture: Picture, color: float) -> np.ndarray:
    (height, width) = picture.shape
    rgb = picture.rgb.copy()
    down, across = _taps(len(planes), height), _taps(planes.shape[1], width)

    def work(top: int, bottom: int) -> None:
        spread = np.empty((_TAPS, _TAPS, planes.shape[2], width), f32)
        rows = rgb[top:bottom]
        buffers = spread, np.full(_TAPS, -1), np.empty((3, width), f32), np.empty((4, width), f32), np.empty(width, f32)
        own_rows = tuple(one[:, top:bottom].copy() for one in down)
        _blend_rows(planes, own_rows, across, _tones(rows), f32(GAUSSIAN / (LIKENESS * color) ** 2), buffers, rows)

    for_rows(work, picture.shape)
    return rgb


def flattened(picture: Picture, spatial: float | None = None, color: float | None = None) -> np.ndarray:
    """The bandwidths are checked ones. What is fully transparent comes out black."""
    spatial = min(spatial or FLATTEN_SPATIAL.default, FLATTEN_SPATIAL.high)
    color = color or FLATTEN_RANGE.default
    side = max(PIXELS_IN_A_BANDWIDTH / spatial, SHORTEST_SIDE)
    with stage(0, 0.5, "Finding modes"):
        small = shrink(picture, scaled_shape(picture.shape, side / max(picture.shape)))
        tones, alpha = _tones(filled(small)), opacity(small)
        arrived = float(np.clip(ARRIVED_PIXELS / (spatial * max(picture.shape)), *ARRIVED))
        colors = _mode_colors(tones, alpha, spatial, color, arrived)
    if small is picture:
        return colors
    with stage(0.5, 1, "Flattening"):
        rgb = _enlarged(np.dstack([_tones(colors), colors, alpha / f32(255)]), picture, color)
    if picture.alpha is not None:
        rgb *= picture.alpha[..., None] > 0
    return rgb


def flatten(
    image: ImageLike,
    spatial_bandwidth: float | None = None,
    range_bandwidth: float | None = None,
    *,
    progress: Listener | None = None,
) -> np.ndarray:
    """Smooth away noise and texture and keep the edges, by giving each pixel the colour of its mode.

    Args:
        image: As for `segment`. What is transparent takes no part.
        spatial_bandwidth: Gaussian sigma as a share of the long side. Larger flattens broader areas. None is 0.01.
            To take out noise alone, give about one pixel's worth.
        range_bandwidth: Gaussian sigma, where black to white is 100. Larger flattens stronger texture. None is 4.
        progress: As for `segment`.

    Returns:
        uint8 (H, W, 3): sRGB at the image's size, and black where that is fully transparent.

    Example:
        >>> import segmenter
        >>> segmenter.flatten("sample_images/coffee.jpg").shape
        (400, 600, 3)
    """
    spatial = FLATTEN_SPATIAL.check(spatial_bandwidth)
    color = FLATTEN_RANGE.check(range_bandwidth)
    with watched_by(progress):
        picture = as_picture(image)
        rgb = flattened(picture, spatial, color)
    warn_each(() if isinstance(image, Picture) else picture.notes)
    return rgb
