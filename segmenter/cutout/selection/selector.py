"""From a plane of marks to a selection. A plane has no order, so the likely order of its clicks is worked out.

A box, strokes and areas are first marks. Without them, the first mark is the click that lies deepest in the thing.
People mend large errors first, so each next click is the one with most room in what is then wrong. One more click
therefore mostly adds one step to those that are remembered, and leaves the rest of the result alone.
"""

import functools
from collections.abc import Callable, Hashable
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.marks import Clicks
from segmenter.cutout.selection import correcting
from segmenter.cutout.selection.choosing import Selection, attached, select
from segmenter.cutout.selection.correcting import Mark, Step, contradicted, depths_in, make_mark
from segmenter.cutout.selection.features import POOLED_HEIGHTS, SelectionFeatures
from segmenter.cutout.selection.seeds import find_seeds
from segmenter.imaging.parts import bounds, resized
from segmenter.networks.dense import Network
from segmenter.runtime import progress
from segmenter.settings.cutouts import DROP, KEEP

CLICK_SIDE = 0.03
"""In shares of the long side: a mark that is no longer than this is a click."""
MOST_CORRECTIONS = 40
"""More marks than these were not made one by one. They are first marks, or one correction of each kind to a subject."""
ROOM_HEIGHTS = POOLED_HEIGHTS[2:]
LEAST_ROOM, WELL_INSIDE = 0.02, 0.03
"""In shares of the long side: what is added to a click's room, and the depth beyond which only its room counts."""
DETAIL = 0.25
"""Below this share of a selection, what is marked to keep is a detail that was missed, and not a choice of one part."""
REMEMBERED_STEPS = 64


class SelectionModel(NamedTuple):
    first: list[Network]  # each judges the superpixels afresh, knowing the judgement of the one before
    adding: Network
    removing: Network


def _blobs(marks: np.ndarray, kind: int, longest: float) -> list[np.ndarray]:
    """Return the flat places of each connected mark of this kind and up to this length."""
    where = marks & kind > 0
    if not where.any():
        return []
    rows, columns = bounds(where)
    _, blobs, stats, _ = cv2.connectedComponentsWithStats(where[rows, columns].view(np.uint8))
    short = 1 + np.flatnonzero(stats[1:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(axis=1) <= longest)
    found = []
    for number in short[: MOST_CORRECTIONS + 1]:
        left, top, width, height, _ = stats[number]
        down, across = np.nonzero(blobs[top : top + height, left : left + width] == number)
        found.append((down + top + rows.start) * marks.shape[1] + across + left + columns.start)
    return found


def _kind(mark: Mark) -> int:
    return KEEP if mark.keeping else DROP


def _within_frame(depths: np.ndarray) -> np.ndarray:
    """Count the picture's frame as a border too."""
    down, across = (np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1)) / max(depths.shape) for n in depths.shape)
    return np.minimum(np.minimum(depths, down[:, None].astype(np.float32)), across.astype(np.float32))


def _turn_of(places: np.ndarray, clicks: Clicks, shape: tuple[int, ...]) -> int | None:
    """Return the number of the first click on a mark. Shrinking may have moved the mark by a pixel."""
    centres = np.column_stack(np.unravel_index(places, shape)) + 0.5
    gaps = (abs(centres - np.multiply(click, shape)).max(axis=1).min() for click in clicks)
    return next((turn for turn, gap in enumerate(gaps) if gap < 1.5), None)


def _next_in_turn(marks: list[Mark]) -> list[Mark]:
    """Leave out those that are known to come after another of their kind."""
    known = [mark for mark in marks if mark.turn is not None]
    earliest = {mark.keeping: mark.turn for mark in sorted(known, key=lambda mark: mark.turn or 0, reverse=True)}
    return [mark for mark in marks if mark.turn in (None, earliest.get(mark.keeping))]


def is_boxed(marks: np.ndarray) -> bool:
    """Whether a whole side of the picture is dropped."""
    return any((side == DROP).all() for side in (marks[0], marks[-1], marks[:, 0], marks[:, -1]))


class Selector:
    """Marks are uint8 planes at the working size, where one pixel may hold both kinds."""

    def __init__(self, features: SelectionFeatures, model: SelectionModel) -> None:
        self.features = features
        self.model = model
        self._steps: dict[Hashable, Step] = {}

    def correct(self, before: Step, marks: np.ndarray, mark: Mark) -> Selection:
        """`marks` holds all marks so far, this one too."""
        network = self.model.adding if mark.keeping else self.model.removing
        return correcting.correct(self.features, before, find_seeds(self.features.scene, marks), mark, network)

    def _remembered(self, key: Hashable, work: Callable[[], Selection]) -> Step:
        if (step := self._steps.get(key)) is None:
            progress.report()
            step = Step(self.features.scene, work())
            self._steps = dict([*self._steps.items(), (key, step)][-REMEMBERED_STEPS:])
        return step

    @functools.cached_property
    def _room(self) -> np.ndarray:
        """How deep each pixel lies in its region, summed over the merge tree's heights."""
        scene = self.features.scene
        halved = scene.superpixels[::2, ::2].copy()
        room = np.sum([_within_frame(depths_in(halved, scene.groups[height])) for height in ROOM_HEIGHTS], axis=0)
        return resized(room, scene.superpixels.shape)

    def _room_of(self, mark: Mark) -> float:
        return float(self._room.take(mark.places).mean()) + LEAST_ROOM

    def _parted(self, marks: np.ndarray, subject: bool, clicks: Clicks) -> tuple[np.ndarray, list[Mark]]:
        """Return the plane of the marks that are surely first ones, and the others."""
        longest = np.inf if subject else max(CLICK_SIDE * max(marks.shape), 1)
        blobs = [(kind == KEEP, places) for kind in (KEEP, DROP) for places in _blobs(marks, kind, longest)]
        if len(blobs) > MOST_CORRECTIONS:
            if not subject:
                return marks, []
            blobs = [(kind == KEEP, np.flatnonzero(marks & kind)) for kind in (KEEP, DROP) if (marks & kind).any()]
        first, others = marks.copy(), []
        for keeping, places in blobs:
            turn = _turn_of(places, clicks, marks.shape)
            others.append(mark := make_mark(self.features.scene, keeping, places)._replace(turn=turn))
            first.ravel()[places] &= ~np.uint8(_kind(mark))
        return first, others

    def _most_needed(self, step: Step, marks: list[Mark]) -> Mark | None:
        needed = _next_in_turn([mark for mark in marks if contradicted(self.features, step.selection, mark).any()])
        if len(needed) < 2:
            return next(iter(needed), None)
        return max(needed, key=lambda mark: min(step.depth_of(mark), WELL_INSIDE) * self._room_of(mark))

    def _replayed(self, first: np.ndarray, opening: Mark | None, marks: list[Mark]) -> Step:
        features, plane = self.features, first.copy()
        if opening:
            plane.ravel()[opening.places] |= _kind(opening)
        key: Hashable = plane.tobytes()
        step = self._remembered(key, lambda: select(features, find_seeds(features.scene, plane), self.model.first))
        mark = opening
        while mark := self._most_needed(step, marks := [other for other in marks if other is not mark]):
            plane.ravel()[mark.places] |= _kind(mark)
            key = key, mark.keeping, mark.places.tobytes()
            step = self._remembered(key, functools.partial(self.correct, step, plane, mark))
        return step

    def _from_likeliest(self, first: np.ndarray, openings: list[Mark], marks: list[Mark]) -> Step:
        """Guess the first click from the picture's regions. Guess again if another lies deeper in the result."""
        if len(openings) < 2:
            return self._replayed(first, next(iter(openings), None), marks)
        guess = max(openings, key=self._room_of)
        step = self._replayed(first, guess, marks)
        depths = _within_frame(step.depths)
        better = max(openings, key=lambda mark: depths.take(mark.places).mean() * np.sqrt(self._room_of(mark)))
        return step if better is guess else self._replayed(first, better, marks)

    def select(self, marks: np.ndarray, subject: bool = False, clicks: Clicks = ()) -> Selection:
        """With `subject`, every mark corrects the picture's subject, unless a box starts afresh."""
        subject = subject and not is_boxed(marks)
        first, others = self._parted(marks, subject, clicks)
        openings = [mark for mark in others if mark.keeping] or ([] if first.any() else others)
        if subject or (first & KEEP).any() or is_boxed(first):
            openings = []
        selection = self._from_likeliest(first, _next_in_turn(openings), others).selection
        if others:
            selection = selection._replace(marked=find_seeds(self.features.scene, marks))
        return selection if subject else self._without_strays(selection)

    def _without_strays(self, selection: Selection) -> Selection:
        """Leave out the parts with no keep mark, unless those marks only add some detail to them."""
        marked = attached(self.features, selection.chosen, selection.marked.keep.superpixels)
        areas = self.features.scene.areas
        is_detail = areas[marked].sum() < DETAIL * areas[selection.chosen].sum()
        return selection if is_detail else selection._replace(chosen=marked)
