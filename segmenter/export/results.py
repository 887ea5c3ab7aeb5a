"""Write a segmentation's files."""

import io
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from segmenter.errors import SegmenterError, as_path, require
from segmenter.export.files import write_files
from segmenter.export.pictures import cut_out, distinct_colors, outlines, paint, png
from segmenter.export.spreadsheets import csv_line
from segmenter.export.tables import segment_rows
from segmenter.regions.measure import centroids_and_boxes
from segmenter.result import MOST_16_BIT, Segmentation, origin_of
from segmenter.runtime import progress
from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS, check_exports
from segmenter.settings.files import settings_document


def _flat(result: Segmentation, colors: np.ndarray) -> bytes:
    return png(paint(result.labels, colors, origin_of(result).picture.alpha))


def _labels_png(result: Segmentation) -> bytes:
    return png(result.labels.astype(np.uint16))


def _labels_tiff(result: Segmentation) -> bytes:
    import tifffile

    labels, file = result.labels.astype(np.uint16 if result.count <= MOST_16_BIT else np.int32), io.BytesIO()
    tifffile.imwrite(file, labels, photometric="minisblack", compression="zlib", metadata=None)
    return file.getvalue()


def _labels_npy(result: Segmentation) -> bytes:
    file = io.BytesIO()
    np.save(file, result.labels)
    return file.getvalue()


def _json(result: Segmentation) -> bytes:
    picture = origin_of(result).picture
    image = {"name": picture.path and picture.path.name, "width": picture.shape[1], "height": picture.shape[0]}
    more = {"image": image, "edited": origin_of(result).edited, "segments": segment_rows(result)}
    return (json.dumps(settings_document(result.settings) | more, indent=2) + "\n").encode()


def _csv(result: Segmentation) -> bytes:
    rows = segment_rows(result)
    return csv_line(rows[0]) + b"".join(csv_line(row.values()) for row in rows)


def _svg(result: Segmentation) -> bytes:
    from segmenter.export.svg import svg

    return svg(result.labels, result.colors, origin_of(result).picture.alpha).encode()


_ENCODERS: dict[str, Callable[[Segmentation], bytes]] = {
    "segmented": lambda result: _flat(result, result.colors),
    "labels": _labels_png,
    "json": _json,
    "mean": lambda result: _flat(result, result.mean_colors),
    "mode": lambda result: _flat(result, result.mode_colors),
    "outlines": lambda result: png(outlines(result.labels, origin_of(result).picture)),
    "colors": lambda result: _flat(result, distinct_colors(result.count)),
    "tiff": _labels_tiff,
    "npy": _labels_npy,
    "svg": _svg,
    "csv": _csv,
}


def _each_segment(result: Segmentation, export: str) -> Iterator[bytes]:
    """Masks keep the picture's size, so that they line up with it. Cut-outs are cropped."""
    for label, (left, top, width, height) in enumerate(centroids_and_boxes(result.labels, result.count + 1)[1][1:], 1):
        progress.report(label / result.count)
        box = np.s_[top : top + height, left : left + width]
        inside = result.labels[box] == label
        if export == "masks":
            mask = np.zeros(result.labels.shape, np.uint8)
            mask[box][inside] = 255
            yield png(mask)
        else:
            yield png(cut_out(origin_of(result).picture, inside, box))


def result_paths(folder: Path, name: str, exports: tuple[str, ...]) -> list[Path]:
    """Return the file, or the folder of files, of each export."""
    return [folder / (name + EXPORTS[export].ending) for export in exports]


def result_files(
    result: Segmentation, folder: Path, name: str, exports: tuple[str, ...]
) -> Iterator[tuple[Path, bytes]]:
    """Yield the path and the content of each file."""
    if result.count > MOST_16_BIT:
        exports = check_exports("tiff" if export == "labels" else export for export in exports)
    for done, (export, path) in enumerate(zip(exports, result_paths(folder, name, exports), strict=True)):
        progress.report(done / len(exports))
        if export in _ENCODERS:
            yield path, _ENCODERS[export](result)
        else:
            for label, content in enumerate(_each_segment(result, export), 1):
                yield path / f"{label:04}.png", content


def write_result(
    result: Segmentation, folder: Path, name: str, exports: tuple[str, ...], other_input: Path | None = None
) -> list[Path]:
    """Write the files, then drop the masks and cut-outs that an earlier result with more segments left."""
    inputs = [path for path in (origin_of(result).picture.path, other_input) if path]
    written = write_files(result_files(result, folder, name, exports), inputs)
    for parent in {path.parent for path in written} - {folder}:
        for path in parent.iterdir():
            stale = re.fullmatch(r"\d{4,}\.png", path.name) and int(path.stem) > result.count
            if stale and path.is_file() and path.resolve() not in map(Path.resolve, inputs):
                path.unlink()
    return written


def save_result(
    result: Segmentation,
    folder: str | os.PathLike[str],
    name: str | None = None,
    *,
    exports: str | Iterable[str] = USUAL_EXPORTS,
) -> list[Path]:
    """Write a result's files into a folder, all of them or none, and return their paths.

    Args:
        result: From `segment`.
        folder: Made if it is missing.
        name: The start of each file's name. None takes that of the image's file, or "image".
        exports: Names from docs/formats.md, or "all".
    """
    require(result, Segmentation, "a result of segment")
    source = origin_of(result).picture.path
    name = name or (source.stem if source else "image")
    if Path(name).name != name:
        raise SegmenterError(f"The name {name!r} holds a folder. Pass that as the folder, and a plain name.")
    return write_result(result, as_path(folder), name, check_exports(exports))
