"""The public functions that find a palette. They stand above `palette/`, since a subject must be cut out."""

import io
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError, warn_each
from segmenter.features.deep import weights
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.palette.extraction.palettes import find_common_palette, find_palette
from segmenter.palette.extraction.steering import Given, GivenColors, Point, picked
from segmenter.palette.selection import Rectangle, SubjectFinder
from segmenter.palette.swatches import Palette
from segmenter.runtime.progress import Listener, watched_by
from segmenter.settings.palette import SUBJECT, USUAL_COLORS, PaletteSettings, make_palette_settings


def finder_for(subject: bool) -> SubjectFinder | None:
    """Other palettes do not wait for the cut-out's code to load."""
    if not SUBJECT.check(subject):
        return None
    from segmenter.subject_colors import DeepSubjectFinder

    return DeepSubjectFinder()


def _new_notes(palette: Palette, images: Iterable[Any]) -> list[str]:
    """Return the notes but those of reading a Picture, which `load_image` has raised already."""
    raised = {note for image in images if isinstance(image, Picture) for note in image.notes}
    return [note for note in palette.notes if note not in raised]


def _steered(given: Given, keep: GivenColors | None, drop: GivenColors | None, **values: Any) -> PaletteSettings:
    return make_palette_settings(values | {"keep": given.colors(keep), "drop": given.colors(drop)})


def extract_palette(
    image: ImageLike,
    colors: int | None = USUAL_COLORS,
    method: str = "auto",
    *,
    keep: GivenColors | None = (),
    drop: GivenColors | None = (),
    pick: Iterable[Point] = (),
    subject: bool = False,
    trim: bool = False,
    mask: np.ndarray | None = None,
    rect: Rectangle | None = None,
    skip_white: bool = False,
    skip_black: bool = False,
    sort: str = "share",
    progress: Listener | None = None,
) -> Palette:
    """Find the colours that an image was made with. Every chosen swatch is a colour that occurs in it.

    Args:
        image: As for `segment`. A halftone or a dither is first blurred to the colours that the eye sees.
        colors: Exactly this many, kept ones included, or fewer with a warning. None lets the image decide.
        method: "auto" puts true pigments and small accents first. "hmac" and "kmodes" are the papers' methods alone.
        keep: Locked colours, around which the rest are chosen. Each is text such as "#d67360" or
            "#d67360=Terracotta", red, green and blue, a Swatch, a Palette, or the path of a palette file.
        drop: Colours, given likewise, that no chosen swatch comes near.
        pick: Pixels (x, y) whose colours are kept too, as with an eyedropper.
        subject: Count only the picture's main subject, as `cut_out` finds it. The first use downloads a model of 88 MB.
        trim: Leave out a plain mat, frame or scanner bed, with a warning that says what was left out.
        mask: (H, W). Only pixels where it is not 0 count.
        rect: (left, top, width, height). Only pixels within it count.
        skip_white: Leave out white and nearly white pixels.
        skip_black: Leave out black and nearly black pixels.
        sort: "share" (falling), "lightness" (falling) or "hue".
        progress: As for `segment`.

    Returns:
        A Palette.

    Example:
        >>> import segmenter
        >>> palette = segmenter.extract_palette("sample_images/harbour.jpg", 6, keep=["#d67360=Terracotta"])
        >>> len(palette), [swatch.hex for swatch in palette if swatch.title == "Terracotta"]
        (6, ['#d67360'])
    """
    given = Given()
    leaving_out = {"trim": trim, "skip_white": skip_white, "skip_black": skip_black}
    settings = _steered(given, keep, drop, colors=colors, method=method, sort=sort, **leaving_out)
    finder = finder_for(subject)
    with watched_by(progress):
        picture = as_picture(image)
        settings = make_palette_settings(vars(settings) | {"keep": settings.keep + picked(picture, pick)})
        with weights.fetched_first(finder is not None):
            palette = find_palette(picture, settings, mask, rect, given, finder)
    warn_each(_new_notes(palette, [image]))
    return palette


def common_palette(
    images: Iterable[ImageLike],
    colors: int | None = USUAL_COLORS,
    method: str = "auto",
    *,
    keep: GivenColors | None = (),
    drop: GivenColors | None = (),
    subject: bool = False,
    trim: bool = False,
    skip_white: bool = False,
    skip_black: bool = False,
    sort: str = "share",
    progress: Listener | None = None,
) -> Palette:
    """Find one palette for a series of images. Each counts alike, whatever its size.

    Args:
        images: Each as for `segment`. Files are read one at a time.
        colors: As for `extract_palette`.
        method: As for `extract_palette`.
        keep: As for `extract_palette`.
        drop: As for `extract_palette`.
        subject: As for `extract_palette`, on each image.
        trim: As for `extract_palette`, on each image.
        skip_white: As for `extract_palette`.
        skip_black: As for `extract_palette`.
        sort: As for `extract_palette`.
        progress: As for `segment`.

    Returns:
        A Palette. `image_shares[i][j]` is the share of image i that swatch j takes, and a swatch's share is their mean.

    Example:
        >>> import segmenter
        >>> palette = segmenter.common_palette(["sample_images/coffee.jpg", "sample_images/harbour.jpg"], 10)
        >>> [round(sum(shares)) for shares in palette.image_shares]
        [1, 1]
    """
    is_one_image = isinstance(images, str | os.PathLike | bytes | io.IOBase) or (
        isinstance(images, np.ndarray) and images.ndim < 4
    )
    series = [] if is_one_image or not isinstance(images, Iterable) else list(images)
    if not series:
        raise SegmenterError("A common palette needs a list of images. Pass at least one in it.")
    given = Given()
    leaving_out = {"trim": trim, "skip_white": skip_white, "skip_black": skip_black}
    settings = _steered(given, keep, drop, colors=colors, method=method, sort=sort, **leaving_out)
    finder = finder_for(subject)
    with watched_by(progress), weights.fetched_first(finder is not None):
        palette = find_common_palette(map(as_picture, series), len(series), settings, given, finder)
    warn_each(_new_notes(palette, series))
    return palette
