"""Colour spaces that files name without a profile: by codes, by chromaticities, or by a gamma."""

from collections.abc import Sequence

import numpy as np

from segmenter.imaging.color.cielab import decode_srgb
from segmenter.imaging.samples import Samples

Chromaticities = Sequence[float]
"""CIE x and y of white, red, green and blue."""
D65 = (0.3127, 0.329)
SRGB = (*D65, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06)
ADOBE_RGB, ADOBE_GAMMA = (*D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06), 563 / 256
_P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
DISPLAY_P3 = (*D65, *_P3)
_SMPTE_C = (*D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07)
PRIMARIES = {
    1: SRGB,
    2: SRGB,  # Unspecified.
    4: (0.31, 0.316, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08),
    5: (*D65, 0.64, 0.33, 0.29, 0.60, 0.15, 0.06),
    6: _SMPTE_C,
    7: _SMPTE_C,
    8: (0.31, 0.316, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049),
    9: (*D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, *_P3),
    12: DISPLAY_P3,
    22: (*D65, 0.63, 0.34, 0.295, 0.605, 0.155, 0.077),
}
"""By their code in ITU-T H.273."""
_LIKE_SRGB = (1, 2, 6, 7, 13, 14, 15)
"""Its codes for sRGB's curve, and for those of video, which viewers show alike."""
LINEAR = 8
_GAMMAS = {4: 2.2, 5: 2.8, LINEAR: 1.0, 17: 2.6}
_PQ, _HLG = 16, 18
PAPER_WHITE_NITS, PAPER_WHITE_HLG = 203, 0.265
"""Where a white sheet lies in the two kinds of HDR (ITU-R BT.2408): in cd/m², and in scene light."""
KNEE = 0.75
"""HDR light above this share of a white sheet's is squeezed into what is left."""
SAME_CHROMATICITY, SAME_GAMMA = 0.002, 0.06
"""So near to sRGB's, a file means sRGB and keeps its exact values."""
_STEPS = np.linspace(0, 1, 4096)
UNKNOWN_SPACE = "names a colour space that cannot be honoured, so its values were read as sRGB."


def _hdr_curve(code: int) -> np.ndarray:
    """Return light in 0..1 for each step, by the formulas of ITU-R BT.2100."""
    if code == _PQ:
        root = _STEPS ** (1 / 78.84375)
        nits = 10_000 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)
        light = nits / PAPER_WHITE_NITS
    else:
        scene = np.where(_STEPS <= 0.5, _STEPS**2 / 3, (np.exp((_STEPS - 0.55991073) / 0.17883277) + 0.28466892) / 12)
        light = (scene / PAPER_WHITE_HLG) ** 1.2
    return np.where(light < KNEE, light, KNEE + (1 - KNEE) * np.tanh((light - KNEE) / (1 - KNEE)))


def profile_of(chromaticities: Chromaticities, curve: float | np.ndarray | None = None) -> bytes:
    """`curve` is a gamma, light at even steps, or None for sRGB's. Absurd values raise."""
    import imagecodecs

    sound_points = (
        len(chromaticities) == 8 and all(abs(one) < 2 for one in chromaticities) and min(chromaticities[:2]) > 0
    )
    if not sound_points or (isinstance(curve, float) and not 0.1 <= curve <= 10):
        raise ValueError("no colour space has these")
    if isinstance(curve, float):
        curve = _STEPS**curve
    light = decode_srgb(_STEPS) if curve is None else curve
    white = chromaticities[:2]
    primaries = chromaticities[2:]
    table = np.rint(65535 * light).astype(np.uint16)
    return imagecodecs.cms_profile("rgb", whitepoint=white, primaries=primaries, transferfunction=table)


def name_space(
    samples: Samples, chromaticities: Chromaticities | None, curve: float | np.ndarray | None = None
) -> None:
    """Give samples the profile of a space, unless that is sRGB. Whatever is None is as in sRGB."""
    points = SRGB if chromaticities is None else chromaticities
    usual_points = len(points) == len(SRGB) and abs(np.subtract(points, SRGB)).max() <= SAME_CHROMATICITY
    usual_curve = curve is None or (isinstance(curve, float) and abs(curve - 2.2) <= SAME_GAMMA)
    if not (usual_points and usual_curve) and samples.space in ("gray", "rgb"):
        try:
            samples.profile = profile_of(points, curve)
        except (ValueError, RuntimeError):
            samples.notes.append(UNKNOWN_SPACE)


def name_coded_space(samples: Samples, chromaticities: Chromaticities | None, transfer: int) -> None:
    """`transfer` is a code of ITU-T H.273. No chromaticities means that their code was unknown."""
    if chromaticities is None or transfer not in (*_LIKE_SRGB, *_GAMMAS, _PQ, _HLG):
        samples.notes.append(UNKNOWN_SPACE)
    elif transfer in (_PQ, _HLG):
        name_space(samples, chromaticities, _hdr_curve(transfer))
        samples.notes.append("is an HDR image. Its highlights were squeezed into the usual range.")
    else:
        name_space(samples, chromaticities, _GAMMAS.get(transfer))
