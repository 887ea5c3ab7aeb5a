"""Which of a file's bands are shown, and whether the one marked as alpha is opacity."""

import numpy as np

from segmenter.errors import SegmenterError, counted
from segmenter.imaging.samples import Samples

Bands = tuple[int, ...] | None
GRADED_SHARE = 0.02
"""A map's alpha is graded if more than this share of its pixels are partly opaque. A smoothed rim has fewer."""


def _all_bands(samples: Samples) -> np.ndarray:
    return samples.color if samples.spare is None else np.dstack([samples.color, samples.spare])


def take_alpha_as_band(samples: Samples, bands: Bands) -> None:
    """If the user names the alpha, it is a measurement. GDAL marks the fourth of four 8-bit bands as alpha unasked."""
    if bands and samples.alpha is not None and samples.alpha_band and samples.alpha_band in bands:
        samples.color = np.insert(_all_bands(samples), samples.alpha_band - 1, samples.alpha, axis=2)
        samples.alpha = samples.alpha_band = samples.spare = None


def note_if_graded(samples: Samples, opacity: np.ndarray) -> None:
    """`opacity` is uint8. On a map it only marks where there is data, so levels between are suspect."""
    if samples.geo and samples.alpha_band and ((opacity > 0) & (opacity < 255)).mean() > GRADED_SHARE:
        samples.notes.append(
            f"marks band {samples.alpha_band} as alpha, so it was read as opacity, but it is graded like a "
            "measurement. If it is one, such as near-infrared, name it in --bands."
        )


def choose_bands(samples: Samples, bands: Bands, name: str) -> int:
    """Return how many bands there were to choose from. Those of a colour space, if used as such, count as three."""
    count = samples.color.shape[2] + (0 if samples.spare is None else samples.spare.shape[2])
    stored = count + (samples.alpha_band is not None)
    if bands and max(bands) > stored:
        raise SegmenterError(f"{name} has {counted(stored, 'band')}, and no band {max(bands)}. Count from 1.")
    if bands:
        numbers = [number for number in range(1, stored + 1) if number != samples.alpha_band]
        samples.color = _all_bands(samples)[..., [numbers.index(band) for band in bands]]
        samples.profile = None
        samples.space = "gray" if len(bands) == 1 else "bands"
    elif samples.spare is not None:
        samples.notes.append(f"has {stored} bands, of which only its colours are used. Pass --bands to choose others.")
    elif count > 3 and samples.space == "bands":
        samples.notes.append(f"has {count} bands, which were all mixed into three channels. Pass --bands to choose.")
    return count if bands or samples.space == "bands" else min(samples.color.shape[2], 3)
