"""Decode TIFF, which cameras, scanners, microscopes and mapping tools write in more kinds than Pillow opens."""

import contextlib
import html
import logging
import re
import struct
from typing import Any, BinaryIO

import cv2
import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, RESUNIT

from segmenter.imaging.geo import GEO_TAGS, NO_DATA_TAG, GeoTags
from segmenter.imaging.reading.decoders import Request, frames_note, lerc, ycbcr
from segmenter.imaging.reading.decoders.exif import INDEX_TAG, Tag, name_camera_space
from segmenter.imaging.reading.decoders.tiff_pages import choose_pages
from segmenter.imaging.samples import Samples
from segmenter.runtime.threads import thread_count
from segmenter.settings.measuring import METRES, unit_named

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # Its complaints reach the user as errors instead.
_SPACES = {
    PHOTOMETRIC.MINISWHITE: ("gray", 1),
    PHOTOMETRIC.MINISBLACK: ("gray", 1),
    PHOTOMETRIC.PALETTE: ("rgb", 1),
    PHOTOMETRIC.RGB: ("rgb", 3),
    PHOTOMETRIC.YCBCR: ("rgb", 3),
    PHOTOMETRIC.LOGL: ("gray", 1),
    PHOTOMETRIC.LOGLUV: ("rgb", 3),
    PHOTOMETRIC.SEPARATED: ("cmyk", 4),
    PHOTOMETRIC.CIELAB: ("lab", 3),
    PHOTOMETRIC.ICCLAB: ("lab", 3),
}
_JPEGS = (COMPRESSION.JPEG, COMPRESSION.OJPEG)


def _fractions(values: Any) -> list[float] | None:
    """tifffile gives numerators and denominators in turn."""
    return [top / bottom for top, bottom in zip(values[::2], values[1::2], strict=True)] if values else None


def _is_raw_ycbcr(page: Any) -> bool:
    decoded = page.compression in _JPEGS and page.planarconfig == PLANARCONFIG.CONTIG
    return page.photometric == PHOTOMETRIC.YCBCR and page.samplesperpixel >= 3 and not decoded


def _from_logarithms(page: Any) -> np.ndarray:
    """OpenCV long wrote float colour this way. libtiff gives it back as XYZ."""
    page.parent.filehandle.seek(0)
    values = imagecodecs.tiff_decode(page.parent.filehandle.read(), index=page.index)
    return values[..., None] if values.ndim == 2 else cv2.cvtColor(values, cv2.COLOR_XYZ2RGB).clip(0)


def _unlisted_channels(page: Any, notes: list[str]) -> list[np.ndarray]:
    """Beyond 4 GB, ImageJ lists only its first plane, and the others simply follow it."""
    tiff = page.parent
    if not tiff.is_imagej or len(tiff.pages) > 1 or not page.is_contiguous:
        return []
    images, channels = (int(tiff.imagej_metadata.get(name, 1)) for name in ("images", "channels"))
    channels = channels if page.samplesperpixel == 1 else 1
    notes += frames_note(images // max(channels, 1))
    tiff.filehandle.seek(page.dataoffsets[0] + page.nbytes)
    kind = tiff.byteorder + page.dtype.char
    return [tiff.filehandle.read_array(kind, page.size).reshape(*page.shape, 1) for _ in range(channels - 1)]


def _pixels(page: Any, notes: list[str], gaps: list[np.ndarray]) -> np.ndarray:
    """Return (H, W, samples). A compression that has its own mask adds to `gaps` where there is no data."""
    overrun = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) - page.parent.filehandle.size
    if overrun > 0:
        if page.compression != COMPRESSION.NONE or sum(page.databytecounts) - overrun < page.nbytes:
            raise ValueError("it ends before its pixels do")
        notes.append("states a wrong length for its pixels, but has them all.")
    if lerc.is_lerc(page):
        pixels, missing = lerc.read_masked(page)
        gaps += [missing] if missing.any() else []
        return pixels
    if _is_raw_ycbcr(page) and page.compression not in _JPEGS:
        whole = page.compression != COMPRESSION.NONE or sum(page.databytecounts) >= page.nbytes
        if (steps := tuple(page.subsampling or ((1, 1) if whole else (2, 2)))) != (1, 1):
            return ycbcr.read_subsampled(page, *steps)
    if page.photometric in (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV):
        return _from_logarithms(page)
    photometric = page.photometric
    if page.compression in _JPEGS and page.planarconfig == PLANARCONFIG.SEPARATE:
        page.photometric = PHOTOMETRIC.MINISBLACK  # Each plane is a grey JPEG, which tifffile would decode as colour.
    planes = page.asarray(squeeze=False, maxworkers=thread_count())[:, 0]
    page.photometric = photometric
    if page.imagedepth > 1:
        notes.append(f"has {page.imagedepth} slices; the first is used.")
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _white(page: Any, array: np.ndarray) -> float:
    if array.dtype.kind in "fb":
        return 1
    bits = page.bitspersample if np.ndim(page.bitspersample) == 0 else 8 * array.itemsize  # As RGB565 is unpacked.
    return 2 ** (int(bits) - (array.dtype.kind == "i")) - 1


def _no_data(page: Any, values: np.ndarray) -> np.ndarray | None:
    """Of a photograph, GDAL hides a pixel with that value in every channel. Of measurements, one band is enough."""
    try:
        value = float(page.tags.valueof(NO_DATA_TAG, "").strip("\0").replace(",", "."))
    except (ValueError, AttributeError):
        return None
    with np.errstate(over="ignore"):
        hits = (
            np.isclose(values, np.float32(value), rtol=1e-6, atol=0) if values.dtype == np.float32 else values == value
        )
    return np.asarray(hits.all(axis=2) if values.dtype.kind == "u" else hits.any(axis=2))


def _arranged(page: Any, array: np.ndarray) -> Samples:
    """Tell colour, opacity and other bands apart."""
    space, channels = _SPACES[page.photometric]
    if array.shape[2] == 1 and page.photometric == PHOTOMETRIC.YCBCR:
        space, channels = "gray", 1
    if array.shape[2] < channels or array.dtype.kind not in "buif":
        raise ValueError(f"its {array.shape[2]} channels of {array.dtype} are not a picture")
    meanings = list(page.extrasamples)
    if not meanings and page.samplesperpixel == channels + 1:  # OpenCV does not say that it has written alpha.
        meanings = [EXTRASAMPLE.UNASSALPHA]
    alphas = [channels + place for place, meaning in enumerate(meanings) if meaning != EXTRASAMPLE.UNSPECIFIED][:1]
    rest = [channel for channel in range(channels, array.shape[2]) if channel not in alphas]
    samples = Samples(array[..., :channels], space, profile=page.iccprofile, white=_white(page, array))
    if rest and space == "gray":
        samples.color = array[..., [0, *rest]] if alphas else array
        samples.space = "bands"
        samples.profile = None
    elif rest:
        samples.spare = array[..., rest]
    for channel in alphas:
        samples.alpha = array[..., channel]
        samples.alpha_band = channel + 1
        samples.opaque = samples.white
        samples.premultiplied = meanings[channel - channels] == EXTRASAMPLE.ASSOCALPHA and space != "lab"
    samples.missing = _no_data(page, samples.color)
    return samples


def _has_late_palette(page: Any, color: np.ndarray) -> bool:
    """GDAL leaves a file marked as grey if its colour table comes after its pixels. ImageJ's is only a way to look."""
    return page.colormap is not None and color.shape[2] == 1 and color.dtype == np.uint8 and not page.is_imagej


def _undo_coding(page: Any, samples: Samples) -> None:
    color, white = samples.color, samples.white or 1
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples.color = ~color if color.dtype == bool else white - color
    elif page.photometric == PHOTOMETRIC.PALETTE or _has_late_palette(page, color):
        table = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        samples.color = table.astype(np.uint8)[color[..., 0].astype(np.uint16)]
        samples.space, samples.white = "rgb", 255
        samples.alpha_band = None  # The colours are no longer the file's bands.
    elif page.photometric == PHOTOMETRIC.CIELAB:
        half = white // 2 + 1
        samples.color = color ^ np.array([0, half, half], color.dtype)  # Signed a and b become offsets.
    elif _is_raw_ycbcr(page):
        luma, references = (_fractions(page.tags.valueof(tag)) for tag in ("YCbCrCoefficients", "ReferenceBlackWhite"))
        samples.color = ycbcr.to_rgb(color, white, luma or ycbcr.USUAL_LUMA, references)


def _are_numbers(value: Any) -> bool:
    return np.asarray(value).dtype.kind in "iuf" and bool(np.isfinite(value).all())


def _geo_tags(page: Any) -> GeoTags:
    found = ((code, page.tags.valueof(code)) for code in GEO_TAGS)
    return tuple(
        (code, value if isinstance(value, str) else tuple(np.ravel(value).tolist()))
        for code, value in found
        if value is not None and (isinstance(value, str) if GEO_TAGS[code] == "s" else _are_numbers(value))
    )


def embedded_geo_tags(file: BinaryIO) -> GeoTags:
    with contextlib.suppress(Exception), tifffile.TiffFile(file) as tiff:
        return _geo_tags(tiff.pages.first)
    return ()


def _interoperability_index(page: Any, exif: dict[str, Any]) -> object:
    """tifffile gives only where that directory lies."""
    place = exif.get("InteroperabilityTag")
    if not isinstance(place, int):
        return None
    handle, order = page.parent.filehandle, page.parent.byteorder
    handle.seek(place)
    _count, tag, index = struct.unpack(f"{order}HH6x3s", handle.read(13))
    return index.decode("latin-1") if tag == INDEX_TAG else None


def _name_colors(page: Any, samples: Samples) -> None:
    exif = page.tags.valueof("ExifTag") or {}
    points = (Tag.WhitePoint, Tag.PrimaryChromaticities)
    tags: dict[int, Any] = {tag: _fractions(page.tags.valueof(tag)) for tag in points}
    tags |= {Tag.ColorSpace: exif.get("ColorSpace"), Tag.Gamma: (_fractions(exif.get("Gamma")) or [0.0])[0]}
    name_camera_space(samples, tags, _interoperability_index(page, exif))


def _units_in_an_inch(unit: object) -> float | None:
    metres = METRES.get(unit_named(str(unit).replace(r"\u00B5", "µ")) or "")  # ImageJ escapes the micro sign.
    return metres and METRES["in"] / metres


def _ome_resolution(document: str, axis: str) -> float | None:
    size, unit = (re.search(rf'\bPhysicalSize{axis}{what}="([^"]*)"', document) for what in ("", "Unit"))
    units = _units_in_an_inch(html.unescape(unit[1]) if unit else "µm")
    return units / float(size[1]) if size and units else None


def _resolution(page: Any) -> Any:
    """Return pixels to an inch. TIFF has no micrometres, so microscopes say their unit in the description."""
    tiff = page.parent
    if tiff.is_ome and all(found := [_ome_resolution(tiff.ome_metadata, axis) for axis in "XY"]):
        return found
    stated = tiff.imagej_metadata or {}
    units = [_units_in_an_inch(stated.get(key, stated.get("unit"))) for key in ("xunit", "yunit")]
    if all(units):
        return [pixels * per_inch for pixels, per_inch in zip(page.resolution, units, strict=True)]
    return page.get_resolution(RESUNIT.INCH) if page.resolutionunit > RESUNIT.NONE else None


def _describe(page: Any, samples: Samples) -> None:
    try:
        samples.geo = _geo_tags(page)
        orientation = page.tags.valueof("Orientation", 1)
        # Mapping tools pass over the orientation, and the geo tags describe the pixels as they are stored.
        samples.orientation = int(orientation) if orientation in range(1, 9) and not samples.geo else 1
        _name_colors(page, samples)
        samples.dpi = _resolution(page)
    except (TypeError, ValueError, ZeroDivisionError, AttributeError, KeyError, struct.error):
        samples.notes.append("has broken tags, so its resolution, colour space or orientation may be lost.")


def decode(file: BinaryIO, request: Request) -> Samples:
    with tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff:
        if not tiff.pages:
            raise ValueError("it holds no image")
        bands, mask, notes = choose_pages(tiff, request.wants_bands)
        page = bands[0]
        planes_named = int((tiff.imagej_metadata or {}).get("channels", 1))
        depth = page.samplesperpixel * page.imagedepth * max(len(bands), planes_named)
        request.admit(page.imagewidth, page.imagelength, depth)
        if page.photometric not in _SPACES:
            raise ValueError("its colour model is not grey, RGB, CMYK or Lab")
        gaps: list[np.ndarray] = []
        planes = [_pixels(band, notes, gaps) for band in bands] + _unlisted_channels(page, notes)
        samples = _arranged(page, planes[0] if len(planes) == 1 else np.dstack(planes))
        _undo_coding(page, samples)
        if mask is not None:
            gaps.append(_pixels(mask, notes, gaps)[..., 0] == 0)
        for hidden in gaps:
            samples.missing = hidden if samples.missing is None else hidden | samples.missing
        samples.notes += dict.fromkeys(notes)
        _describe(page, samples)
        return samples
