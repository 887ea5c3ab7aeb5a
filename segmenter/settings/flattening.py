"""The two bandwidths of mean-shift filtering."""

import dataclasses

from segmenter.settings.segmentation import RANGE_BANDWIDTH, SPATIAL_BANDWIDTH, Settings

FLATTEN_SPATIAL = dataclasses.replace(
    SPATIAL_BANDWIDTH, default=0.01, help="How broad an area is flattened, as a share of the long side."
)
FLATTEN_RANGE = dataclasses.replace(
    RANGE_BANDWIDTH, default=4.0, help="How strong a texture is flattened, where black to white is 100.", words=()
)


def flattening_of(settings: Settings) -> tuple[float | None, float | None]:
    """Return the bandwidths that a segmentation's settings give in numbers, and None for any other."""
    color = settings.range_bandwidth
    return settings.spatial_bandwidth, color if isinstance(color, float) else None
