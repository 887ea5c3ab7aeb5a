"""sRGB, CIELAB (D65) and OKLCH."""

import math

import cv2
import numpy as np

TO_XYZ = np.array([[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]])
TO_XYZ /= TO_XYZ.sum(axis=1, keepdims=True)  # Relative to white, so that greys have no chroma.
LUMINANCE = TO_XYZ[1]
TO_XYZ_D50 = np.array([[0.436075, 0.385065, 0.143080], [0.222504, 0.716879, 0.060617], [0.013932, 0.097105, 0.714173]])
"""As `TO_XYZ`, adapted to the white under which files store Lab."""
TO_XYZ_D50 /= TO_XYZ_D50.sum(axis=1, keepdims=True)
KNEE = 6 / 29
_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
"""Oklab's two matrices (Ottosson 2020)."""


def image_to_lab(rgb: np.ndarray) -> np.ndarray:
    """Convert uint8 (H, W, 3) to float32 CIELAB, fast and within 0.4 units."""
    return cv2.cvtColor(np.multiply(rgb, np.float32(1 / 255), dtype=np.float32), cv2.COLOR_RGB2Lab)


def prepare_lab() -> None:
    """OpenCV builds its tables on first use, which takes as long as a photograph's regions, and needs no GIL."""
    image_to_lab(np.zeros((1, 1, 3), np.uint8))


def to_lab(rgb: np.ndarray) -> np.ndarray:
    """Convert colours (..., 3) in 0..255 to CIELAB, precisely enough for `to_rgb` to give them back."""
    xyz = decode_srgb(np.asarray(rgb) / 255) @ TO_XYZ.T
    x, y, z = np.moveaxis(np.where(xyz > KNEE**3, np.cbrt(xyz), xyz / (3 * KNEE**2) + 4 / 29), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def to_rgb(lab: np.ndarray, to_xyz: np.ndarray = TO_XYZ) -> np.ndarray:
    """Convert CIELAB (..., 3) to uint8 sRGB, clipping what lies outside it."""
    lightness, a, b = np.moveaxis(np.asarray(lab, float), -1, 0)
    y = (lightness + 16) / 116
    roots = np.stack([y + a / 500, y, y - b / 200], axis=-1)
    xyz = np.where(roots > KNEE, roots**3, 3 * KNEE**2 * (roots - 4 / 29))
    return np.rint(255 * encode_srgb(xyz @ np.linalg.inv(to_xyz).T)).astype(np.uint8)


def to_oklch(rgb: tuple[int, ...]) -> tuple[float, float, float]:
    """Return a colour's lightness in 0..1, its chroma, and its hue in degrees."""
    lightness, a, b = _TO_OKLAB @ np.cbrt(_TO_CONES @ decode_srgb(np.asarray(rgb) / 255))
    return float(lightness), math.hypot(a, b), math.degrees(math.atan2(b, a)) % 360


def from_oklch(lightness: float, chroma: float, hue: float) -> np.ndarray:
    """Return sRGB in 0..1, clipping what lies outside it."""
    oklab = lightness, chroma * math.cos(math.radians(hue)), chroma * math.sin(math.radians(hue))
    return encode_srgb(np.linalg.solve(_TO_CONES, np.linalg.solve(_TO_OKLAB, oklab) ** 3))


def decode_srgb(encoded: np.ndarray) -> np.ndarray:
    """Undo sRGB's tone curve."""
    return np.where(encoded > 0.04045, ((encoded + 0.055) / 1.055) ** 2.4, encoded / 12.92)


def encode_srgb(linear: np.ndarray) -> np.ndarray:
    """Apply sRGB's tone curve to linear light, clipped to 0..1."""
    linear = linear.clip(0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def to_hex(rgb: np.ndarray | tuple[int, ...]) -> str:
    return "#{:02x}{:02x}{:02x}".format(*rgb)


def pack(rgb: np.ndarray) -> np.ndarray:
    """Turn uint8 colours (..., 3) into numbers, 0xRRGGBB."""
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def unpack(packed: np.ndarray) -> np.ndarray:
    return (packed[..., None] >> np.array([16, 8, 0]) & 255).astype(np.uint8)
