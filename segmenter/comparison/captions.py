"""The words for a comparison's figures, which the command, the app and the picture share."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from segmenter.errors import counted
from segmenter.settings.comparison import AGREEMENT_MEANS
from segmenter.settings.styles import STYLES

if TYPE_CHECKING:
    from segmenter.comparison.trials import Measures, Trial

ORIGINAL = "Original"
ABOUT_SUPERPIXELS = "In regions, the figures are of the superpixels, which are kept small on purpose."
PRECISE_BELOW = 10
"""Times under so many seconds get decimals."""


def time_text(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < PRECISE_BELOW else f"{seconds:,.0f} s"


def steps_text(steps: float) -> str:
    return f"{round(steps, 1):g}"


def agreement_text(share: float) -> str:
    """Only full agreement reads 100%."""
    return f"{share if share == 1 else min(share, 0.99):.0%}"


def figures(measures: "Measures") -> tuple[str, str]:
    """Return two short lines: what the method cost and found, and its agreement."""
    steps = steps_text(measures.steps)
    cost = time_text(measures.seconds), f"{steps} step{'' if steps == '1' else 's'}", counted(measures.modes, "mode")
    return " · ".join(cost), f"{agreement_text(measures.agreement)} agreement with exact"


def _span(values: Iterable[float], form: str) -> str:
    """Asking for a number of segments may narrow the bandwidth for some methods only."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, form) for value in (ordered[0], ordered[-1])))


def conditions(trials: Sequence["Trial"]) -> str:
    """Say in a sentence what the methods shared. It is empty until one of them has a result."""
    measured = [trial.measures for trial in trials if trial.measures]
    if not measured:
        return ""
    settings, spatial = trials[0].settings, measured[0].spatial_bandwidth
    parts = [
        f"{settings.style.capitalize()} in {counted(settings.segments, 'segment')}"
        if settings.segments
        else settings.style.capitalize(),
        "by colour alone" if spatial == math.inf else f"spatial bandwidth {spatial:.3g}",
        f"range bandwidth {_span((one.range_bandwidth for one in measured), '.3g')}",
    ]
    return f"{', '.join(parts)}. Pixels sampled: {_span((one.sampled for one in measured), ',')}."


def footnote(trials: Sequence["Trial"]) -> str:
    """Say what the methods shared, and how to read the figures."""
    makes_superpixels = any(STYLES[trial.settings.style].merges_superpixels for trial in trials)
    sentences = conditions(trials), AGREEMENT_MEANS, ABOUT_SUPERPIXELS if makes_superpixels else ""
    return " ".join(filter(None, sentences))
