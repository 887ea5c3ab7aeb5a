"""Label flat artwork by its inks. A pixel on a smoothed edge goes to the one of its two inks that covers most of it.

Taking the nearest ink would draw a halo wherever a third ink lies between two others in colour.
"""

from typing import Any

import numpy as np

from segmenter.imaging.picture import Picture, kernel_alpha
from segmenter.labels.measures import packed_at
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_rows

CHROMA_WEIGHT = 0.35
"""JPEG keeps edges in lightness, and smears them in colour."""
PURE = 5.0
"""In sRGB steps: a pixel this near to an ink shows it in full, if enough of its neighbours do."""
PURE_NEIGHBOURS = 4
REACH = 3
"""In pixels: how far away the inks of a mix are looked for."""
FAR_INK, FAR_INK_ON_AN_EDGE = 8.0, 36.0
"""In sRGB steps: how much better an ink that is not in reach must explain a pixel, within one ink and where two meet.
Thin strokes are nowhere pure."""
_MOST_NEAR = 8


@helper
def mixing_axes(red: float, green: float, blue: float) -> Any:
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    return luma, CHROMA_WEIGHT * (blue - luma), CHROMA_WEIGHT * (red - luma)


@helper
def unmix(color: Any, first: Any, second: Any) -> Any:
    """Return the share of `second` in the nearest mix, the squared distance to that, and that between the two."""
    line = mixing_axes(second[0] - first[0], second[1] - first[1], second[2] - first[2])
    step = mixing_axes(color[0] - first[0], color[1] - first[1], color[2] - first[2])
    squared = line[0] ** 2 + line[1] ** 2 + line[2] ** 2
    share = min(max((step[0] * line[0] + step[1] * line[1] + step[2] * line[2]) / max(squared, 1e-9), 0.0), 1.0)
    misfit = (step[0] - share * line[0]) ** 2 + (step[1] - share * line[1]) ** 2 + (step[2] - share * line[2]) ** 2
    return share, misfit, squared


@kernel
def _nearest_rows(rgb: Any, alpha: Any, inks: Any, nearest: Any) -> None:
    """Write each pixel's nearest ink from 1, negative unless the pixel is pure."""
    for y in range(nearest.shape[0]):
        for x in range(nearest.shape[1]):
            if x and nearest[y, x - 1] and packed_at(rgb, y, x) == packed_at(rgb, y, x - 1):
                nearest[y, x] = nearest[y, x - 1]
            else:
                best, least = 0, 1e30
                for ink in range(len(inks)):
                    misfit = unmix(rgb[y, x], inks[ink], inks[ink])[1]
                    best, least = (ink + 1, misfit) if misfit < least else (best, least)
                nearest[y, x] = best if least < PURE**2 else -best
            if len(alpha) and alpha[y, x] == 0:
                nearest[y, x] = 0


@helper
def _is_pure(nearest: Any, y: int, x: int) -> bool:
    alike = -1
    for v in range(y - 1, y + 2):
        for u in range(x - 1, x + 2):
            other = nearest[min(max(v, 0), nearest.shape[0] - 1), min(max(u, 0), nearest.shape[1] - 1)]
            alike += other == nearest[y, x] or other == 0
    return nearest[y, x] > 0 and alike >= PURE_NEIGHBOURS


@kernel
def _mark_pure_rows(nearest: Any, top: int, bottom: int, pure: Any) -> None:
    for y in range(top, bottom):
        for x in range(nearest.shape[1]):
            pure[y, x] = nearest[y, x] if _is_pure(nearest, y, x) else 0


@helper
def _inks_in_reach(pure: Any, y: int, x: int, reach: int, near: Any) -> int:
    count = 0
    for v in range(max(y - reach, 0), min(y + reach + 1, pure.shape[0])):
        for u in range(max(x - reach, 0), min(x + reach + 1, pure.shape[1])):
            new = pure[v, u] > 0 and count < len(near)
            for i in range(count if new else 0):
                new &= near[i] != pure[v, u] - 1
            if new:
                near[count] = pure[v, u] - 1
                count += 1
    return count


@kernel
def _unmix_rows(rgb: Any, inks: Any, nearest: Any, pure: Any, rows: Any, reach: int, near: Any, labels: Any) -> None:
    for y in range(rows[0], rows[1]):
        for x in range(labels.shape[1]):
            best, least = abs(nearest[y, x]), 1e30
            count = _inks_in_reach(pure, y, x, reach, near) if best and not pure[y, x] else 0
            for first in near[:count]:
                for second in range(len(inks)):
                    in_reach = False
                    for other in near[:count]:
                        in_reach |= other == second
                    share, misfit, _ = unmix(rgb[y, x], inks[first], inks[second])
                    handicap = FAR_INK if count == 1 else FAR_INK_ON_AN_EDGE
                    misfit = np.sqrt(misfit) + (0 if in_reach else handicap)
                    if misfit < least:
                        best = 1 + (second if share > 0.5 else first)
                        least = misfit
            labels[y, x] = best


def label_inks(picture: Picture, inks: np.ndarray, softness: int) -> np.ndarray:
    """Return int32 labels, i + 1 for row i of the sRGB `inks`. Edges may be about `softness` pixels wide."""
    inks = inks.astype(float)
    alpha = kernel_alpha(picture)
    nearest, pure = np.empty((2, *picture.shape), np.int16)
    labels = np.empty(picture.shape, np.int32)
    for_rows(lambda a, b: _nearest_rows(picture.rgb[a:b], alpha[a:b], inks, nearest[a:b]), picture.shape)
    for_rows(lambda top, bottom: _mark_pure_rows(nearest, top, bottom, pure), picture.shape)

    def work(*rows: int) -> None:
        _unmix_rows(picture.rgb, inks, nearest, pure, rows, REACH * softness, np.empty(_MOST_NEAR, np.int64), labels)

    for_rows(work, picture.shape)
    return labels
