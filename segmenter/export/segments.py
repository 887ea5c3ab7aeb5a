"""A result as it stands when it is saved. Its arrays are the caller's to edit, so nothing about them is assumed."""

from dataclasses import dataclass

import numpy as np

from segmenter.emphasis.maps import Emphasis
from segmenter.errors import SegmenterError
from segmenter.imaging.picture import Picture
from segmenter.labels.components import relabel
from segmenter.labels.measures import areas_and_means
from segmenter.palette.titles import color_titles
from segmenter.result import Segmentation, origin_of, seen_colors
from segmenter.settings.segmentation import Settings

_LIMITS = np.iinfo(np.int32)


@dataclass(frozen=True, eq=False)
class Segments:
    """Each table has a row for each label in use other than 0, in rising order."""

    labels: np.ndarray
    """int32 (H, W), in the caller's numbers."""
    index: np.ndarray
    """int32 (H, W): each pixel's row + 1, or 0. Only this map may reach a kernel."""
    numbers: np.ndarray
    areas: np.ndarray
    colors: np.ndarray
    mean_colors: np.ndarray
    mode_colors: np.ndarray
    seen_colors: np.ndarray
    """What the picture shows where each segment lies."""
    names: tuple[str, ...]
    """The user's own, or empty ones."""
    picture: Picture
    range_bandwidth: float | None
    settings: Settings
    edited: bool
    emphasis: Emphasis | None
    """Where the style spent its detail, if it was asked to."""

    @property
    def count(self) -> int:
        return len(self.numbers)

    def color_titles(self) -> tuple[str, ...]:
        return color_titles(self.colors, self.names)


def _checked_labels(labels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    if labels.shape != shape or labels.dtype.kind not in "iub":
        raise SegmenterError(
            f"The result's labels are {labels.dtype} of shape {labels.shape}. Give it integers of shape {shape}."
        )
    if not np.can_cast(labels.dtype, np.int32) and not _LIMITS.min <= int(labels.min()) <= labels.max() <= _LIMITS.max:
        raise SegmenterError("The result's labels do not fit in 32 bits. Number them from 1.")
    return np.require(labels, np.int32, ["C", "W"])


def _colors(table: np.ndarray, numbers: np.ndarray, means: np.ndarray) -> np.ndarray:
    """A label keeps its colour in the result's table, and one that the table lacks gets the mean of its pixels."""
    table = np.asarray(table)
    if table.shape[1:] != (3,) or table.dtype.kind not in "iuf" or not ((table >= 0) & (table <= 255)).all():
        raise SegmenterError("The result's colours are not rows of red, green and blue. Give it uint8 (count, 3).")
    colors = np.rint(means).astype(np.uint8)
    listed = (numbers >= 1) & (numbers <= len(table))
    colors[listed] = table[numbers[listed] - 1]
    return colors


def _indexed(labels: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return rising numbers that include every label but 0, and each pixel's place among them from 1."""
    if labels.min() >= 0 and labels.max() <= count:
        return np.arange(1, count + 1), labels
    numbers = np.unique(labels[labels != 0])
    places = np.searchsorted(numbers, labels).astype(np.int32) + 1
    places[labels == 0] = 0
    return numbers, places


def segments_of(result: Segmentation) -> Segments:
    origin = origin_of(result)
    labels = _checked_labels(np.asarray(result.labels), origin.picture.shape)
    numbers, index = _indexed(labels, result.count)
    areas, means = (table[1:] for table in areas_and_means(index, origin.picture, len(numbers) + 1))
    used = areas > 0
    if not used.all():
        index = relabel(index, np.append(0, used.cumsum()))
    numbers, areas, means = numbers[used], areas[used], means[used]
    cut_rows = np.flatnonzero(result.areas)
    as_cut = np.array_equal(numbers, cut_rows + 1) and np.array_equal(areas, np.ravel(result.areas)[cut_rows])
    tables = (_colors(table, numbers, means) for table in (result.colors, result.mean_colors, result.mode_colors))
    colors, mean_colors, mode_colors = tables
    as_cut = as_cut and np.array_equal(np.rint(means), mean_colors)
    names = dict(enumerate(origin.names, 1))
    return Segments(
        labels=labels,
        index=index,
        numbers=numbers,
        areas=areas,
        colors=colors,
        mean_colors=mean_colors,
        mode_colors=mode_colors,
        seen_colors=_colors(seen_colors(result), numbers, means),
        names=tuple(names.get(number, "") for number in numbers.tolist()),
        picture=origin.picture,
        range_bandwidth=result.range_bandwidth,
        settings=result.settings,
        edited=origin.edited or not as_cut,
        emphasis=origin.analysis.emphasis,
    )
