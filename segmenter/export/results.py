"""Write a segmentation's files."""

import io
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError, as_path, require
from segmenter.export.files import write_files
from segmenter.export.geojson import geojson
from segmenter.export.layers import open_raster
from segmenter.export.memberships import soft_masks
from segmenter.export.ownership import check_replaceable, is_ours
from segmenter.export.pictures import cut_out, distinct_colors, outlines, paint, with_alpha
from segmenter.export.png import painted_png, png
from segmenter.export.segments import Segments, segments_of
from segmenter.export.spreadsheets import csv_line
from segmenter.export.tables import columns_of, segment_rows
from segmenter.imaging.geo import GEO_TAGS, NO_DATA_TAG
from segmenter.imaging.picture import Picture
from segmenter.labels.measures import centroids_and_boxes
from segmenter.result import MOST_16_BIT, Segmentation, origin_of
from segmenter.runtime import progress
from segmenter.runtime.arrays import with_blank_row
from segmenter.runtime.threads import meanwhile
from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS, check_exports
from segmenter.settings.files import settings_document
from segmenter.settings.flattening import flattening_of
from segmenter.settings.pages import USUAL_PAGE, Page, read_page

_SEGMENT_FILE = re.compile(r"(\d{4,}|-\d{3,})\.png")


def _flat(segments: Segments, colors: np.ndarray) -> bytes:
    if segments.picture.alpha is None:
        return painted_png(segments.index, with_blank_row(colors), segments.picture.dpi)
    return png(paint(segments.index, colors, segments.picture.alpha), segments.picture.dpi)


def _fits_16_bits(segments: Segments) -> bool:
    return bool(((segments.numbers > 0) & (segments.numbers <= MOST_16_BIT)).all())


def _labels_png(segments: Segments) -> bytes:
    if not _fits_16_bits(segments):
        raise SegmenterError(
            f"The labels run from {segments.numbers[0]} to {segments.numbers[-1]}, but a PNG holds 0 to {MOST_16_BIT}. "
            "Number them from 1, or export tiff or npy instead of labels."
        )
    return painted_png(segments.index, np.append(0, segments.numbers).astype(np.uint16), segments.picture.dpi)


def _tag_value(code: int, value: str | tuple[float, ...]) -> bytes | tuple[float, ...]:
    if isinstance(value, str):
        return value.encode(errors="replace")
    return tuple(int(number) % 2**16 for number in value) if GEO_TAGS[code] == "H" else value


def _labels_tiff(segments: Segments) -> bytes:
    import tifffile

    labels = segments.labels.astype(np.uint16 if _fits_16_bits(segments) else np.int32)
    picture, file = segments.picture, io.BytesIO()
    geo = [*picture.geo, (NO_DATA_TAG, "0")] if picture.geo else []
    tags = [(code, GEO_TAGS.get(code, "s"), len(value), _tag_value(code, value), True) for code, value in geo]
    size: dict[str, Any] = {"resolution": picture.dpi, "resolutionunit": "inch"} if picture.dpi else {}
    tifffile.imwrite(file, labels, photometric="minisblack", compression="zlib", metadata=None, extratags=tags, **size)
    return file.getvalue()


def _labels_npy(segments: Segments) -> bytes:
    file = io.BytesIO()
    np.save(file, segments.labels)
    return file.getvalue()


def _json(segments: Segments) -> bytes:
    picture = segments.picture
    image: dict[str, Any] = {
        "name": picture.path and picture.path.name,
        "width": picture.shape[1],
        "height": picture.shape[0],
    }
    image |= {"dpi": picture.dpi} if picture.dpi else {}
    more: dict[str, Any] = {"image": image, "edited": segments.edited}
    if segments.settings.range_bandwidth == "auto" and segments.range_bandwidth:
        more["chosen"] = {"range_bandwidth": segments.range_bandwidth}
    more["segments"] = segment_rows(segments)
    return (json.dumps(settings_document(segments.settings) | more, indent=2) + "\n").encode()


def _csv(segments: Segments) -> bytes:
    return csv_line(columns_of(segments)) + b"".join(csv_line(row.values()) for row in segment_rows(segments))


def _svg(segments: Segments) -> bytes:
    from segmenter.export.svg import svg

    return svg(segments).encode()


def _numbers(segments: Segments, page: Page) -> bytes:
    from segmenter.export.numbers.pdf import numbers_pdf

    return numbers_pdf(segments, page)


def flattened_png(picture: Picture, spatial: float | None, color: float | None) -> bytes:
    from segmenter.flattening import flattened

    return png(with_alpha(flattened(picture, spatial, color), picture.alpha), picture.dpi)


_ENCODERS: dict[str, Callable[[Segments], bytes]] = {
    "segmented": lambda segments: _flat(segments, segments.colors),
    "json": _json,
    "mean": lambda segments: _flat(segments, segments.mean_colors),
    "mode": lambda segments: _flat(segments, segments.mode_colors),
    "outlines": lambda segments: png(outlines(segments.index, segments.picture), segments.picture.dpi),
    "colors": lambda segments: _flat(segments, distinct_colors(segments.count)),
    "tiff": _labels_tiff,
    "npy": _labels_npy,
    "svg": _svg,
    "csv": _csv,
    "geojson": geojson,
    "layers": open_raster,
    "flattened": lambda segments: flattened_png(segments.picture, *flattening_of(segments.settings)),
}


def _each_segment(segments: Segments, export: str) -> Iterator[bytes]:
    """Masks keep the picture's size, so that they line up with it. Cut-outs are cropped."""
    if export == "memberships":
        yield from (png(mask, segments.picture.dpi) for mask in soft_masks(segments))
        return
    _, boxes = centroids_and_boxes(segments.index, segments.count + 1)
    for place, (left, top, width, height) in enumerate(boxes[1:], 1):
        progress.report(place / segments.count)
        box = np.s_[top : top + height, left : left + width]
        inside = segments.index[box] == place
        if export == "masks":
            mask = np.zeros(segments.index.shape, np.uint8)
            mask[box][inside] = 255
            yield png(mask, segments.picture.dpi)
        else:
            yield png(cut_out(segments.picture, inside, box), segments.picture.dpi)


def result_paths(folder: Path, name: str, exports: tuple[str, ...]) -> list[Path]:
    """Return the file, or the folder of files, of each export."""
    return [folder / (name + EXPORTS[export].ending) for export in exports]


def result_files(
    result: Segmentation, folder: Path, name: str, exports: tuple[str, ...], page: Page
) -> Iterator[tuple[Path, bytes]]:
    """Yield the path and the content of each file."""
    segments = segments_of(result)
    if result.count > MOST_16_BIT:
        exports = tuple(dict.fromkeys("tiff" if export == "labels" else export for export in exports))
    sheet = _numbers(segments, page) if "numbers" in exports else b""  # First, since the page may be refused.
    with meanwhile(lambda: _labels_png(segments) if "labels" in exports else b"") as label_map:
        for done, (export, path) in enumerate(zip(exports, result_paths(folder, name, exports), strict=True)):
            progress.report(done / len(exports))
            if export in _ENCODERS:
                yield path, _ENCODERS[export](segments)
            elif export in ("labels", "numbers"):
                yield path, label_map() if export == "labels" else sheet
            else:
                for label, content in zip(segments.numbers, _each_segment(segments, export), strict=True):
                    yield path / f"{label:04}.png", content


def drop_stale_segments(written: list[Path], folder: Path, inputs: list[Path]) -> None:
    """Remove the masks and cut-outs that an earlier result left beside those just written below `folder`."""
    kept = {path.resolve() for path in inputs}
    for parent in {path.parent for path in written} - {folder}:
        for path in set(parent.iterdir()) - set(written):
            if _SEGMENT_FILE.fullmatch(path.name) and path.resolve() not in kept and is_ours(path):
                path.unlink()


def write_result(
    result: Segmentation,
    folder: Path,
    name: str,
    exports: tuple[str, ...],
    page: Page,
    other_input: Path | None = None,
    check: Callable[[Path], None] | None = check_replaceable,
) -> list[Path]:
    """`check` is as for `write_files`."""
    inputs = [path for path in (origin_of(result).picture.path, other_input, *result.settings.files) if path]
    written = write_files(result_files(result, folder, name, exports, page), inputs, check)
    drop_stale_segments(written, folder, inputs)
    return written


def save_result(
    result: Segmentation,
    folder: str | os.PathLike[str],
    name: str | None = None,
    *,
    exports: str | Iterable[str] = USUAL_EXPORTS,
    page: str = USUAL_PAGE,
) -> list[Path]:
    """Write a result's files into a folder, all of them or none. A file that Segmenter did not write is never replaced.

    Args:
        result: From `segment`. Its labels and colours are saved as they stand, with any edits of yours.
        folder: Made if it is missing.
        name: The start of each file's name. None takes that of the image's file, or "image".
        exports: "all", or some of these. Pictures: segmented, mean, mode, outlines, colors, svg. Label maps: labels
            (16-bit PNG), tiff, npy. Tables: json, csv. Polygons: geojson. A file for each segment: masks, cutouts. For
            artists, and part of "all" only in the shapes style: numbers (a PDF to paint), layers (OpenRaster).
            Never part of it: flattened (see `flatten`), memberships (a soft mask for each segment).
        page: For numbers: "A4", "Letter" and the like, or a width and a height such as "40x50cm".

    Returns:
        The path of each file.

    Example:
        >>> import segmenter
        >>> result = segmenter.segment("sample_images/coffee.jpg", segments=5)
        >>> [path.name for path in segmenter.save_result(result, "out", exports=["labels", "csv"])]
        ['coffee.labels.png', 'coffee.csv']
    """
    require(result, Segmentation, "a result of segment")
    source = origin_of(result).picture.path
    name = name or (source.stem if source else "image")
    require(name, str, "a text as the name")
    if Path(name).name != name:
        raise SegmenterError(f"The name {name!r} holds a folder. Pass that as the folder, and a plain name.")
    return write_result(result, as_path(folder), name, check_exports(exports, result.settings.style), read_page(page))
