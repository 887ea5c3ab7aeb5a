"""Which pages of a TIFF are its picture: not a thumbnail or a mask, and all of them where each is a band."""

import contextlib
import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from tifffile import FILETYPE, PHOTOMETRIC

from segmenter.imaging.reading.decoders import RawFile, frames_note

MOST_PAGES = 1000
"""No more are looked at."""
THUMBNAIL_SIDE, THUMBNAIL_SHARE, SAME_SHAPE = 400, 0.25, 0.15
"""An unmarked first page is a thumbnail if it is no longer than the first, has at most the second share of another
page's pixels, and has its proportions to within the third."""
MOST_UNNAMED_BANDS = 16
"""More grey pages than this, with nothing to say what they are, are a stack or a document."""
_SENSORS = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_GREYS = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)


class Pages(NamedTuple):
    bands: list[Any]  # one page, or one for each band
    mask: Any | None
    notes: list[str]


def _area(page: Any) -> int:
    return page.imagewidth * page.imagelength


def _is_mask(page: Any) -> bool:
    return page.is_mask or page.photometric == PHOTOMETRIC.MASK


def _is_thumbnail(page: Any, largest: Any) -> bool:
    if page.is_reduced:
        return page is not largest
    if max(page.imagewidth, page.imagelength) > THUMBNAIL_SIDE or not 0 < _area(page) <= THUMBNAIL_SHARE * _area(
        largest
    ):
        return False
    return abs(math.log(page.imagewidth * largest.imagelength / (page.imagelength * largest.imagewidth))) < SAME_SHAPE


def _all_pages(tiff: Any, notes: list[str]) -> list[Any]:
    pages = [tiff.pages.first]
    try:
        pages += itertools.islice(pages[0].pages or (), MOST_PAGES)
        pages += itertools.islice(tiff.pages, 1, MOST_PAGES)
    except Exception:  # tifffile meets a damaged directory with every kind of exception.
        notes.append("has a damaged page after its first, which was passed over.")
    return pages


def _named_channels(tiff: Any, pages: list[Any]) -> list[Any] | None:
    """Return the pages of the first plane's channels, if ImageJ's, OME's or tifffile's description names the axes."""
    with contextlib.suppress(Exception):
        series = tiff.series[0] if tiff.is_imagej or tiff.is_ome or tiff.is_shaped else None
        axes = series.axes[: series.axes.index("Y")] if series else ""
        if series and "C" in axes:
            stride = math.prod(series.shape[axes.index("C") + 1 : len(axes)])
            return [pages[channel * stride] for channel in range(series.shape[axes.index("C")])]
        if set(axes) & set("TZ"):
            return pages[:1]
    return None


def _like_bands(pages: list[Any]) -> bool:
    first = pages[0]
    alike = all((page.shape, page.dtype) == (first.shape, first.dtype) for page in pages)
    return alike and first.samplesperpixel == 1 and first.photometric in _GREYS and first.dtype != np.bool_


def choose_pages(tiff: Any, wants_bands: bool) -> Pages:
    notes: list[str] = []
    everything = _all_pages(tiff, notes)
    if everything[0].is_dng or any(page.photometric in _SENSORS for page in everything):
        raise RawFile
    images = [page for page in everything if not _is_mask(page)] or everything
    largest = max(images, key=_area)
    pages = [page for page in images if not _is_thumbnail(page, largest)]
    bands = pages[:1]
    if len(pages) > 1 and _like_bands(pages):
        is_document = any(page.subfiletype & FILETYPE.PAGE for page in pages) or len(pages) > MOST_UNNAMED_BANDS
        named = _named_channels(tiff, pages)
        bands = pages if wants_bands and len(named or ()) < 2 else named or (bands if is_document else pages)
        if len(bands) > 1 and not named and not wants_bands:
            notes.append(f"has {len(pages)} grey pages, which were read as bands. Pass --bands 1 for the first alone.")
    size = pages[0].imagelength, pages[0].imagewidth
    mask = next((page for page in everything if _is_mask(page) and page.shape == size and page is not pages[0]), None)
    return Pages(bands, mask, notes + frames_note(len(pages) // len(bands)))
