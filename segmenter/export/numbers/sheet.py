"""Turn segments into the outlines and numbers of a sheet of a given size. Lengths are in points."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.emphasis.maps import find_emphasis, worth
from segmenter.emphasis.patterns import with_calm_patterns
from segmenter.errors import SegmenterError
from segmenter.export.numbers.details import lost_details, with_cramped_rests
from segmenter.export.numbers.evenness import has_even_detail, is_artwork, with_finer_faces
from segmenter.export.numbers.paintable import measure, paintable
from segmenter.export.numbers.placing import places_of
from segmenter.export.segments import Segments
from segmenter.export.vectors import trace_segments
from segmenter.imaging.color.cielab import to_lab
from segmenter.labels.pruning import prune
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
PATTERN_LOSS = 10000.0
"""In square points times squared CIELAB units, under the emphasis: a shape that costs less to lose is left out."""
NUMBER_SPACING = 80.0
PIECE_SAMPLES = 24
_SUBPIXEL_BITS = 4


class Number(NamedTuple):
    text: str
    x: float
    y: float
    size: float


class Sheet(NamedTuple):
    drawing: Drawing  # its label i + 1 is row i of the segments; those beyond start again, and are printed filled
    pixel: complex  # the width and the height of one of its pixels
    unit: float  # 1, or more where a large page has larger numbers and lines
    numbers: list[Number]
    shares: np.ndarray  # of each segment, of what is to be painted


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


def _for_painting(
    segments: Segments, shape: tuple[int, int], needs: np.ndarray, point: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the sheet's labels, and which of their pixels it prints filled. A point is so many pixels."""
    lab = to_lab(with_blank_row(segments.colors)).astype(np.float32)
    if is_drawn := is_artwork(segments):
        labels = simpler = _rasterised(segments, shape)
        weights = np.ones(shape, np.float32)
    else:
        emphasis, is_even = segments.emphasis or find_emphasis(segments.picture), has_even_detail(segments)
        labels = simpler = _rasterised(with_finer_faces(segments, emphasis) if is_even else segments, shape)
        weights = worth(emphasis, labels)
        if is_even:
            calm = with_calm_patterns(labels, emphasis)
            simpler = prune(calm, lab[1:], PATTERN_LOSS * point**2, 0, (lab[labels], weights))
    painted = paintable(simpler, lab, needs, BRUSH * point)
    is_filled = lost_details(labels, painted, lab, weights, needs, point, sparingly=not is_drawn)
    is_filled = with_cramped_rests(painted, is_filled, needs)
    return np.where(is_filled & (labels > 0), labels, painted), is_filled


def make_sheet(segments: Segments, width: float, height: float) -> Sheet:
    scale = min(PIXELS_PER_POINT, math.sqrt(MOST_PIXELS / (width * height)))
    shape = (max(1, round(height * scale)), max(1, round(width * scale)))
    unit = max(1.0, 1 / scale)
    texts = ["", *map(str, segments.numbers.tolist())]
    radii = np.hypot(DIGIT_WIDTH * np.array(list(map(len, texts))), DIGIT_HEIGHT) / 2  # at size 1
    needs = (radii * SMALLEST_NUMBER + CLEARANCE) * unit * scale
    with progress.stage(0, 0.8):
        labels, is_filled = _for_painting(segments, shape, needs, unit * scale)
    to_paint = labels * ~is_filled
    places = places_of(to_paint, measure(to_paint), needs, NUMBER_SPACING * unit * scale)
    if not places:
        name = segments.picture.path or "The picture"
        raise SegmenterError(f"{name} has no shape wide enough for a number on this page. Choose a larger page.")
    pixel = complex(width / shape[1], height / shape[0])
    numbers = [
        Number(
            texts[label],
            (x + 0.5) * pixel.real,
            (y + 0.5) * pixel.imag,
            min(float((room / scale - CLEARANCE * unit) / radii[label]), LARGEST_NUMBER * unit),
        )
        for label, x, y, room in places
    ]
    areas = np.bincount(to_paint.ravel(), minlength=len(texts))[1:]
    drawing = trace(labels + np.int32(segments.count) * is_filled, smoothed=True)
    return Sheet(drawing, pixel, unit, numbers, areas / areas.sum())
