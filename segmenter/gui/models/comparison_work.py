"""The slow work of comparing methods."""

from typing import NamedTuple

from segmenter.comparison.trials import Comparison, Trial
from segmenter.comparison.writing import write_comparison
from segmenter.gui.models.work import levels_of
from segmenter.imaging.picture import Picture
from segmenter.settings.segmentation import Settings

__all__ = ["write_comparison"]


class Begun(NamedTuple):
    comparison: Comparison
    levels: list[Picture]  # of the original, for drawing


class Tried(NamedTuple):
    trial: Trial
    levels: list[Picture]  # of its result, or none if it failed


def begin(picture: Picture) -> Begun:
    comparison = Comparison(picture)
    return Begun(comparison, levels_of(comparison.original))


def attempt(begun: Begun, settings: Settings) -> Tried:
    trial = begun.comparison.trial(settings)
    return Tried(trial, levels_of(trial.painted) if trial.painted else [])
