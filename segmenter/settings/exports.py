"""The files that a result can be written as."""

from collections.abc import Iterable
from typing import NamedTuple

from segmenter.errors import SettingError, suggest
from segmenter.settings.styles import STYLES


class Export(NamedTuple):
    ending: str
    """What follows NAME in the name of its file or folder."""
    what: str


EXPORTS = {
    "segmented": Export(".segmented.png", "the flat picture"),
    "labels": Export(".labels.png", "labels as 16-bit PNG"),
    "json": Export(".json", "settings and segments as JSON"),
    "mean": Export(".mean.png", "the flat picture in mean colours"),
    "mode": Export(".mode.png", "the flat picture in mode colours"),
    "outlines": Export(".outlines.png", "outlines over the original"),
    "colors": Export(".colors.png", "a distinct colour for each label"),
    "tiff": Export(".labels.tiff", "labels as TIFF"),
    "npy": Export(".labels.npy", "labels as a NumPy array"),
    "masks": Export(".masks", "a mask for each segment"),
    "cutouts": Export(".cutouts", "a transparent cut-out for each segment"),
    "svg": Export(".svg", "vector shapes as SVG"),
    "csv": Export(".csv", "a table of the segments as CSV"),
    "geojson": Export(".geojson", "polygons as GeoJSON, on the map if the image is"),
    "numbers": Export(".numbers.pdf", "a paint-by-numbers sheet as PDF"),
    "layers": Export(".ora", "a layer for each segment as OpenRaster"),
    "flattened": Export(".flattened.png", "the photo after Flatten, with no segments"),
    "memberships": Export(".memberships", "a soft mask for each segment"),
}
_BY_NAME = ("flattened", "memberships")
"""These take long, and "all" holds neither."""
_FOR_ARTWORK = ("numbers", "layers")
"""Hundreds of regions fit no legend, so "all" holds these only in the shapes style."""
USUAL_EXPORTS = ("segmented", "labels", "json")


def listed(names: str | Iterable[str]) -> list[str]:
    """Return the distinct words of a name or of several, each of which may be a list with commas."""
    text = names if isinstance(names, str) else ",".join(map(str, names))
    return sorted({word.strip() for word in text.lower().split(",")} - {""})


def check_exports(names: str | Iterable[str], style: str) -> tuple[str, ...]:
    """Return the exports named, in the table's order."""
    words = listed(names)
    for word in words:
        if word not in (*EXPORTS, "all"):
            raise SettingError(f"There is no export '{word}'. {suggest(word, [*EXPORTS, 'all'])}")
    if "all" in words:
        words += [
            name for name in EXPORTS if name not in _BY_NAME and (STYLES[style].uses_paints or name not in _FOR_ARTWORK)
        ]
    return tuple(name for name in EXPORTS if name in words)
