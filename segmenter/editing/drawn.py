"""Segments that stand by themselves, without the analysis that they came from: drawn on, or read from a project."""

from dataclasses import dataclass

import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.labels.measures import areas_and_means
from segmenter.labels.runs import run_bounds
from segmenter.regions.tree import Tree
from segmenter.result import Origin, Segmentation, origin_of, seen_colors
from segmenter.runtime.arrays import with_blank_row
from segmenter.settings.segmentation import Settings
from segmenter.styles.analysis import Analysis
from segmenter.styles.tones import ToneBands


@dataclass(frozen=True, eq=False)
class Drawn:
    """It is small enough to keep one for each step of undo. Row i of each table describes label i + 1."""

    runs: np.ndarray
    """int32 (runs, 2): the label and the length of each run of pixels, row after row."""
    colors: np.ndarray
    mode_colors: np.ndarray
    seen_colors: np.ndarray
    painted: np.ndarray
    """bool: whether the colour is the user's, and so does not follow the segment's pixels."""
    names: tuple[str, ...]
    edited: bool
    tone_cuts: tuple[float, ...] = ()
    """In a value study, where the tones were parted."""
    base: np.ndarray | None = None
    """As `runs`: the cut that the edits began with. The projects of the first releases lack it."""

    @property
    def base_count(self) -> int:
        return len(self.names) if self.base is None else int(self.base[:, 0].max())


def runs_of(labels: np.ndarray) -> np.ndarray:
    flat = labels.ravel()
    starts, stops = run_bounds(flat)
    return np.column_stack([flat[starts], stops - starts]).astype(np.int32)


def labels_of(runs: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return np.repeat(*runs.T).reshape(shape)


def tone_cuts(result: Segmentation) -> tuple[float, ...]:
    """Return where a result that was cut from an analysis parts its tones, if it is a value study."""
    origin = origin_of(result)
    if not isinstance(bands := origin.analysis.tree, ToneBands):
        return ()
    return result.settings.cuts or tuple(bands.cuts_of(origin.groups).round(2).tolist())


def drawn_from(result: Segmentation) -> Drawn:
    """`result` was cut from an analysis."""
    origin, count = origin_of(result), result.count
    seen = np.zeros((count, 3), np.uint8)
    seen[: origin.groups.max()] = seen_colors(result)  # The last of the user's paints may be unused.
    return Drawn(
        runs=runs_of(result.labels),
        colors=result.colors,
        mode_colors=result.mode_colors,
        seen_colors=seen,
        painted=np.zeros(count, np.bool_),
        names=origin.names or ("",) * count,
        edited=origin.edited,
        tone_cuts=tone_cuts(result),
    )


def result_of(drawn: Drawn, picture: Picture, settings: Settings) -> Segmentation:
    """Each segment is one superpixel of the result's analysis."""
    labels = labels_of(drawn.runs, picture.shape)
    count = len(drawn.colors)
    areas, means = areas_and_means(labels, picture, count + 1)
    mode_colors = with_blank_row(drawn.mode_colors)
    seen = with_blank_row(drawn.seen_colors)
    in_turn = np.column_stack([np.ones(count - 1), np.arange(count, 1, -1)]).astype(np.int32)
    analysis = Analysis(picture, labels, areas, mode_colors, Tree(in_turn, count), None, seen_colors=seen)
    origin = Origin(analysis, np.arange(count + 1, dtype=np.int32), drawn.edited, drawn.colors, drawn.names)
    return Segmentation(labels, areas[1:], np.rint(means[1:]).astype(np.uint8), settings, origin)
