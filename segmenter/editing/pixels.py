"""Edit segments pixel by pixel, and give them colours and names."""

import dataclasses
from collections.abc import Iterable, Sequence

import cv2
import numpy as np

from segmenter.editing.drawn import Drawn, drawn_from, runs_of
from segmenter.editing.halves import Halves, cut_in_halves, smaller_half
from segmenter.errors import SegmenterError
from segmenter.imaging.color.cielab import to_lab
from segmenter.imaging.strokes import draw_stroke
from segmenter.labels.components import relabel
from segmenter.labels.measures import areas_and_means, label_areas
from segmenter.result import Segmentation, origin_of
from segmenter.settings.palette import one_line
from segmenter.settings.styles import STYLES
from segmenter.styles.analysis import Analysis
from segmenter.styles.tones import ToneBands

Points = Sequence[tuple[float, float]]
END_OF_STROKE = 0.25
"""A stroke that stops short goes on in the direction of this last share of it."""


class NothingToEdit(SegmenterError):
    """The gesture changed nothing. The message says what would."""


class Sketch:
    """A copy of a result to edit. Each method returns the labels that it was about."""

    def __init__(self, result: Segmentation, drawn: Drawn) -> None:
        self._picture = origin_of(result).picture
        self._settings = result.settings
        self._drawn = drawn
        self._labels = result.labels.copy()
        self._rows = list(range(result.count))
        """For each label, the row of `drawn` from which it has its colours."""
        self._names = list(drawn.names)
        self._paints: dict[int, tuple[int, int, int]] = {}
        self._own_colors: set[int] = set()
        """New labels that take the mean colour of their pixels."""
        self._borrowed: dict[int, tuple[Drawn, int]] = {}
        """Labels that take their colours from a row of other segments."""
        self._tone_cuts = drawn.tone_cuts

    def _new_label(self, like: int) -> int:
        self._rows.append(self._rows[like - 1])
        self._names.append("")
        return len(self._rows)

    def add_like(self, other: Drawn, label: int) -> int:
        """Return a new label, as yet without pixels, that has the colours of one among other segments."""
        new = self._new_label(1)
        self._borrowed[new] = other, label - 1
        return new

    def redraw(self, labels: np.ndarray) -> None:
        self._labels = labels

    def _stroke(self, points: Points | np.ndarray, radius: float) -> np.ndarray:
        plane = np.zeros(self._labels.shape, np.uint8)
        draw_stroke(plane, points, radius, 1)
        return plane.view(np.bool_)

    def name(self, labels: Iterable[int], name: str) -> set[int]:
        for label in labels:
            self._names[label - 1] = one_line(name)
        return set(labels)

    def recolor(self, labels: Iterable[int], rgb: tuple[int, int, int]) -> set[int]:
        self._paints |= dict.fromkeys(labels, rgb)
        return set(labels)

    def merge(self, labels: frozenset[int]) -> set[int]:
        """The largest keeps its colour, and the largest with a name keeps that."""
        areas = label_areas(self._labels, len(self._rows) + 1)
        host, *guests = sorted(labels, key=lambda label: (-areas[label], label))
        self._names[host - 1] = next(filter(None, (self._names[label - 1] for label in (host, *guests))), "")
        numbers = np.arange(len(areas))
        numbers[guests] = host
        relabel(self._labels, numbers, self._labels)
        tones = to_lab(self._drawn.mode_colors[[self._rows[label - 1] for label in labels]])[:, 0]
        bands = set(np.searchsorted(self._tone_cuts, tones).tolist())
        self._tone_cuts = tuple(cut for below, cut in enumerate(self._tone_cuts) if not {below, below + 1} <= bands)
        return {host}

    def paint(self, points: Points, radius: float) -> set[int]:
        """Spread the segment on which the stroke starts along it."""
        height, width = self._labels.shape
        under = (self._labels[int(y), int(x)] for x, y in points if 0 <= x < width and 0 <= y < height)
        label = int(next(filter(None, under), 0))
        covered = self._stroke(points, radius) & (self._labels != 0) & (self._labels != label)
        if not label or not covered.any():
            raise NothingToEdit("Start inside a segment, and paint across its border to move that.")
        self._labels[covered] = label
        return set()

    def take(self, mask: np.ndarray, name: str) -> set[int]:
        """Make a new segment of some pixels."""
        mask = mask & (self._labels != 0)
        if not mask.any():
            raise NothingToEdit("The cut-out is empty. Mark something to keep first.")
        label = self._new_label(self._labels.flat[mask.argmax()])
        self._labels[mask] = label
        self._own_colors.add(label)
        return self.name([label], name)

    def _parted(self, inside: np.ndarray, line: np.ndarray) -> np.ndarray | None:
        """Return the smaller side of a line through a segment, if it has two."""
        count, parts, stats, _ = cv2.connectedComponentsWithStats((inside & ~line).view(np.uint8), connectivity=4)
        beside = cv2.dilate((line & inside).view(np.uint8), np.ones((3, 3), np.uint8)).view(np.bool_)
        areas = stats[:, cv2.CC_STAT_AREA] * np.isin(np.arange(count), parts[beside])
        areas[0] = areas[1 + areas[1:].argmax() if count > 1 else 0] = 0
        return (areas > 0)[parts] if areas.sum() > np.count_nonzero(line & inside) else None

    def _prolonged(self, points: Points, inside: np.ndarray) -> np.ndarray:
        """Return the stroke with each end carried straight on, until it leaves the segment."""
        path, ends = np.array(points), []
        for run in (path[::-1], path):
            step = run[-1] - run[int((1 - END_OF_STROKE) * (len(run) - 1))]
            ray = run[-1] + np.arange(sum(inside.shape))[:, None] * step / max(np.hypot(*step), 1e-9)
            x, y = np.floor(ray).astype(int).T
            within = (x >= 0) & (x < inside.shape[1]) & (y >= 0) & (y < len(inside))
            within[within] = inside[y[within], x[within]]
            ends.append(ray[within.argmin()])
        return np.vstack([ends[0], path, ends[1]])

    def slice(self, points: Points, selection: frozenset[int]) -> set[int]:
        """Split along a stroke the selected segments that it crosses, or else the one that holds most of it."""
        line = self._stroke(points, 0)
        crossed = np.bincount(self._labels[line], minlength=len(self._rows) + 1)
        crossed[0] = 0
        new = set()
        for label in sorted(one for one in selection if crossed[one]) or [int(crossed.argmax())] * int(crossed.any()):
            inside = self._labels == label
            side = self._parted(inside, line)
            side = self._parted(inside, self._stroke(self._prolonged(points, inside), 0)) if side is None else side
            if side is not None:
                self._labels[side] = self._new_label(label)
                new.add(len(self._rows))
        if not new:
            raise NothingToEdit("That stroke parts nothing. Draw it right across a segment, or around a part of it.")
        return new

    def _label_halves(self, label: int, fresh: Drawn, halves: Halves) -> tuple[int, int]:
        """Return the labels of a segment's larger and smaller half. A paint that a merge used up comes back."""
        if self._settings.palette:
            if halves.smaller == label and not (self._labels == halves.larger).any():
                return halves.larger, label
            is_free = not (self._labels == halves.smaller).any()
            return label, halves.smaller if is_free else self.add_like(fresh, halves.smaller)
        if not self._drawn.painted[self._rows[label - 1]]:
            self._borrowed[label] = fresh, halves.larger - 1
        return label, self.add_like(fresh, halves.smaller)

    def halve(self, labels: frozenset[int], analysis: Analysis) -> set[int]:
        """Split each segment where the analysis joined its superpixels last."""
        both: set[int] = set()
        if found := cut_in_halves(self._labels, labels, analysis, self._settings):
            fresh, halves_of = found
            colored = drawn_from(fresh)
            for label, halves in halves_of.items():
                inside = self._labels == label
                side = smaller_half(inside, fresh, halves)
                if 0 < np.count_nonzero(side) < np.count_nonzero(inside):
                    larger, smaller = self._label_halves(label, colored, halves)
                    self._labels[inside] = np.where(side[inside], smaller, larger)
                    both |= {larger, smaller}
                    if isinstance(analysis.tree, ToneBands):
                        added = analysis.tree.cuts_of(halves.of_superpixels).round(2).tolist()
                        self._tone_cuts = tuple(sorted({*self._tone_cuts, *added}))
        if not both:
            raise NothingToEdit("That segment has no border within it. Split it with the knife instead.")
        return both

    def finished(self, about: set[int]) -> tuple[Drawn, frozenset[int]]:
        """Return the segments, and the new numbers of some labels. They run by falling area, or by paint."""
        drawn, rows = self._drawn, np.array(self._rows)
        areas, means = (table[1:] for table in areas_and_means(self._labels, self._picture, len(rows) + 1))
        colors, mode_colors, seen, painted = (
            table[rows] for table in (drawn.colors, drawn.mode_colors, drawn.seen_colors, drawn.painted)
        )
        means = np.rint(means).astype(np.uint8)
        for row in (label - 1 for label in self._own_colors):
            colors[row] = mode_colors[row] = seen[row] = means[row]
            painted[row] = False
        for label, (other, source) in self._borrowed.items():
            row = label - 1
            colors[row], mode_colors[row] = other.colors[source], other.mode_colors[source]
            seen[row], painted[row] = other.seen_colors[source], False
        for label, rgb in self._paints.items():
            colors[label - 1], painted[label - 1] = rgb, True
        if STYLES[self._settings.style].mean_colored:
            colors[~painted] = means[~painted]

        paints = len(self._settings.palette)
        order = np.arange(len(rows)) if paints else np.argsort(-areas, kind="stable")
        order = order[(areas[order] > 0) | (order < paints)]
        numbers = np.zeros(len(rows) + 1, np.int32)
        numbers[order + 1] = np.arange(1, len(order) + 1)
        edited = dataclasses.replace(
            drawn,
            runs=runs_of(relabel(self._labels, numbers, self._labels)),
            colors=colors[order],
            mode_colors=mode_colors[order],
            seen_colors=seen[order],
            painted=painted[order],
            names=tuple(self._names[row] for row in order),
            edited=True,
            tone_cuts=self._tone_cuts,
            base=drawn.base if drawn.edited else drawn.runs,
        )
        return edited, frozenset(numbers[sorted(about)].tolist()) - {0}
