"""Play the simulated users on each subject, and gather the rows that the networks learn from."""

from typing import NamedTuple

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.matting.band import Band, distance_to
from segmenter.cutout.selection.choosing import certain, choose, judge
from segmenter.cutout.selection.seeds import Marked, find_seeds
from segmenter.imaging.pyramid import spread
from segmenter.networks.dense import Network, sigmoid
from segmenter.settings.cutouts import DROP, KEEP
from training import users
from training.cutout_subjects import UNJUDGED, Subject
from training.fitting import Rows, joined

SUPERPIXEL_ROWS = 20
"""Drawn from a sample for each area as large as its thing, so that small things count as much as large ones."""
MOST_SUPERPIXEL_ROWS = 400
PIXEL_ROWS = 1500
GOOD_OVERLAP = 0.7
"""The border is learned where the superpixels come at least this close. Elsewhere the user would click again."""
DRAWN_WAYS = (
    (users.one_click, users.any_click, users.spread_clicks, users.strokes),
    (users.box, users.box, users.box, users.ground_clicks, users.ground_clicks, users.ground_strokes),
    (users.any_click, users.any_click),
)
"""How people ask for one shape of flat art, for all of them, and for the ground."""
f16 = np.float16


class Sample(NamedTuple):
    marked: Marked
    inputs: np.ndarray
    shares: np.ndarray  # of each superpixel that are wanted
    judged: np.ndarray  # pixels of each superpixel


def _sampled(plane: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return plane[np.ix_(spread(plane.shape[0], shape[0]), spread(plane.shape[1], shape[1]))]


def _plans(subject: Subject, thing: int, wanted: np.ndarray, rng: users.Random) -> list[tuple[np.ndarray, list[int]]]:
    """Return first marks, each with the numbers of corrections after which there is a sample."""
    if subject.drawn:
        ways = DRAWN_WAYS[thing]
        return [(way(wanted, rng), [0, 1] if way is users.one_click else [0]) for way in ways]
    plans = [
        (users.one_click(wanted, rng), [0, 1, 2, rng.integers(3, 6), rng.integers(6, 9)]),
        (users.spread_clicks(wanted, rng), [0]),
        (users.spread_clicks(wanted, rng), [0]),
        (users.box(wanted, rng), [0, rng.integers(1, 3)]),
        (users.box(wanted, rng), [0]),
        (users.strokes(wanted, rng), [0, 1]),
        (users.strokes(wanted, rng), [0]),
        (rng.choice([users.ground_strokes, users.ground_clicks, users.broad_marks])(wanted, rng), [0]),
    ]
    if subject.marks is not None:
        plans += [(shrink_marks(subject.marks, wanted.shape), [0])] * 2
    return plans


def superpixel_samples(subject: Subject, cutter: Cutter, pilot: list[Network], rng: users.Random) -> list[Sample]:
    """Users correct what the `pilot` makes of their marks. Without one, they click at random."""
    features, superpixels, samples = cutter.features, cutter.scene.superpixels, []
    for thing, alpha in enumerate(subject.alphas):
        alpha = _sampled(alpha, superpixels.shape)
        wanted = alpha > UNJUDGED
        judged = np.bincount(superpixels.ravel(), (subject.soft | (alpha != UNJUDGED)).ravel())
        shares = (np.bincount(superpixels.ravel(), wanted.ravel()) / np.maximum(judged, 1)).astype(np.float32)
        for marks, moments in _plans(subject, thing, wanted, rng):
            for corrections in range(moments[-1] + 1):
                marked = find_seeds(cutter.scene, marks)
                inputs = features.of_marks(marked)
                if corrections in moments:
                    samples.append(Sample(marked, inputs.astype(f16), shares, judged))
                if corrections < moments[-1]:
                    logits = judge(features, marked, pilot, inputs) if pilot else rng.normal(0, 9, len(shares))
                    users.correct(marks, choose(features, marked, logits)[superpixels], wanted, rng)
    return samples


def superpixel_rows(samples: list[Sample], cutter: Cutter, before: list[Network], rng: users.Random) -> Rows:
    """Return rows for the network that follows those `before`."""
    features, parts = cutter.features, []
    for marked, inputs, shares, judged in samples:
        kept, dropped = certain(features, marked)
        weights = judged * ~(kept | dropped) / max(shares @ judged, 1)
        if weights.any():
            if before:
                chances = sigmoid(judge(features, marked, before, inputs.astype(np.float32)))
                inputs = np.hstack([inputs, features.of_chances(marked, chances).astype(f16)])
            count = int(min(SUPERPIXEL_ROWS * weights.sum(), MOST_SUPERPIXEL_ROWS)) + 1
            picked = rng.choice(len(weights), count, p=weights / weights.sum())
            parts.append(Rows(inputs[picked], shares[picked]))
    return joined(parts)


def _corrected(cutter: Cutter, marks: np.ndarray, wanted: np.ndarray, rng: users.Random) -> np.ndarray:
    for _ in range(rng.integers(1, 6)):
        users.correct(marks, _sampled(cutter.choose(marks).chosen[cutter.scene.superpixels], marks.shape), wanted, rng)
    return marks


def pixel_rows(subject: Subject, cutter: Cutter, rng: users.Random) -> list[Rows]:
    """Return rows for the border's network. The cutter's model must have those of the superpixels."""
    if subject.opacity is not None:
        return []
    alpha = _sampled(subject.alphas[0], cutter.levels[0].shape)
    wanted, parts = alpha > UNJUDGED, []
    first = rng.choice([users.one_click, users.one_click, users.box, users.strokes])
    all_marks = [_corrected(cutter, first(wanted, rng), wanted, rng)]
    if subject.soft:
        all_marks.append(users.around_soft_parts(alpha, rng))
        all_marks += [] if subject.marks is None else [subject.marks] * 3
    truths = [alpha] * len(all_marks)
    if subject.drawn:  # Where marks part one colour, the border stays where they put it.
        left = np.arange(alpha.shape[1]) < np.median(np.nonzero(wanted)[1])
        all_marks.append(np.where(left, users.any_click(wanted & left, rng), np.uint8(DROP)))
        truths.append(alpha * left)
        all_marks.append(users.any_click(wanted & left, rng) + DROP * users.any_click(wanted & ~left, rng))
        to_keep, to_drop = (distance_to(all_marks[-1] == kind, exact=True) for kind in (KEEP, DROP))
        truths.append(alpha * (to_keep <= to_drop))
    for marks, alpha in zip(all_marks, truths, strict=True):
        wanted = alpha > UNJUDGED
        rough, box = cutter.rough(cutter.choose(marks), marks)
        if not rough.mask.all() and (rough.mask & wanted[box]).sum() > GOOD_OVERLAP * max(
            wanted.sum(), rough.mask.sum()
        ):
            band = Band(rough)
            truth = alpha[box].ravel()[band.places]
            judged = np.flatnonzero(subject.soft | (truth != UNJUDGED))
            picked = rng.choice(
                judged, min(len(judged), PIXEL_ROWS * (1 + subject.soft) // (1 + 3 * subject.drawn)), replace=False
            )
            parts.append(Rows(band.features()[picked].astype(f16), (truth[picked] / 255).astype(np.float32)))
    return parts
