"""Find the inks of flat artwork: its exact colours, without the fringes that smoothing and compression add.

The thresholds were set by hand on the logos, lettering and sprites that tests/palette/test_inks.py draws. Shares are of
the picture unless stated, and distances in CIELAB units.
"""

import math
from typing import NamedTuple

import numpy as np

from segmenter.imaging.color.cielab import pack, unpack
from segmenter.imaging.picture import Picture
from segmenter.modes.nearby import squared_distances
from segmenter.palette.extraction.sampling import SampleGrid, Tally, take_samples
from segmenter.palette.extraction.strokes import CLEAN_TOLERANCE, are_mixes, find_strokes
from segmenter.palette.extraction.surroundings import (
    BLEND,
    CRISP,
    EVEN,
    FLAT,
    SPECK,
    SPECK_STEPS,
    THIN,
    flags_of,
    step_of,
)
from segmenter.palette.mapping import nearest_colors

SMALLEST_JUDGED = 48
"""In pixels. In pixel art with a shorter long side, every colour is taken as meant."""
FEW_COLORS = 64
"""A picture with more is pixel art only if half of it is flat or crisp. Otherwise it is an indexed photograph."""
EXACT_MIX = 2.0
"""In sRGB steps: how far rounding takes a mix from the line between its two inks."""
MANY_MIXES = 6
MIXED_COLORS = 1 / 3
"""Smoothed edges make at least so many mixes, which are at least this share of a picture's colours."""
ALL_OF = 0.9
MOST_OF = 0.7
SOME_OF = 0.15
A_LITTLE_OF = 0.01
"""Shares of one colour's pixels."""
LARGEST_SPRITE = 640
DUST_SPECKS = 30
"""In a picture longer than that many pixels, a colour that lies in the area of so many specks is dust."""
LEAST_INK = 2e-4
LEAST_COVER = 0.5
MOST_INKS = 32
"""Inks cover at least that share, with at most so many colours. More make a gradient or a photograph."""
VARIANT = 2.5
RARER = 5
SMALL_AREA = 0.005
"""A colour within VARIANT of an ink that is RARER times as common is that ink, rounded otherwise, unless it fills
more than a SMALL_AREA of its own."""
DISTINCT = 10.0
"""A colour whose areas are too narrow for much of it to be flat is an ink only this far from the others."""
TIGHT = 4.0
LEAST_EVEN_SAMPLES = 20
MOST_TRIED = 100
"""A rippled area has at least so many samples, most of them within TIGHT of one of its commonest colours."""
RINGING = 0.15
"""A picture is lossy if this share of its pixels beside the inks are nearly an ink."""
NEARLY = 2.0
HAIRLINES = 0.03
"""A mix of two inks is an ink itself if it draws crisp lines, with this share of the pixels that are not flat."""
GLANCE_SAMPLES = 16_000
LINE_WORK = 0.3
"""A picture is line work if thin strokes hold this share of the variance of its colours."""


class FlaggedSamples(NamedTuple):
    """The samples of a picture, with their flags and their rows in its tally."""

    tally: Tally
    rows: np.ndarray
    flags: np.ndarray
    opacity: np.ndarray  # in 0..1

    def counts(self, chosen: np.ndarray | bool = True) -> np.ndarray:
        """Return how many of some samples each colour has."""
        alpha = np.rint(255 * self.opacity) * chosen  # Whole numbers add up alike in any order.
        return np.bincount(self.rows.ravel(), alpha.ravel(), len(self.tally.packed)) / 255

    def part(self, flags: int) -> np.ndarray:
        """Return the share of each colour's samples that have any of some flags."""
        return self.counts(self.flags & flags > 0) / np.maximum(self.counts(), 1e-9)


def flag_samples(picture: Picture, samples: SampleGrid, tally: Tally) -> FlaggedSamples:
    rows = np.searchsorted(tally.packed, samples.packed).clip(max=len(tally.packed) - 1)
    return FlaggedSamples(tally, rows, flags_of(picture, samples), samples.alpha / 255)


def _commonest(tally: Tally, chosen: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(chosen)
    return rows[np.argsort(-tally.shares[rows], kind="stable")]


def _rgb(tally: Tally, rows: np.ndarray | slice) -> np.ndarray:
    return unpack(tally.packed[rows]).astype(float)


def _exact_mixes(tally: Tally) -> np.ndarray:
    """Mark the colours that lie between two others. Those are taken from the common ones."""
    colors = _rgb(tally, np.s_[:])
    ends = _commonest(tally, tally.plain)[:MOST_INKS]
    rest = np.setdiff1d(np.arange(len(colors)), ends)
    mixed = np.zeros(len(colors), np.bool_)
    mixed[rest] = are_mixes(colors[rest], colors[ends], EXACT_MIX)
    for row in ends:
        first, second = (colors[ends[ends != row]] - colors[row])[np.array(np.triu_indices(len(ends) - 1, 1))]
        off_line = np.linalg.norm(np.cross(first, second), axis=1) / np.linalg.norm(first - second, axis=1)
        mixed[row] = ((off_line < EXACT_MIX) & ((first * second).sum(axis=1) < 0)).any()
    return mixed


def _loose_mixes(flagged: FlaggedSamples) -> np.ndarray:
    return _exact_mixes(flagged.tally) & (flagged.part(FLAT | CRISP) < SOME_OF)


def are_smoothed(flagged: FlaggedSamples) -> bool:
    """Say whether a picture of few colours has smoothed edges, or is an indexed photograph."""
    shares = flagged.tally.shares
    if len(np.unique(flagged.opacity)) >= MANY_MIXES:
        return True
    if len(shares) > FEW_COLORS and (flagged.part(FLAT | CRISP) * shares).sum() < LEAST_COVER:
        return True
    return bool(_loose_mixes(flagged).sum() >= max(MANY_MIXES, MIXED_COLORS * len(shares)))


def pixel_art_inks(picture: Picture, flagged: FlaggedSamples) -> np.ndarray | None:
    """Return the rows of all meant colours if the edges are not smoothed. Every pixel must have been tallied."""
    tally = flagged.tally
    if are_smoothed(flagged):
        return None
    if max(picture.shape) < SMALLEST_JUDGED:
        return _commonest(tally, tally.plain)
    blends = _loose_mixes(flagged) & (flagged.part(BLEND) > ALL_OF)
    specks = tally.shares * math.prod(picture.shape) / (SPECK_STEPS * step_of(picture)) ** 2
    dust = (flagged.part(SPECK) > MOST_OF) & (specks > DUST_SPECKS) & (max(picture.shape) > LARGEST_SPRITE)
    meant = tally.plain & ~blends & ~dust
    return _commonest(tally, meant) if meant.any() else None


def may_have_areas(tally: Tally) -> bool:
    """Rule out a photograph quickly, with room for the variants of the inks."""
    return bool(np.sort(tally.shares)[-RARER * MOST_INKS :].sum() >= LEAST_COVER)


def are_inked(tally: Tally, inks: np.ndarray, within: float = VARIANT) -> np.ndarray:
    return nearest_colors(tally.lab, tally.lab[inks])[1] < within


def _with_rippled_areas(flagged: FlaggedSamples, inks: np.ndarray) -> np.ndarray:
    """Add the inks of areas too small for JPEG to leave flat: tight peaks among the colours of even pixels."""
    tally = flagged.tally
    counts = flagged.counts(flagged.flags & EVEN > 0)
    rows = np.flatnonzero(tally.plain & (counts > 0))
    rows = rows[np.argsort(-counts[rows], kind="stable")]
    lab = tally.lab[rows]
    counts = counts[rows]
    untried = np.ones(len(rows), np.bool_)
    least = max(LEAST_EVEN_SAMPLES, LEAST_INK * flagged.opacity.sum())
    for _ in range(MOST_INKS - len(inks)):
        untried &= nearest_colors(lab, tally.lab[inks])[1] > 2 * TIGHT
        tried = np.flatnonzero(untried)[:MOST_TRIED]
        squared = squared_distances(lab[tried], lab)
        support = ((squared < TIGHT**2) * counts).sum(axis=1)
        if support.max(initial=0) < least:
            break
        best = support.argmax()
        around = squared[best] < (2 * TIGHT) ** 2
        if support[best] > MOST_OF * counts[around].sum():
            middle = np.average(lab[around], axis=0, weights=counts[around])
            inks = np.append(inks, rows[nearest_colors(middle[None], lab)[0]])
        untried &= ~around
    return inks


def area_inks(flagged: FlaggedSamples) -> np.ndarray | None:
    """Return the rows of the colours that fill flat areas, commonest first, if those make the picture."""
    tally, flat = flagged.tally, flagged.part(FLAT)
    inks: list[int] = []
    for row in _commonest(tally, tally.plain & (flat > A_LITTLE_OF) & (tally.shares >= LEAST_INK)):
        gaps = np.linalg.norm(tally.lab[inks] - tally.lab[row], axis=1)
        overshadowed = ((gaps < VARIANT) & (tally.shares[inks] > RARER * tally.shares[row])).any()
        if flat[row] <= SOME_OF and gaps.min(initial=np.inf) < DISTINCT:
            continue
        if not overshadowed or (flat[row] > MOST_OF and tally.shares[row] > SMALL_AREA):
            inks.append(row)
        if len(inks) > MOST_INKS:
            return None
    if not inks:
        return None
    rows = _with_rippled_areas(flagged, np.array(inks, np.intp))
    return rows if tally.shares[are_inked(tally, rows)].sum() >= LEAST_COVER else None


def is_line_work(picture: Picture) -> bool:
    samples = take_samples(picture, GLANCE_SAMPLES)
    if not samples.alpha.any():
        return False
    colors = unpack(samples.packed).reshape(-1, 3)
    weights = samples.alpha.ravel().astype(float)
    variances = weights * ((colors - np.average(colors, axis=0, weights=weights)) ** 2).sum(axis=1)
    strokes = flags_of(picture, samples).ravel() & (THIN | SPECK) == THIN
    return bool(variances[strokes].sum() > LINE_WORK * variances.sum())


def ground_ink(tally: Tally) -> np.ndarray:
    """Return the row of the commonest colour, alone."""
    return _commonest(tally, tally.plain)[:1]


def is_lossy(tally: Tally, inks: np.ndarray) -> bool:
    """Say whether noise or compression has scattered colours around these rows of the tally."""
    others = np.ones(len(tally.packed), np.bool_)
    others[inks] = False
    nearly = nearest_colors(tally.lab, tally.lab[inks])[1] < NEARLY
    return bool(tally.shares[others & nearly].sum() > RINGING * tally.shares[others].sum())


def _hairline_inks(flagged: FlaggedSamples, inks: np.ndarray) -> np.ndarray:
    tally = flagged.tally
    lines = flagged.counts(flagged.flags & FLAT == 0)
    crisp = (flagged.part(CRISP) > MOST_OF) & (flagged.part(SPECK) < MOST_OF) & (lines > HAIRLINES * lines.sum())
    return _commonest(tally, tally.plain & crisp & ~are_inked(tally, inks))


def with_strokes(flagged: FlaggedSamples, inks: np.ndarray, among: np.ndarray | bool) -> tuple[np.ndarray, bool]:
    """Add the inks of the strokes among some samples. Also say whether the inks then explain those samples."""
    tally = flagged.tally
    counts = flagged.counts(among & (flagged.flags & BLEND == 0))
    counts[inks] = 0
    lossy = is_lossy(tally, inks)
    candidates = tally.plain & (counts > 0)
    colors = _rgb(tally, candidates)
    found, explained = find_strokes(colors, counts[candidates], _rgb(tally, inks), lossy)
    new = [ink for ink in found[len(inks) :] if not _is_dust(flagged, ink)]
    rows = np.append(inks, np.searchsorted(tally.packed, pack(np.array(new, np.uint8).reshape(-1, 3))))
    return np.append(rows, _hairline_inks(flagged, rows)), explained


def _is_dust(flagged: FlaggedSamples, ink: np.ndarray) -> bool:
    alike = np.linalg.norm(_rgb(flagged.tally, np.s_[:]) - ink, axis=1) < 2 * CLEAN_TOLERANCE
    return bool(flagged.counts(flagged.flags & SPECK > 0)[alike].sum() > ALL_OF * flagged.counts()[alike].sum())
