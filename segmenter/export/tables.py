"""Facts about each segment."""

from typing import Any

import numpy as np

from segmenter.imaging.color import to_hex
from segmenter.regions.measure import centroids_and_boxes
from segmenter.result import Segmentation


def segment_rows(result: Segmentation) -> list[dict[str, Any]]:
    """Describe each segment. Pixels count from 0 at the top left."""
    centroids, boxes = centroids_and_boxes(result.labels, result.count + 1)
    columns = result.areas, result.areas / result.areas.sum(), result.colors, centroids[1:], boxes[1:]
    return [
        {
            "label": label,
            "area": area,
            "share": float(f"{share:.8g}"),
            "color": to_hex(color),
            "centroid_x": round(centroid[0], 3),
            "centroid_y": round(centroid[1], 3),
            **dict(zip(("left", "top", "width", "height"), box, strict=True)),
        }
        for label, (area, share, color, centroid, box) in enumerate(
            zip(*map(np.ndarray.tolist, columns), strict=True), 1
        )
    ]
