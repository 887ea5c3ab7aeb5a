"""Read the marks of classes from a file: numbers, or strokes in any colours. docs/classes.md gives the rules."""

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError, reason
from segmenter.imaging.color.conversion import convert_to_picture, upright
from segmenter.imaging.overpainting import BLACK, LIKE, WHITE, is_copy, on_one_ground, painted_over
from segmenter.imaging.parts import resized_nearest
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import sample
from segmenter.imaging.reading.formats import HEAD_BYTES, recognise
from segmenter.imaging.reading.loading import read_samples
from segmenter.imaging.samples import Samples
from segmenter.imaging.stroke_colors import FLAT, Strokes, color_gap, flat_pixels, strokes_by_color
from segmenter.settings.classes import MOST_CLASSES, Rgb

MOST_PIXELS = 6_000_000
"""Strokes are looked for in a copy of at most this size."""
DARKEST_PAINT = 64
"""An image with only darker greys looks black, so nobody painted it: its values are numbers."""
LOSSLESS = "PNG", "TIFF", "BMP"
LEAST_CHANGE = 6
"""In sRGB steps. Programs decode one JPEG differently, but by no more than this."""
UNTOUCHED_SHARE = 0.8
"""Of what lies beside its strokes, an exact copy has at least so much as it was."""
FLAT_SHARE = 0.5
"""On a plain sheet, at least so many of the pixels are just like their neighbour."""
GROUND_PIXELS = 2**16


class Marks(NamedTuple):
    """Those of one file. They are compressed, so that many can wait for their turn."""

    path: Path
    shape: tuple[int, int]
    packed: bytes
    values: tuple[int, ...]
    """Those in use, other than 0."""
    colors: dict[int, Rgb]
    """Of each value, if the file gives them colours."""
    is_painted: bool
    """Whether the colours stand for the classes. Otherwise the values do."""

    def numbered(self, classes: dict[int, int]) -> np.ndarray:
        """Return uint8 (H, W), with the class that is given for each value."""
        table = np.array([classes.get(value, 0) for value in range(MOST_CLASSES + 1)], np.uint8)
        return cv2.LUT(np.frombuffer(zlib.decompress(self.packed), np.uint8).reshape(self.shape), table)


def _marks(path: Path, values: np.ndarray, table: np.ndarray | None = None, is_painted: bool = False) -> Marks:
    """`table` has a colour for each value from 1."""
    low, high = values.min(), values.max()
    if low < 0 or high > MOST_CLASSES:
        raise SegmenterError(
            f"{path} holds the number {low if low < 0 else high:g}, but there can be at most {MOST_CLASSES} classes. "
            "Number them from 1, with 0 where nothing is marked."
        )
    if not high:
        raise SegmenterError(
            f"{path} holds no marks. Paint opaque strokes in colours that stand out, or number the classes from 1."
        )
    values = np.ascontiguousarray(values, np.uint8)
    used = (np.flatnonzero(cv2.calcHist([values], [0], None, [256], [0, 256])[1:]) + 1).tolist()
    colors = {} if table is None else {value: tuple(table[value - 1].tolist()) for value in used}
    return Marks(path, values.shape, zlib.compress(values.data, 1), tuple(used), colors, is_painted)


def _check_size(path: Path, shape: tuple[int, ...], picture: Picture) -> None:
    if shape != picture.shape:
        sizes = "{1} x {0}, and {name} is {3} x {2}".format(*shape, *picture.shape, name=picture.path)
        raise SegmenterError(f"{path} is {sizes}. Paint the marks at the picture's size.")


def _are_whole(values: np.ndarray) -> bool:
    return values.dtype.kind in "iub" or (values.dtype.kind == "f" and np.array_equal(values, np.rint(values)))


def _read_array(path: Path, picture: Picture) -> Marks:
    try:
        values = np.lib.format.open_memmap(path, "r")  # This trusts no size in the header, and runs no pickle.
    except Exception as error:
        raise SegmenterError(
            f"{path} cannot be read as an array: {reason(error)}. Check its name, or save it again."
        ) from None
    if values.ndim != 2 or not _are_whole(values):
        raise SegmenterError(
            f"{path} holds {values.dtype} of shape {values.shape}. Save whole numbers of shape (height, width)."
        )
    _check_size(path, values.shape, picture)
    return _marks(path, values)


def _stored_greys(samples: Samples) -> np.ndarray | None:
    """Return a grey file's values as they are stored, with 0 where it has none."""
    values = samples.color[..., 0]
    is_grey = all(np.array_equal(values, samples.color[..., other]) for other in range(1, samples.color.shape[2]))
    for hidden in (samples.missing, None if samples.alpha is None else samples.alpha == 0):
        values = values if hidden is None else np.where(hidden, 0, values)
    return values if is_grey and _are_whole(values) else None


def _commonest(values: np.ndarray) -> np.ndarray:
    """Return the commonest value or colour of an image, by some of its pixels."""
    step = 1 + int(np.sqrt(values.shape[0] * values.shape[1] / GROUND_PIXELS))
    distinct, counts = np.unique(values[::step, ::step].reshape(-1, *values.shape[2:]), axis=0, return_counts=True)
    return distinct[counts.argmax()]


def _are_numbers(greys: np.ndarray, samples: Samples, class_count: int) -> bool:
    """Tell the numbers of many classes from grey, white or black paint."""
    white = samples.white or (WHITE if greys.dtype.itemsize == 1 else None)
    if samples.alpha is not None or _commonest(greys) == white:
        return False
    return white != WHITE or greys.max() <= class_count or bool((greys == 1).any())


def _read_indices(path: Path, kind: str) -> tuple[np.ndarray, np.ndarray | None] | None:
    """Return a palette image's indices, and the colours from index 1 on. Index 0 must be the unmarked ground."""
    Image.init()
    try:
        with Image.OPEN[kind][0](str(path), "") as image:  # type: ignore[arg-type]
            if image.mode != "P":
                return None
            indices, table = np.asarray(image), np.array(image.getpalette(), np.uint8).reshape(-1, 3)
            is_clear = not np.asarray(image.crop((0, 0, 1, 1)).point(lambda _: 0).convert("RGBA"))[0, 0, 3]
    except Exception:  # Pillow opens fewer kinds of TIFF than the reader did.
        return None
    table = np.pad(table, ((0, MOST_CLASSES + 1 - len(table)), (0, 0)))
    is_neutral = np.ptp(table, axis=1) <= LIKE
    commonest = _commonest(indices)
    lies_on_other = commonest and table[commonest].min() >= WHITE - LIKE
    if lies_on_other or not (is_clear or is_neutral[0] or indices.min()):
        return None
    return indices, None if is_neutral[: indices.max() + 1].all() else table[1:]


def _ground_of(sheet: np.ndarray) -> np.ndarray:
    """It is the commonest colour if that is white, black or grey. On a sheet that is mostly paint, black or white."""
    commonest = _commonest(sheet)
    if np.ptp(commonest) <= LIKE:
        return commonest
    return np.full(3, BLACK if (sheet.max(axis=2) == BLACK).any() else WHITE, np.uint8)


def _strokes_over(sheet: Picture, picture: Picture, is_lossless: bool) -> Strokes:
    shown, below = on_one_ground(sheet, picture)
    painted, change = painted_over(sheet, picture), color_gap(shown, below)
    beside = change[~painted & (change <= LIKE)]
    is_exact = is_lossless and int(np.count_nonzero(beside <= FLAT)) >= UNTOUCHED_SHARE * len(beside)
    return strokes_by_color(shown, below, change > LEAST_CHANGE if is_exact else painted, is_exact)


def _is_layer(sheet: Picture) -> bool:
    return sheet.alpha is not None and sheet.alpha.min() == 0


def _is_plain(sheet: Picture) -> bool:
    return bool((sheet.rgb[:, 1:] == sheet.rgb[:, :-1]).all(axis=2).sum() >= FLAT_SHARE * sheet.rgb[:, 1:, 0].size)


def _strokes_on_blank(path: Path, sheet: Picture, picture: Picture, is_lossless: bool) -> Strokes:
    if sheet.alpha is not None and _is_layer(sheet):
        painted = sheet.alpha > sheet.alpha.max() // 2
        return strokes_by_color(sheet.rgb, sheet.rgb, painted, is_lossless)
    if not _is_plain(sheet):
        raise SegmenterError(
            f"{path} is neither a copy of {picture.path} nor a plain sheet with strokes. "
            "Give each image first, and then its own marks. If the copy was edited, save the strokes alone, on a "
            "transparent layer."
        )
    ground = np.empty_like(sheet.rgb)
    ground[:] = _ground_of(sheet.rgb)
    return _strokes_over(Picture(sheet.rgb), Picture(ground), is_lossless)


def _painted(path: Path, strokes: Strokes, shape: tuple[int, int]) -> Marks:
    if len(strokes.colors) > MOST_CLASSES:
        raise SegmenterError(
            f"{path} has strokes in {len(strokes.colors)} colours, but there can be at most {MOST_CLASSES} classes. "
            "Paint each class in one opaque colour."
        )
    labels = resized_nearest(strokes.labels.astype(np.uint8), shape)
    return _marks(path, labels, strokes.colors, is_painted=True)


def _is_solid_color(sheet: Picture) -> np.ndarray:
    return flat_pixels(sheet.rgb) & (color_gap(sheet.rgb, np.roll(sheet.rgb, 1, axis=2)) > LIKE)


def _toned_like(sheet: Picture, view: Picture) -> Picture:
    """Return the view with the sheet's tone curve: each of its levels becomes the sheet's median where it has that."""
    view, bare, steps = sample(view, MOST_PIXELS), ~_is_solid_color(sheet), np.arange(WHITE + 1)
    toned = view.rgb.copy()
    for channel in range(toned.shape[2] if bare.any() else 0):
        own, theirs = view.rgb[..., channel], sheet.rgb[..., channel]
        counts = cv2.calcHist([own[bare], theirs[bare]], [0, 1], None, [256, 256], [0, 256, 0, 256]).cumsum(axis=1)
        medians, used = (2 * counts >= counts[:, -1:]).argmax(axis=1), counts[:, -1] > 0
        toned[..., channel] = np.rint(np.interp(steps, steps[used], medians[used]))[own]
    return Picture(toned, view.alpha)


def _original_of(sheet: Picture, views: Iterable[Picture]) -> Picture | None:
    """Return the view that the sheet is a copy of, even if solid paint hides most of it."""
    is_solid_color = _is_solid_color(sheet)
    for view in (sample(view, MOST_PIXELS) for view in views):
        if is_copy(sheet, view, is_solid_color & (color_gap(sheet.rgb, view.rgb) > LIKE)):
            return view
    return None


def read_marks(path: Path, views: list[Picture], class_count: int, max_megapixels: float) -> Marks:
    """`views` are the ways to read the picture, any of which may have been painted on. `class_count` may be 0."""
    picture = views[0]
    if path.suffix.lower() == ".npy":
        return _read_array(path, picture)
    samples = read_samples(path, None, max_megapixels)
    stored_shape = samples.color.shape[:2]
    _check_size(path, stored_shape[::-1] if samples.orientation > 4 else stored_shape, picture)
    with path.open("rb") as file:
        kind = recognise(file.read(HEAD_BYTES)) or ""
    indexed = _read_indices(path, kind) if kind in LOSSLESS else None
    greys = _stored_greys(samples) if kind in LOSSLESS and not indexed else None
    if greys is not None and 0 < greys.max() < DARKEST_PAINT:
        return _marks(path, upright(greys.astype(np.float32), samples.orientation))
    are_numbers = greys is not None and _are_numbers(greys, samples, class_count)
    sheet = sample(convert_to_picture(samples, str(path)), MOST_PIXELS)
    original = _original_of(sheet, views)
    if not original and picture.levels and not (indexed or are_numbers or _is_layer(sheet) or _is_plain(sheet)):
        # Every program has its own way to show deep values in 8 bits.
        original = _original_of(sheet, [_toned_like(sheet, view) for view in views if view.stretched])
    if original:
        return _painted(path, _strokes_over(sheet, original, kind in LOSSLESS), picture.shape)
    if indexed and indexed[0].shape == stored_shape:
        return _marks(path, upright(indexed[0], samples.orientation), indexed[1])
    if greys is not None and are_numbers:
        return _marks(path, upright(greys.astype(np.float32), samples.orientation))
    return _painted(path, _strokes_on_blank(path, sheet, picture, kind in LOSSLESS), picture.shape)
