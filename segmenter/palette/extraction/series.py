"""Join the surveys of several pictures into one, in which each picture counts alike."""

import dataclasses

import numpy as np

from segmenter.palette.extraction.cells import Colors, joined, pooled
from segmenter.palette.extraction.sampling import Tally
from segmenter.palette.extraction.survey import ColorSurvey
from segmenter.runtime.arrays import first_of_each

MOST_REMEMBERED = 20_000
"""Colours of each picture, so that a long series fits in memory."""
_EVERY_CHANNEL = 0x010101


def _grouped(tally: Tally, keys: np.ndarray) -> Tally:
    """Merge the colours that have one key into the commonest of them."""
    order = np.lexsort((-tally.shares, ~tally.plain, keys))
    starts = first_of_each(keys[order])
    merged = tally.where(order[starts])._replace(shares=np.add.reduceat(tally.shares[order], starts))
    return merged.where(np.argsort(merged.packed))


def compact(survey: ColorSurvey) -> ColorSurvey:
    """Drop low bits of the tally's colours until they are few enough."""
    tally, bits = survey.tally, 0
    while len(tally.packed) > MOST_REMEMBERED:
        bits += 1
        tally = _grouped(tally, tally.packed | _EVERY_CHANNEL * (2**bits - 1))
    return dataclasses.replace(survey, tally=tally)


def _mean_tally(tallies: list[Tally]) -> Tally:
    tally = Tally(*map(np.concatenate, zip(*tallies, strict=True)))
    tally = tally._replace(shares=tally.shares / len(tallies))
    return _grouped(tally, tally.packed) if len(tally.packed) else tally


def together(surveys: list[ColorSurvey]) -> ColorSurvey:
    if len(surveys) == 1:
        return surveys[0]
    lab, *shares = joined([survey.painted for survey in surveys])
    painted = Colors(lab, *(share / len(surveys) for share in shares))
    return ColorSurvey(
        _mean_tally([survey.tally for survey in surveys]),
        _mean_tally([survey.inks for survey in surveys]),
        pooled(painted) if len(lab) else painted,
        complete=all(survey.complete for survey in surveys),
        halftoned=any(survey.halftoned for survey in surveys),
    )
