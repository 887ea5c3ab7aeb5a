"""Flat art that was made with no emphasis spreads its detail evenly. A sheet has less to spend, so it adds one."""

import dataclasses

import numpy as np

from segmenter.emphasis.maps import LIKELY_FACE, Emphasis
from segmenter.export.segments import Segments
from segmenter.features.filters import resized
from segmenter.imaging.color.cielab import to_lab
from segmenter.settings.styles import STYLES
from segmenter.styles.painted_shapes import painted_shapes

FLAT_ERROR, FLAT_SHARE = 4.0, 0.8
"""In flat artwork, that share of the pixels lie within so many CIELAB units of their segment's colour."""
MOST_LINE_INKS = 3
"""With no more colours than this, it is taken for a drawing, however uneven its paper is."""
SAMPLED_SIDE = 100


def is_artwork(segments: Segments) -> bool:
    """Say whether every shape was drawn on purpose, as in a logo or a drawing."""
    if segments.count <= MOST_LINE_INKS:
        return True
    sampled = tuple(slice(None, None, 1 + length // SAMPLED_SIDE) for length in segments.index.shape)
    index, rgb = segments.index[sampled], segments.picture.rgb[sampled]
    errors = np.linalg.norm(to_lab(rgb[index > 0]) - to_lab(segments.seen_colors)[index[index > 0] - 1], axis=1)
    return bool(np.count_nonzero(errors < FLAT_ERROR) >= FLAT_SHARE * len(errors))


def has_even_detail(segments: Segments) -> bool:
    """Say whether it is unedited flat art, made with no emphasis."""
    settings = segments.settings
    return STYLES[settings.style].uses_paints and not settings.emphasis and not segments.edited


def with_finer_faces(segments: Segments, emphasis: Emphasis) -> Segments:
    """Return them with an index whose faces are as the emphasis would have made them, in the same colours."""
    if not emphasis.has_faces:
        return segments
    finer, _ = painted_shapes(segments.picture, segments.seen_colors, segments.settings.detail, False, emphasis)
    is_kept = (resized(emphasis.faces, finer.shape) <= LIKELY_FACE) | (segments.index == 0)
    np.copyto(finer, segments.index, where=is_kept)
    return dataclasses.replace(segments, index=finer)
