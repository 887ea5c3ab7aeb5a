"""Pixels as a file or a caller stores them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.imaging.geo import GeoTags

BROKEN_PROFILE = "has a colour profile that is broken or does not fit it, so that was ignored."


@dataclass
class Samples:
    """Channel values before colour conversion, which TIFF and PNG call samples."""

    color: np.ndarray
    """(H, W, channels)."""
    space: str
    """One of gray, rgb, cmyk, lab in the ICC's encoding, and bands for any number of measurements."""
    alpha: np.ndarray | None = None
    profile: bytes | None = None
    orientation: int = 1
    """As in EXIF."""
    black: float = 0
    white: float | None = None
    opaque: float | None = None
    """The values of full brightness and opacity, if not the usual one of the type. The latter follows the former."""
    premultiplied: bool = False
    spare: np.ndarray | None = None
    """Further bands beside the colour's."""
    alpha_band: int | None = None
    """Which of the file's bands the alpha is, from 1, in formats whose writers also mark measurements as alpha."""
    missing: np.ndarray | None = None
    """bool (H, W): where there is no data."""
    dpi: Any = None
    """Across and down, as the file gives them."""
    geo: GeoTags = ()
    notes: list[str] = field(default_factory=list)
    """Each continues a sentence that starts with the image's name."""


def split_alpha(array: np.ndarray) -> Samples:
    """Read an array as grey or RGB, with alpha if it has two or four channels."""
    array = np.atleast_3d(array)
    colors = 1 if array.shape[2] < 3 else 3
    alpha = array[..., colors] if array.shape[2] > colors else None
    return Samples(array[..., :colors], "gray" if colors == 1 else "rgb", alpha)


def _check_floats(array: np.ndarray, stretch: bool) -> None:
    if np.ma.count(array) == 0:
        return
    low, high = float(array.min()), float(array.max())
    if not np.isfinite([low, high]).all():
        raise SegmenterError("The image array holds NaN or infinity. Replace those, or mask them with numpy.ma.")
    if not stretch and (low < -1e-3 or high > 1 + 1e-3):
        raise SegmenterError(
            f"The image array runs from {low:g} to {high:g}, but floats must lie in 0..1. "
            "Scale it, pass uint8, or pass stretch=True."
        )


def from_array(array: np.ndarray, *, stretch: bool = False, has_bands: bool = False) -> Samples:
    """Check an array that a caller passed. Stretching takes any numbers, and naming bands any count of channels."""
    if not (array.ndim == 2 or (array.ndim == 3 and (has_bands or array.shape[2] in (1, 3, 4)))) or not array.size:
        raise SegmenterError(
            f"The image array has shape {array.shape}. Pass (H, W), (H, W, 3) or (H, W, 4), not empty, or name bands."
        )
    usual = array.dtype.kind in "fb" or (array.dtype.kind == "u" and array.dtype.itemsize <= 2)
    if not usual and not (stretch and array.dtype.kind in "iu"):
        raise SegmenterError(f"The image array has type {array.dtype}. Convert it to uint8, uint16, or floats in 0..1.")
    if array.dtype.kind == "f":
        _check_floats(array, stretch)
    values = np.atleast_3d(np.asarray(array))
    samples = Samples(values, "bands") if has_bands else split_alpha(values)
    if np.ma.is_masked(array):
        samples.missing = np.asarray(np.atleast_3d(np.ma.getmaskarray(array)).any(axis=2))
    return samples
