"""A comparison as a table: in columns for a terminal, and as CSV."""

import codecs
import re
from collections.abc import Sequence

from segmenter.comparison.captions import agreement_text, steps_text, time_text
from segmenter.comparison.trials import Trial
from segmenter.export.spreadsheets import csv_line

COLUMNS = (
    "method",
    "name",
    "seconds",
    "steps",
    "modes",
    "agreement",
    "sampled pixels",
    "segments",
    "style",
    "spatial bandwidth",
    "range bandwidth",
    "description",
    "source",
    "error",
)
_HEADING = codecs.BOM_UTF8 + csv_line(COLUMNS)
MARK = re.escape(_HEADING)
"""How a table of ours starts."""
_PRINTED = {"Method": "<", "Name": "<", "Time": ">", "Steps": ">", "Modes": ">", "Agreement": ">", "Source": "<"}
"""The headings in a terminal, and how each column is aligned."""


def _row(trial: Trial) -> list[object]:
    method = trial.method
    cells: dict[str, object] = {
        "method": method.name,
        "name": method.label,
        "style": trial.settings.style,
        "description": method.help,
        "source": method.source,
        "error": trial.error,
    }
    if measures := trial.measures:
        cells |= {
            "seconds": round(measures.seconds, 4),
            "steps": round(measures.steps, 2),
            "modes": measures.modes,
            "agreement": round(measures.agreement, 5),
            "sampled pixels": measures.sampled,
            "segments": measures.segments,
            "spatial bandwidth": round(measures.spatial_bandwidth, 6),
            "range bandwidth": round(measures.range_bandwidth, 6),
        }
    return [cells.get(column, "") for column in COLUMNS]


def table_csv(trials: Sequence[Trial]) -> bytes:
    return _HEADING + b"".join(csv_line(_row(trial)) for trial in trials)


def _printed_row(trial: Trial) -> list[str]:
    method, one = trial.method, trial.measures
    if one is None:
        return [method.name, method.label, "failed", "", "", "", method.source]
    figures = time_text(one.seconds), steps_text(one.steps), f"{one.modes:,}", agreement_text(one.agreement)
    return [method.name, method.label, *figures, method.source]


def table_lines(trials: Sequence[Trial]) -> list[str]:
    rows = [list(_PRINTED), *map(_printed_row, trials)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{side}{width}" for side, width in zip(_PRINTED.values(), widths, strict=True)]
    return ["  ".join(map(format, row, forms)).rstrip() for row in rows]
