"""From the sums of the first layer to a class for each pixel.

Each pixel's chances are noisy, so they pass through a guided filter (He et al. 2013): nearby, each class's chance is
fitted as a linear function of colour. That moves borders onto the picture's edges, but it also wipes out thin things.
So a pixel that is very sure of its own class keeps a say.
"""

import math
from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.classes.layout import COLORS, HIDDEN
from segmenter.classes.planes import Stack, band_height, enlarged, held
from segmenter.classes.scales import with_pixels
from segmenter.classes.trained import Weights
from segmenter.imaging.pyramid import spread, starts
from segmenter.networks.dense import add_weighted
from segmenter.runtime.floats import exp2, greater, lesser
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

BLOCKS, WINDOW = 80**2, 7
"""The picture is cut into about so many blocks, and each fit looks at a square of this many to a side."""
SMALLEST_BLOCK = 4
"""In pixels."""
FLATNESS = 1.0
"""In squared CIELAB units: the filter's epsilon. Colours that vary less than this explain nothing."""
BROAD_LEADS, THIN_LEADS = (2.0, 14.0), (0.0, 2.0)
"""In logits, over the second best class: between these, a pixel's own say grows from nothing to FULL_SAY."""
FULL_SAY = 2.0
"""It is added to the smoothed chance, so a say above 1 always wins."""
BROAD, THIN = 0.1, 0.6
"""The thinness up to which a class has the former leads, and from which it has the latter."""
_TERMS = len(COLORS) + 1
"""A fit has a factor for each colour, and a constant."""
_MIDDLE_GREY = 50
_BYTE = 255
f32 = np.float32
_LOWEST = f32(-1e30)


class Votes(NamedTuple):
    """What each pixel makes of its own features."""

    best: np.ndarray  # uint8 (H, W): the place of its highest logit
    say: np.ndarray  # uint8 (H, W): 255 is FULL_SAY
    fits: np.ndarray  # a whole stack over the blocks: for each class, the factors of the colours and the constant


class Decision(NamedTuple):
    labels: np.ndarray  # uint8 (H, W)
    doubt: np.ndarray  # uint8 (H, W)


@helper
def _rank(scores: Any, first: Any, second: Any, best: Any) -> None:
    """Find the two highest scores of each column, and the row of the highest, as a float so that it vectorises."""
    first[:], second[:], best[:] = _LOWEST, _LOWEST, 0
    for place in range(len(scores)):
        own = scores[place]
        for x in range(len(best)):
            best[x] = greater(best[x], f32(place) if own[x] > first[x] else f32(0))
        for x in range(len(best)):
            second[x] = greater(second[x], lesser(own[x], first[x]))
            first[x] = greater(first[x], own[x])


@helper
def _to_chances(logits: Any, highest: Any, total: Any) -> None:
    """The softmax of each column, in place."""
    total[:] = 0
    for place in range(len(logits)):
        own = logits[place]
        for x in range(len(total)):
            own[x] = exp2((own[x] - highest[x]) * f32(1 / math.log(2)))
            total[x] += own[x]
    for place in range(len(logits)):
        own = logits[place]
        for x in range(len(total)):
            own[x] /= total[x]


@helper
def _add_moments(colors: Any, chances: Any, terms: Any, moments: Any) -> None:
    """`moments` (terms + classes, terms, W) gains each term of a fit, times each term and times each chance."""
    for term in range(len(COLORS)):
        color, centred, middle = colors[term], terms[term], f32(0 if term else _MIDDLE_GREY)
        for x in range(len(color)):
            centred[x] = color[x] - middle
    terms[len(COLORS)] = 1
    for place in range(len(moments)):
        factor = terms[place] if place < _TERMS else chances[place - _TERMS]
        for term in range(_TERMS):
            other, total = terms[term], moments[place, term]
            for x in range(len(factor)):
                total[x] += factor[x] * other[x]


@kernel
def _vote(
    units: Any, colors: Any, second: Any, ramps: Any, block_of_row: Any, spare: Any, best: Any, say: Any, moments: Any
) -> None:
    highest, runner_up, winner, total, terms = spare[0], spare[1], spare[2], spare[3], spare[4:]
    for y in range(len(units)):
        hidden, logits, own_best, own_say = units[y][:HIDDEN], units[y][HIDDEN:], best[y], say[y]
        for unit in range(HIDDEN):
            row = hidden[unit]
            for x in range(len(row)):
                row[x] = greater(row[x], f32(0))
        for place in range(len(logits)):
            add_weighted(second[place], hidden, logits[place])
        _rank(logits, highest, runner_up, winner)
        for x in range(len(winner)):
            leader = np.uint8(np.int32(winner[x]))
            sureness = (highest[x] - runner_up[x]) * ramps[leader, 0] + ramps[leader, 1]
            own_best[x], own_say[x] = leader, np.int32(f32(_BYTE) * min(max(sureness, f32(0)), f32(1)))
        _to_chances(logits, highest, total)
        _add_moments(colors[y], logits, terms, moments[block_of_row[y]])


def _around(blocks: np.ndarray) -> np.ndarray:
    """Return the mean over each block's window, for (..., rows, columns)."""
    planes = blocks.reshape(-1, *blocks.shape[-2:])
    means = [cv2.blur(plane, (WINDOW, WINDOW), borderType=cv2.BORDER_REFLECT) for plane in planes]
    return np.reshape(means, blocks.shape)


def _inverse(matrices: np.ndarray) -> np.ndarray:
    """Of symmetric (3, 3, ...), by cofactors."""
    cofactors = np.array([np.cross(matrices[row - 2], matrices[row - 1], axis=0) for row in range(3)])
    return cofactors / (matrices[0] * cofactors[0]).sum(axis=0)


def _fits(moments: np.ndarray) -> np.ndarray:
    """From the means of `_vote`'s moments in each block, (terms + classes, terms, rows, columns), to `Votes.fits`."""
    means = _around(moments.astype(float, order="C"))
    colors, chances = means[: _TERMS - 1, -1], means[_TERMS:, -1]
    covariance = means[: _TERMS - 1, :-1] - colors[:, None] * colors + FLATNESS * np.eye(len(colors))[..., None, None]
    factors = np.einsum("ijyx,kjyx->kiyx", _inverse(covariance), means[_TERMS:, :-1] - chances[:, None] * colors)
    constants = chances - np.einsum("kiyx,iyx->kyx", factors, colors) - _MIDDLE_GREY * factors[:, 0]
    fits = _around(np.concatenate([factors, constants[:, None]], axis=1).astype(f32))
    return fits.reshape(-1, *fits.shape[2:]).transpose(1, 0, 2)


def _ramps(thinness: np.ndarray) -> np.ndarray:
    """Return each class's slope and offset, from a pixel's lead to its say."""
    start, end = (np.interp(thinness, (BROAD, THIN), leads) for leads in zip(BROAD_LEADS, THIN_LEADS, strict=True))
    return (np.column_stack([np.ones_like(start), -start]) / (end - start)[:, None]).astype(f32)


def vote(units: Stack, weights: Weights, colors: Stack) -> Votes:
    """`units` is from `logits.units`. The first planes of `colors` are CIELAB."""
    (height, width), count, ramps = units.shape, len(weights.numbers), _ramps(weights.thinness)
    rows, columns = with_pixels(units.shape, min(BLOCKS, max(1, height * width // SMALLEST_BLOCK)))
    block_of_row, tops = spread(rows, height), starts(rows, height)
    best, say = np.empty((2, height, width), np.uint8)
    means = np.empty((rows, _TERMS + count, _TERMS, columns), f32)
    rows_at_once = band_height(width, HIDDEN + count)

    def work(first: int, last: int) -> None:
        """Take some rows of blocks, band by band."""
        spare = np.empty((4 + _TERMS, width), f32)
        sums = np.zeros((last - first, _TERMS + count, _TERMS, width), f32)
        for top in range(tops[first], tops[last], rows_at_once):
            band = slice(top, min(top + rows_at_once, tops[last]))
            given = units.rows(top, band.stop), colors.rows(top, band.stop), weights.second, ramps
            _vote(*given, block_of_row[band] - first, spare, best[band], say[band], sums)
        lines = sums.reshape(-1, width)
        across = cv2.resize(lines, (columns, len(lines)), interpolation=cv2.INTER_AREA).reshape(means[first:last].shape)
        means[first:last] = across / np.diff(tops)[first:last, None, None, None]

    for_chunks(work, rows, max(1, rows_at_once // math.ceil(height / rows)))
    return Votes(best, say, _fits(means.transpose(1, 2, 0, 3)))


@kernel
def _decide(fits: Any, colors: Any, own: Any, say: Any, scores: Any, spare: Any, labels: Any, doubt: Any) -> None:
    highest, runner_up, winner = spare[0], spare[1], spare[2]
    for y in range(len(labels)):
        lightness, a, b, own_best, own_say = colors[y, 0], colors[y, 1], colors[y, 2], own[y], say[y]
        for place in range(len(scores)):
            fit, score = fits[y][_TERMS * place :], scores[place]
            by_lightness, by_a, by_b, constant = fit[0], fit[1], fit[2], fit[3]
            for x in range(len(score)):
                score[x] = by_lightness[x] * lightness[x] + by_a[x] * a[x] + by_b[x] * b[x] + constant[x]
        for x in range(len(winner)):
            scores[own_best[x], x] += f32(FULL_SAY / _BYTE) * f32(own_say[x])
        _rank(scores, highest, runner_up, winner)
        label, unsure = labels[y], doubt[y]
        for x in range(len(winner)):
            label[x] = np.int32(winner[x])
            unsure[x] = np.int32(f32(_BYTE) * max(f32(1) - highest[x] + runner_up[x], f32(0)))


def decide(votes: Votes, colors: Stack) -> Decision:
    """The labels are places among the logits."""
    (height, width), planes = colors.shape, votes.fits.shape[1]
    fits = enlarged(held(votes.fits), colors.shape)
    labels, doubt = np.empty((2, height, width), np.uint8)

    def work(top: int, bottom: int) -> None:
        band = slice(top, bottom)
        scores, spare = np.empty((planes // _TERMS, width), f32), np.empty((3, width), f32)
        given = fits.rows(top, bottom), colors.rows(top, bottom), votes.best[band], votes.say[band]
        _decide(*given, scores, spare, labels[band], doubt[band])

    for_chunks(work, height, band_height(width, planes))
    return Decision(labels, doubt)
