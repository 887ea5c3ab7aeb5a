"""A table of facts about each segment, as JSON or CSV."""

import json
from typing import Any

import numpy as np

from segmenter.export.segments import Segments
from segmenter.export.spreadsheets import csv_line
from segmenter.imaging.color.cielab import to_hex
from segmenter.labels.measures import centroids_and_boxes
from segmenter.settings.files import settings_document
from segmenter.settings.styles import STYLES

COLUMNS = ("label", "area", "share", "color", "centroid_x", "centroid_y", "left", "top", "width", "height")


def columns_of(segments: Segments) -> tuple[str, ...]:
    """In the shapes style a segment is a paint, which has a name. In the others, the user may have named some."""
    named = STYLES[segments.settings.style].uses_paints or any(segments.names)
    return (*COLUMNS, "name") if named else COLUMNS


def segment_rows(segments: Segments) -> list[dict[str, Any]]:
    """Describe each segment. Pixels count from 0 at the top left."""
    centroids, boxes = centroids_and_boxes(segments.index, segments.count + 1)
    total = int(segments.areas.sum())
    tables = segments.numbers, segments.areas, segments.colors, centroids[1:], boxes[1:]
    rows = []
    for label, area, color, (x, y), box in zip(*map(np.ndarray.tolist, tables), strict=True):
        share = float(f"{area / total:.8g}")
        cells = label, area, share, to_hex(color), round(x, 3), round(y, 3), *box
        rows.append(dict(zip(COLUMNS, cells, strict=True)))
    if "name" in columns_of(segments):
        rows = [row | {"name": title} for row, title in zip(rows, segments.color_titles(), strict=True)]
    return rows


def segments_json(segments: Segments) -> bytes:
    picture = segments.picture
    image: dict[str, Any] = {
        "name": picture.path and picture.path.name,
        "width": picture.shape[1],
        "height": picture.shape[0],
    }
    image |= {"dpi": picture.dpi} if picture.dpi else {}
    more: dict[str, Any] = {"image": image, "edited": segments.edited}
    if segments.settings.range_bandwidth == "auto" and segments.range_bandwidth:
        more["chosen"] = {"range_bandwidth": segments.range_bandwidth}
    more["segments"] = segment_rows(segments)
    text = json.dumps(settings_document(segments.settings) | more, indent=2)
    # With the version on the first line, `ownership` can tell that the files beside this one bear their marks.
    return ("{" + text.removeprefix("{").lstrip() + "\n").encode()


def segments_csv(segments: Segments) -> bytes:
    return csv_line(columns_of(segments)) + b"".join(csv_line(row.values()) for row in segment_rows(segments))
