"""Play the simulated users on each subject, and gather the rows that the selection's networks learn from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.selection import geometry
from segmenter.cutout.selection.choosing import Selection, attached, certain, judge
from segmenter.cutout.selection.correcting import Mark, Step, contradicted, fixed_by, make_mark, of_correction
from segmenter.cutout.selection.seeds import Marked, find_seeds
from segmenter.imaging.pyramid import spread
from segmenter.networks.dense import Network, sigmoid
from segmenter.settings.cutouts import KEEP
from training import users
from training.cutout_subjects import UNJUDGED, Subject
from training.fitting import Rows

ROWS_PER_THING, MOST_ROWS = 25, 300
"""Drawn from first marks for each area as large as the thing, so that small things count as much as large ones."""
CORRECTION_ROWS = 100
NEAR_A_MARK = 0.05
"""In shares of the long side. Most of a correction's rows are drawn within about this."""
UNDER_A_MARK = 2
"""The superpixels under it are drawn so many times as often again."""
PLAIN_ROWS = 0.15
"""How often a row is drawn of which the first network is sure, against one of which it is in doubt."""
MOST_CORRECTIONS = 7
GOOD_ENOUGH = 0.97
"""At this overlap, people stop."""
PHOTO_WAYS = (users.one_click, users.one_click, users.box, users.box, users.strokes, users.strokes)
RARE_WAYS = (users.ground_strokes, users.ground_click, users.broad_marks, users.any_click)
DRAWN_WAYS = (
    (users.one_click, users.any_click, users.strokes),
    (users.box, users.box, users.ground_click, users.ground_strokes),
    (users.any_click, users.any_click),
)
"""How people ask for one shape of flat art, for all of them, and for the ground."""
f16 = np.float16


class Thing(NamedTuple):
    wanted: np.ndarray  # at the working size
    shares: np.ndarray  # of each superpixel that are wanted
    judged: np.ndarray  # pixels of each superpixel


class Sample(NamedTuple):
    """First marks, or one correction."""

    thing: int
    marked: Marked
    before: Selection | None = None
    mark: Mark | None = None

    @property
    def task(self) -> str:
        """The field of `SelectionModel` that learns from it."""
        return "first" if self.mark is None else "adding" if self.mark.keeping else "removing"


def sampled(plane: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return plane[np.ix_(spread(plane.shape[0], shape[0]), spread(plane.shape[1], shape[1]))]


def things_of(subject: Subject, cutter: Cutter) -> list[Thing]:
    superpixels, things = cutter.scene.superpixels, []
    for alpha in (sampled(one, superpixels.shape) for one in subject.alphas):
        wanted = alpha > UNJUDGED
        judged = np.bincount(superpixels.ravel(), (subject.soft | (alpha != UNJUDGED)).ravel())
        shares = np.bincount(superpixels.ravel(), wanted.ravel()) / np.maximum(judged, 1)
        things.append(Thing(wanted, shares.astype(np.float32), judged))
    return things


def _first_marks(subject: Subject, number: int, wanted: np.ndarray, rng: users.Random) -> list[np.ndarray]:
    ways = [*DRAWN_WAYS[number]] if subject.drawn else [*PHOTO_WAYS, rng.choice(RARE_WAYS)]
    ways += [users.no_marks] * (2 * (number == subject.main))
    peoples = [] if subject.marks is None else [shrink_marks(subject.marks, wanted.shape)] * 3
    return [way(wanted, rng) for way in ways] + peoples


def first_samples(subject: Subject, cutter: Cutter, rng: users.Random) -> Iterator[Sample]:
    rounds = 2 if subject.main is None or subject.drawn else 1  # Subjects of photographs are many, and easier.
    for number, thing in [*enumerate(things_of(subject, cutter))] * rounds:
        for marks in _first_marks(subject, number, thing.wanted, rng):
            yield Sample(number, find_seeds(cutter.scene, marks))


def _ideal(cutter: Cutter, sample: Sample, thing: Thing) -> Selection:
    """Put right just the error that was marked."""
    before, mark = sample.before, sample.mark
    marked = contradicted(cutter.features, before, mark)
    wrong = (before.chosen != mark.keeping) & ((thing.shares > 0.5) == mark.keeping)
    changed = attached(cutter.features, wrong | marked, marked)
    return Selection(
        before.chosen ^ changed, np.where(changed, mark.keeping, before.chances), sample.marked, before.disputed
    )


def correction_samples(subject: Subject, cutter: Cutter, rng: users.Random) -> Iterator[Sample]:
    """Users correct what the cutter makes of their marks. Until it has networks for that, its corrections are ideal."""
    scene, selector = cutter.scene, cutter.selector
    more = 1 if subject.main is not None else 3  # A thing that is not the subject needs more corrections.
    for number, thing in enumerate(things_of(subject, cutter)):
        starts = _first_marks(subject, number, thing.wanted, rng)
        for marks in [starts[0], *(starts[i].copy() for i in rng.integers(1, len(starts), more))]:
            selection = selector.select(marks)
            for _ in range(rng.integers(2, MOST_CORRECTIONS + 1)):
                mask, earlier = selection.chosen.take(scene.superpixels), marks.copy()
                if (mask & thing.wanted).sum() > GOOD_ENOUGH * (mask | thing.wanted).sum():
                    break
                users.correct(marks, mask, thing.wanted, rng)
                places = np.flatnonzero(marks != earlier)
                mark = make_mark(scene, KEEP in marks.take(places), places)
                if contradicted(cutter.features, selection, mark).any():
                    yield (sample := Sample(number, find_seeds(scene, marks), selection, mark))
                    trained = selector.model.adding
                    selection = (
                        selector.correct(Step(scene, selection), marks, mark)
                        if trained
                        else _ideal(cutter, sample, thing)
                    )


def rows_of(sample: Sample, cutter: Cutter, thing: Thing, earlier: list[Network], rng: users.Random) -> Rows | None:
    """Return rows for the network that follows the `earlier` ones, if any superpixel is free."""
    features, (_, marked, before, mark) = cutter.features, sample
    if mark is None:
        inputs, fixed = features.of_marks(marked), certain(features, marked)
        weights = thing.judged * fixed.free / max(thing.shares @ thing.judged, 1)
        count = int(min(ROWS_PER_THING * weights.sum(), MOST_ROWS)) + 1
    else:
        inputs, fixed = (
            of_correction(features, Step(cutter.scene, before), marked, mark),
            fixed_by(features, before, marked, mark.keeping),
        )
        distances = geometry.nearness(cutter.scene, mark.seeds.superpixels).place
        weights = thing.judged * fixed.free / (distances + NEAR_A_MARK) ** 1.5
        weights[mark.seeds.superpixels] *= UNDER_A_MARK
        count = min(CORRECTION_ROWS, np.count_nonzero(weights))
    if not weights.any():
        return None
    if earlier:
        chances = sigmoid(judge(features, marked, earlier, inputs, fixed))
        inputs = np.hstack([inputs, features.of_chances(marked, chances)])
        weights = weights * (PLAIN_ROWS + 4 * chances * (1 - chances))
    picked = rng.choice(len(weights), count, p=weights / weights.sum())
    return Rows(inputs[picked].astype(f16), thing.shares[picked])
