"""Flat art that was made with no emphasis spreads its detail evenly. A sheet has less to spend, so it adds one."""

import dataclasses

import numpy as np

from segmenter.emphasis.maps import LIKELY_FACE, Emphasis, at_size
from segmenter.export.segments import Segments
from segmenter.imaging.color.cielab import to_lab
from segmenter.settings.styles import STYLES
from segmenter.styles.painted_shapes import painted_shapes

FLAT_ERROR = 2.0
"""In CIELAB units. Where most pixels lie this near their segment's colour, every shape was drawn on purpose."""
SAMPLED_SIDE = 100


def has_even_detail(segments: Segments) -> bool:
    """Say whether it is unedited flat art of a photograph or a painting, made with no emphasis."""
    settings = segments.settings
    if not STYLES[settings.style].uses_paints or settings.emphasis or segments.edited:
        return False
    sampled = tuple(slice(None, None, 1 + length // SAMPLED_SIDE) for length in segments.index.shape)
    index, rgb = segments.index[sampled], segments.picture.rgb[sampled]
    errors = np.linalg.norm(to_lab(rgb[index > 0]) - to_lab(segments.seen_colors)[index[index > 0] - 1], axis=1)
    return len(errors) > 0 and bool(np.median(errors) > FLAT_ERROR)


def with_finer_faces(segments: Segments, emphasis: Emphasis) -> Segments:
    """Return them with an index whose faces are as the emphasis would have made them, in the same colours."""
    if not emphasis.has_faces:
        return segments
    finer, _ = painted_shapes(segments.picture, segments.seen_colors, segments.settings.detail, False, emphasis)
    is_kept = (at_size(emphasis.faces, finer.shape) <= LIKELY_FACE) | (segments.index == 0)
    np.copyto(finer, segments.index, where=is_kept)
    return dataclasses.replace(segments, index=finer)
