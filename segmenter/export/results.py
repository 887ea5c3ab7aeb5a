"""Write a segmentation's files."""

import contextlib
import functools
import os
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from segmenter.errors import SegmenterError, as_path, require
from segmenter.export.files import write_files
from segmenter.export.names import name_after
from segmenter.export.ownership import EarlierResult
from segmenter.export.segments import Segments, segments_of
from segmenter.result import MOST_16_BIT, Segmentation, origin_of
from segmenter.runtime import progress
from segmenter.runtime.threads import meanwhile
from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS, Export, check_exports
from segmenter.settings.pages import USUAL_PAGE, Page, read_page


def result_name(source: Path | None, exports: Iterable[str]) -> str:
    """Return the NAME for the results of an image's file."""
    return name_after(source, [EXPORTS[export].ending for export in exports]) if source else "image"


def result_paths(folder: Path, name: str, exports: tuple[str, ...]) -> list[Path]:
    """Return the file, or the folder of files, of each export."""
    return [folder / (name + EXPORTS[export].ending) for export in exports]


def _encode(export: Export, segments: Segments, page: Page) -> Any:
    """Return the bytes of the export's file, or an iterator over those of each segment's."""
    encoder = pkgutil.resolve_name(f"segmenter.export.{export.encoder}")
    return encoder(segments, page) if export.takes_page else encoder(segments)


def result_files(
    result: Segmentation, folder: Path, name: str, exports: tuple[str, ...], page: Page
) -> Iterator[tuple[Path, bytes]]:
    """Yield the path and the content of each file."""
    segments = segments_of(result)
    if result.count > MOST_16_BIT:
        exports = tuple(dict.fromkeys(EXPORTS[export].beyond_16_bits or export for export in exports))
    wanted = [EXPORTS[export] for export in exports]
    # A page may be refused, and that should be known before any other work is done.
    encoded = {export: _encode(export, segments, page) for export in wanted if export.takes_page}
    with contextlib.ExitStack() as stack:
        encoders: dict[Export, Callable[[], Any]] = {}
        for export in wanted:
            encode = functools.partial(_encode, export, segments, page)
            encoders[export] = stack.enter_context(meanwhile(encode)) if export.in_background else encode
        for done, (export, path) in enumerate(zip(wanted, result_paths(folder, name, exports), strict=True)):
            progress.report(done / len(wanted))
            content = encoded[export] if export in encoded else encoders[export]()
            if export.per_segment:
                for label, file in zip(segments.numbers, content, strict=True):
                    yield path / f"{label:04}.png", file
            else:
                yield path, content


def write_result(
    result: Segmentation,
    folder: Path,
    name: str,
    exports: tuple[str, ...],
    page: Page,
    other_input: Path | None = None,
    *,
    is_agreed: bool = False,
) -> list[Path]:
    """`is_agreed` says that the user has agreed to replace whatever has these names."""
    inputs = [path for path in (origin_of(result).picture.path, other_input, *result.settings.files) if path]
    earlier = EarlierResult(folder, name)
    check = None if is_agreed else earlier.check_replaceable
    return write_files(result_files(result, folder, name, exports, page), inputs, check, stale=earlier.stale_segments)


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
        name: The start of each file's name. None takes that of the image's file, shortened if need be, or "image".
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
    exports = check_exports(exports, result.settings.style)
    name = name or result_name(origin_of(result).picture.path, exports)
    require(name, str, "a text as the name")
    if Path(name).name != name:
        raise SegmenterError(f"The name {name!r} holds a folder. Pass that as the folder, and a plain name.")
    return write_result(result, as_path(folder), name, exports, read_page(page))
