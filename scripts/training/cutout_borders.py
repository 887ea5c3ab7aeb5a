"""Play the simulated users on each subject, and gather the rows that the networks for pixels learn from."""

from collections.abc import Iterator

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.matting.band import Band, Rough, distance_to
from segmenter.imaging.parts import Box
from segmenter.settings.cutouts import DROP, KEEP
from training import users
from training.cutout_samples import sampled
from training.cutout_subjects import UNJUDGED, Subject
from training.fitting import Rows

ROWS = 1200
TRUE_MATTE_ROUNDS = 2
GOOD_OVERLAP = 0.7
"""The border is learned where the superpixels come at least this close. Elsewhere the user would click again."""


def _corrected(cutter: Cutter, marks: np.ndarray, wanted: np.ndarray, rng: users.Random) -> np.ndarray:
    for _ in range(rng.integers(5)):
        users.correct(marks, sampled(cutter.choose(marks).chosen[cutter.scene.superpixels], marks.shape), wanted, rng)
    return marks


def _cases(subject: Subject, cutter: Cutter, rng: users.Random) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield marks, each with the alpha that they ask for."""
    alpha = sampled(subject.alphas[0], cutter.levels[0].shape)
    wanted = alpha > UNJUDGED
    first = rng.choice([users.one_click, users.one_click, users.box, users.strokes])
    yield _corrected(cutter, first(wanted, rng), wanted, rng), alpha
    if subject.soft:
        yield users.around_soft_parts(alpha, rng), alpha
    if subject.soft and subject.marks is not None:
        yield from [(subject.marks, alpha)] * 4
        yield from ((users.box(wanted, rng), alpha) for _ in range(3))
    if subject.drawn:  # Where marks part one colour, the border stays where they put it.
        left = np.arange(alpha.shape[1]) < np.median(np.nonzero(wanted)[1])
        yield np.where(left, users.any_click(wanted & left, rng), np.uint8(DROP)), alpha * left
        marks = users.any_click(wanted & left, rng) + DROP * users.any_click(wanted & ~left, rng)
        to_keep, to_drop = (distance_to(marks == kind, exact=True) for kind in (KEEP, DROP))
        yield marks, alpha * (to_keep <= to_drop)


def _rows(subject: Subject, rough: Rough, alpha: np.ndarray, rng: users.Random, weight: int = 1) -> Iterator[Rows]:
    """`alpha` is the true one of the part that `rough` shows."""
    band = Band(rough)
    truth = alpha.ravel()[band.places]
    judged = np.flatnonzero(subject.soft | (truth != UNJUDGED))
    count = weight * ROWS * (1 + subject.soft) // (1 + 3 * subject.drawn)
    picked = rng.choice(judged, min(len(judged), count), replace=False)
    if len(picked):
        yield Rows(band.features()[picked].astype(np.float16), (truth[picked] / 255).astype(np.float32))


def _comes_close(mask: np.ndarray, alpha: np.ndarray, box: Box) -> bool:
    wanted = alpha > UNJUDGED
    return (mask & wanted[box]).sum() > GOOD_OVERLAP * max(wanted.sum(), mask.sum())


def border_rows(subject: Subject, cutter: Cutter, rng: users.Random) -> Iterator[Rows]:
    """The cutter must have the selection's networks."""
    if subject.opacity is not None:
        return
    for marks, alpha in _cases(subject, cutter, rng):
        rough, box = cutter.rough(cutter.choose(marks), marks)
        if not rough.mask.all() and _comes_close(rough.mask, alpha, box):
            yield from _rows(subject, rough, alpha[box], rng)


def wisp_rows(subject: Subject, cutter: Cutter, rng: users.Random) -> Iterator[Rows]:
    """The cutter must have the border's network too.

    Most masks are drawn with a hard edge even around fur. Those that leave the edge unjudged only teach against haze.
    """
    alpha = sampled(subject.alphas[0], cutter.levels[0].shape)
    if subject.opacity is not None or not (subject.soft or subject.marks is not None):
        return
    wanted, true_matte = alpha > UNJUDGED, subject.soft and subject.marks is not None
    for _ in range(TRUE_MATTE_ROUNDS if true_matte else 1):
        marks = _corrected(cutter, users.box(wanted, rng), wanted, rng)
        first = cutter.settle(cutter.choose(marks), marks)
        if _comes_close(first > UNJUDGED, alpha, np.s_[:, :]) and (found := cutter.around_wisps(first, marks)):
            yield from _rows(subject, found[0], alpha[found[1]], rng, 3 if true_matte else 1)
