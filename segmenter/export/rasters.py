"""Encode pictures of the segments as PNG: all in one file, or a file for each."""

from collections.abc import Iterator

import numpy as np

from segmenter.export.pictures import cut_out, distinct_colors, outlines, paint
from segmenter.export.png import painted_png, png
from segmenter.export.segments import Segments
from segmenter.labels.measures import centroids_and_boxes
from segmenter.runtime import progress
from segmenter.runtime.arrays import with_blank_row


def _painted(segments: Segments, colors: np.ndarray) -> bytes:
    if segments.picture.alpha is None:
        return painted_png(segments.index, with_blank_row(colors), segments.picture.dpi)
    return png(paint(segments.index, colors, segments.picture.alpha), segments.picture.dpi)


def flat_png(segments: Segments) -> bytes:
    return _painted(segments, segments.colors)


def mean_colors_png(segments: Segments) -> bytes:
    return _painted(segments, segments.mean_colors)


def mode_colors_png(segments: Segments) -> bytes:
    return _painted(segments, segments.mode_colors)


def distinct_colors_png(segments: Segments) -> bytes:
    return _painted(segments, distinct_colors(segments.count))


def outlines_png(segments: Segments) -> bytes:
    return png(outlines(segments.index, segments.picture), segments.picture.dpi)


def _boxed_masks(segments: Segments) -> Iterator[tuple[tuple[slice, slice], np.ndarray]]:
    """Yield each segment's bounding box, and its mask within that box."""
    _, boxes = centroids_and_boxes(segments.index, segments.count + 1)
    for place, (left, top, width, height) in enumerate(boxes[1:], 1):
        progress.report(place / segments.count)
        box = np.s_[top : top + height, left : left + width]
        yield box, segments.index[box] == place


def mask_pngs(segments: Segments) -> Iterator[bytes]:
    """Masks keep the picture's size, so that they line up with it."""
    for box, inside in _boxed_masks(segments):
        mask = np.zeros(segments.index.shape, np.uint8)
        mask[box][inside] = 255
        yield png(mask, segments.picture.dpi)


def cut_out_pngs(segments: Segments) -> Iterator[bytes]:
    """Each is cropped to its segment."""
    for box, inside in _boxed_masks(segments):
        yield png(cut_out(segments.picture, inside, box), segments.picture.dpi)
