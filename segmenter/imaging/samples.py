"""From samples of any depth and colour space to a picture."""

from dataclasses import dataclass, field
from typing import Any

import cv2
import numpy as np

from segmenter.errors import SegmenterError
from segmenter.imaging.picture import Picture
from segmenter.imaging.profiles import to_srgb

NARROW_SHARE = 0.25
"""Deep samples that stay below this share of their range, like 12 or 14 bits in 16, get a note."""
PLACEHOLDER_DPI = 72, 96
"""What programs write when they know no size."""
LEAST_DPI, MOST_DPI = 10, 1e7
_BAND_VALUES = 2**21


@dataclass
class Samples:
    """Pixels as a file or a caller stores them."""

    color: np.ndarray
    """(H, W, channels)."""
    space: str
    """One of gray, rgb, cmyk and lab, the last in the ICC's encoding."""
    alpha: np.ndarray | None = None
    profile: bytes | None = None
    orientation: int = 1
    """As in EXIF."""
    white: float | None = None
    """The value of full brightness, if not the usual one of the type."""
    dpi: Any = None
    """Across and down, as the file gives them."""
    notes: list[str] = field(default_factory=list)
    """Each continues a sentence that starts with the image's name."""


def split_alpha(array: np.ndarray) -> Samples:
    """Read an array as grey or RGB, with alpha if it has two or four channels."""
    array = np.atleast_3d(array)
    colors = 1 if array.shape[2] < 3 else 3
    alpha = array[..., colors] if array.shape[2] > colors else None
    return Samples(array[..., :colors], "gray" if colors == 1 else "rgb", alpha)


def from_array(array: np.ndarray) -> Samples:
    """Check an array that a caller passed."""
    if not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (1, 3, 4))) or not array.size:
        raise SegmenterError(
            f"The image array has shape {array.shape}. Pass (H, W), (H, W, 3) or (H, W, 4), not empty."
        )
    if array.dtype.kind not in "fub" or (array.dtype.kind == "u" and array.dtype.itemsize > 2):
        raise SegmenterError(f"The image array has type {array.dtype}. Convert it to uint8, uint16, or floats in 0..1.")
    if array.dtype.kind == "f":
        low, high = _extremes(array, "The image array")
        if low < -1e-3 or high > 1 + 1e-3:
            raise SegmenterError(
                f"The image array runs from {low:g} to {high:g}, but floats must lie in 0..1. Scale it, or pass uint8."
            )
    return split_alpha(np.asarray(array))


def _extremes(values: np.ndarray, name: str) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if not np.isfinite([low, high]).all():
        raise SegmenterError(f"{name} holds NaN or infinity. Replace those values with numbers.")
    return low, high


def _full_scale(values: np.ndarray, white: float | None) -> float:
    return white or (np.iinfo(values.dtype).max if values.dtype.kind in "ui" else 1)


def _rescale(values: np.ndarray, low: float, high: float, dtype: type[np.unsignedinteger]) -> np.ndarray:
    """Map `low`..`high` to the whole of `dtype`, in bands so that a large scan needs no float copy."""
    top = np.iinfo(dtype).max
    if values.dtype == dtype and (low, high) == (0, top):
        return values
    out = np.empty(values.shape, dtype)
    rows = max(1, _BAND_VALUES // values[0].size)
    for start in range(0, len(values), rows):
        band = (np.nan_to_num(values[start : start + rows].astype(np.float64), copy=False) - low) * (top / (high - low))
        out[start : start + rows] = np.rint(band.clip(0, top, out=band), out=band)
    return out


def _value_range(samples: Samples, alpha: np.ndarray | None, name: str, stretch: bool) -> tuple[float, float]:
    """Return the values that become black and white."""
    white = _full_scale(samples.color, samples.white)
    if samples.space in ("cmyk", "lab") or (samples.color.dtype.itemsize == 1 and not stretch):
        return 0, white
    low, high = _extremes(samples.color if alpha is None else samples.color[alpha > 0], name)
    if stretch and high > low:
        return low, high
    if low < -1e-3 * white or high > 1.001 * white or (white > 2**16 and high > low):
        samples.notes.append(
            f"holds values from {low:g} to {high:g}, which were scaled to fit between black and white."
        )
        return min(low, 0), high if high > 0 else 1e-30
    if low < high < NARROW_SHARE * white:
        samples.notes.append(
            f"uses only {low:g} to {high:g} of a range up to {white:g}, so it looks dark. "
            "Pass --stretch (stretch=True) to spread it from black to white."
        )
    return 0, white


def _upright(array: np.ndarray, orientation: int) -> np.ndarray:
    array = np.require(np.asarray(array), requirements=("C", "W"))
    array = cv2.transpose(array) if orientation > 4 else array
    flip = (None, 1, -1, 0)[(orientation - 1) % 4]
    return array if flip is None else cv2.flip(array, flip)


def _true_dpi(samples: Samples) -> tuple[float, float] | None:
    try:
        across, down = (round(float(value), 1) for value in samples.dpi)  # PNG counts in whole pixels to a metre.
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    if across in PLACEHOLDER_DPI or not all(LEAST_DPI <= value <= MOST_DPI for value in (across, down)):
        return None
    return (down, across) if samples.orientation > 4 else (across, down)


def develop(samples: Samples, name: str, stretch: bool) -> Picture:
    """Scale, convert to sRGB and turn upright. `name` starts each note and error."""
    alpha = samples.alpha
    if alpha is not None:
        alpha = _rescale(alpha, 0, _full_scale(alpha, samples.white), np.uint8)
        if not alpha.any():
            raise SegmenterError(
                f"{name} is wholly transparent, so there is nothing to work on. Check its alpha channel."
            )
        alpha = None if alpha.min() == 255 else alpha
    deep = samples.color.dtype.itemsize > 1 and (samples.profile or samples.space == "lab")
    color = _rescale(samples.color, *_value_range(samples, alpha, name, stretch), np.uint16 if deep else np.uint8)
    rgb = _upright(to_srgb(color, samples.space, samples.profile, samples.notes), samples.orientation)
    alpha = None if alpha is None else _upright(alpha, samples.orientation)
    notes = tuple(f"{name} {note}" for note in samples.notes)
    return Picture(rgb, alpha, notes=notes, stretched=stretch, dpi=_true_dpi(samples))
