"""Turn segments into the outlines and numbers of a sheet of a given size. Lengths are in points."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.errors import SegmenterError
from segmenter.export.numbers.paintable import measure, paintable
from segmenter.export.segments import Segments
from segmenter.export.vectors import trace_segments
from segmenter.imaging.color.cielab import to_lab
from segmenter.runtime import progress
from segmenter.runtime.arrays import with_blank_row
from segmenter.tracing.drawing import Drawing, trace

SMALLEST_NUMBER = 6.0
LARGEST_NUMBER = 9.0
DIGIT_WIDTH = 0.556
DIGIT_HEIGHT = 0.72
"""Of Helvetica, as shares of its size."""
CLEARANCE = 1.1
"""Between a number and a border. It covers the line's width and the curves' tolerance."""
BRUSH = 1.5
"""The radius of the thinnest stroke, which is about a millimetre wide."""
PIXELS_PER_POINT = 2.0
MOST_PIXELS = 3e6
"""The shapes are worked out on a grid that fine, within so many pixels. Past a pixel a point, the numbers grow."""
PIECE_SAMPLES = 24
_SUBPIXEL_BITS = 4


class Number(NamedTuple):
    text: str
    x: float
    y: float
    size: float


class Sheet(NamedTuple):
    drawing: Drawing  # its label i + 1 is row i of the segments
    pixel: complex  # the width and the height of one of its pixels
    unit: float  # 1, or more where a large page has larger numbers and lines
    numbers: list[Number]
    shares: np.ndarray  # of each segment, as drawn


def _rasterised(segments: Segments, shape: tuple[int, int]) -> np.ndarray:
    """Fill the segments' curves, so that an enlarged picture shows no steps."""
    traced = trace_segments(segments)
    labels = np.zeros(shape, np.int32)
    height, width = segments.index.shape
    for label, loops in traced.drawing.outlines.items():
        polygons = []
        for loop in loops:
            points = traced.drawing.flattened(loop, PIECE_SAMPLES)
            places = np.column_stack([points.real * shape[1] / width, points.imag * shape[0] / height]) - 0.5
            polygons.append(np.rint(places * 2**_SUBPIXEL_BITS).astype(np.int32))
        cv2.fillPoly(labels, polygons, int(traced.rows[label]) + 1, shift=_SUBPIXEL_BITS)
    return labels


def make_sheet(segments: Segments, width: float, height: float) -> Sheet:
    scale = min(PIXELS_PER_POINT, math.sqrt(MOST_PIXELS / (width * height)))
    shape = (max(1, round(height * scale)), max(1, round(width * scale)))
    unit = max(1.0, 1 / scale)
    texts = ["", *map(str, segments.numbers.tolist())]
    radii = np.hypot(DIGIT_WIDTH * np.array(list(map(len, texts))), DIGIT_HEIGHT) / 2  # at size 1
    needs = (radii * SMALLEST_NUMBER + CLEARANCE) * unit * scale
    lab = to_lab(with_blank_row(segments.colors))
    with progress.stage(0, 0.8):
        labels = paintable(_rasterised(segments, shape), lab, needs, BRUSH * unit * scale)
    shapes = measure(labels)
    painted = shapes.owners > 0
    owners = shapes.owners[painted]
    rooms = shapes.rooms[painted]
    centres = shapes.centres[painted]
    if not len(owners) or (rooms < needs[owners]).any():
        name = segments.picture.path or "The picture"
        raise SegmenterError(f"{name} has no shape wide enough for a number on this page. Choose a larger page.")
    sizes = np.minimum((rooms / scale - CLEARANCE * unit) / radii[owners], LARGEST_NUMBER * unit)
    pixel = complex(width / shape[1], height / shape[0])
    places = (centres + 0.5) * (pixel.real, pixel.imag)
    numbers = [
        Number(texts[owner], x, y, size) for owner, (x, y), size in zip(owners, places, sizes.tolist(), strict=True)
    ]
    areas = np.bincount(labels.ravel(), minlength=len(texts))[1:]
    return Sheet(trace(labels, smoothed=True), pixel, unit, numbers, areas / areas.sum())
