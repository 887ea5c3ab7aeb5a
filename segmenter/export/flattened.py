"""Encode the picture after mean-shift filtering."""

from segmenter.export.pictures import with_alpha
from segmenter.export.png import png
from segmenter.export.segments import Segments
from segmenter.flattening import flattened
from segmenter.imaging.picture import Picture
from segmenter.settings.flattening import flattening_of


def flattened_png(picture: Picture, spatial: float | None, color: float | None) -> bytes:
    return png(with_alpha(flattened(picture, spatial, color), picture.alpha), picture.dpi)


def flattened_export(segments: Segments) -> bytes:
    return flattened_png(segments.picture, *flattening_of(segments.settings))
