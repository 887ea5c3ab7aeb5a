"""Read pictures for a classifier: the first by its own values, and every later one with the levels of the first."""

import dataclasses
import math
import os
from pathlib import Path

import numpy as np

from segmenter.classes.bands import Reading, check_bands, reading_of
from segmenter.errors import Cancelled, SegmenterError
from segmenter.imaging.color.band_choice import Bands
from segmenter.imaging.level_map import OWN_RANGE, Fit, Levels
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture, read_picture
from segmenter.settings.segmentation import MAX_MEGAPIXELS

_LIMIT = MAX_MEGAPIXELS.default


def _read(image: ImageLike, stretch: bool, bands: Bands, levels: Levels | Fit, limit: float) -> Picture:
    if isinstance(image, str | os.PathLike):
        return read_picture(Path(image), stretch=stretch, bands=bands, levels=levels, max_megapixels=limit)
    return as_picture(image, stretch, bands, levels)


def _from_its_file(picture: Picture, stretch: bool, bands: Bands, levels: Levels | Fit) -> Picture | None:
    """Return None unless the file still holds this very picture."""
    if not picture.path:
        return None
    limit = max(_LIMIT, math.prod(picture.shape) / 1e6)
    try:
        stored = _read(picture.path, picture.stretched, picture.bands, picture.levels or Fit.USUAL, limit)
    except Cancelled:
        raise
    except SegmenterError:
        return None
    if not np.array_equal(stored.rgb, picture.rgb):
        return None
    again = _read(picture.path, stretch, bands, levels, limit)
    return dataclasses.replace(again, alpha=picture.alpha, dpi=picture.dpi, geo=picture.geo)


def _lacks_values(picture: Picture) -> SegmenterError:
    return SegmenterError(
        f"{picture.path or 'The picture'} was already reduced to 8 bits in its own way, and its file is missing or has "
        "changed. The classes need the original values, so use the original file or array."
    )


def _is_as_stored(picture: Picture) -> bool:
    return picture.levels is None and not picture.stretched


def refitted(picture: Picture, stretch: bool, bands: Bands) -> Picture:
    """Return a checked picture as the first taught one, which is itself if nothing is to be gained from its file."""
    stretch, bands = stretch or picture.stretched, bands or picture.bands
    is_as_asked = (stretch, bands) == (picture.stretched, picture.bands)
    if is_as_asked and (_is_as_stored(picture) or picture.levels not in (None, OWN_RANGE)):
        return picture
    if again := _from_its_file(picture, stretch, bands, Fit.NARROW_TOO):
        return again
    if _is_as_stored(picture):
        return as_picture(picture, stretch, bands)
    if is_as_asked and picture.levels:
        return picture
    raise _lacks_values(picture)


def relevelled(picture: Picture, taught: Reading) -> Picture:
    """Return a checked picture as the taught ones were read, which is itself if it was read so."""
    own = reading_of(picture)
    if own.way == taught.way and (picture.levels or not picture.stretched):
        return picture
    if again := _from_its_file(picture, *taught.way):
        return again
    check_bands(str(picture.path or "The picture"), own._replace(bands=own.bands or taught.bands), taught)
    if not _is_as_stored(picture):
        raise _lacks_values(picture)
    return as_picture(picture, *taught.way)


def read_first(image: ImageLike, stretch: bool, bands: Bands, max_megapixels: float = _LIMIT) -> Picture:
    """Read the picture whose levels the classifier will keep."""
    if isinstance(image, Picture):
        return refitted(as_picture(image), stretch, bands)
    return _read(image, stretch, bands, Fit.NARROW_TOO, max_megapixels)


def read_like(image: ImageLike, taught: Reading, max_megapixels: float = _LIMIT) -> Picture:
    """Read a picture as the taught ones were. One with other bands may come back, for `check_alike` to refuse."""
    if isinstance(image, Picture):
        return relevelled(as_picture(image), taught)
    return _read(image, *taught.way, max_megapixels)


def new_notes(picture: Picture, image: ImageLike) -> tuple[str, ...]:
    """Return the notes of `picture` that whoever gave `image` has not seen."""
    seen = image.notes if isinstance(image, Picture) else ()
    return tuple(note for note in picture.notes if note not in seen)
