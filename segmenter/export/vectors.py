"""Trace a result's segments, as far as they are solid."""

from typing import NamedTuple

import numpy as np

from segmenter.export.segments import Segments
from segmenter.imaging.solidity import solid_opacity
from segmenter.palette.extraction.pixel_art import is_pixel_art
from segmenter.settings.styles import STYLES
from segmenter.tracing.drawing import Drawing, trace


class Traced(NamedTuple):
    """The drawing's labels are the segments' parts of one opacity each."""

    drawing: Drawing
    rows: np.ndarray  # each label's row among the segments
    paints: np.ndarray  # its red, green, blue and opacity


def trace_segments(segments: Segments) -> Traced:
    picture = segments.picture
    labels = segments.index
    levels = np.array([255])
    square = is_pixel_art(picture)
    if picture.alpha is not None:
        solid = picture.alpha if square else solid_opacity(picture.alpha)
        levels = np.unique(solid[solid > 0])[::-1]
        places = np.zeros(256, np.int32)
        places[levels] = np.arange(len(levels)) * segments.count
        labels = np.where((labels > 0) & (solid > 0), labels + places[solid], np.int32(0))
    rows = np.append(0, np.tile(np.arange(segments.count), len(levels)))
    paints = np.zeros((len(rows), 4), np.uint8)
    paints[1:] = np.column_stack([segments.colors[rows[1:]], levels.repeat(segments.count)])
    # The edges are mixes of the picture's own colours, whatever the segments are painted in.
    seen = paints.copy()
    seen[1:, :3] = segments.seen_colors[rows[1:]]
    smoothed = not STYLES[segments.settings.style].takes_smoothing
    return Traced(trace(labels, picture, seen, square=square, smoothed=smoothed), rows, paints)
