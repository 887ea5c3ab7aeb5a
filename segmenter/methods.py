"""The table of mode-seeking methods. Row NAME runs `find` in `modes/NAME.py`, with its options as keywords.

Lengths are in bandwidths.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from segmenter.errors import SettingError, suggest
from segmenter.options import Option, check_all


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    help: str
    options: tuple[Option, ...]
    for_style: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Defaults that differ when the points are the cells of an image."""

    def complete(self, given: Mapping[str, Any], style: str | None = None) -> dict[str, Any]:
        """Check the options that were given, and fill in the rest."""
        names = [option.name for option in self.options]
        for name in given:
            if name not in names:
                owners = [row.name for row in METHODS.values() if any(one.name == name for one in row.options)]
                remedy = f"It belongs to {' and '.join(owners)}." if owners else suggest(name, names)
                raise SettingError(f"The method {self.name} has no option '{name}'. {remedy}")
        chosen = {name: value for name, value in given.items() if value is not None}
        return check_all(self.options, {**self.for_style.get(style or "", {}), **chosen})


_MAX_ITERATIONS = Option("max_iterations", "Most steps", int, 500, "The most steps that a point takes.", 1, 100_000)

# fmt: off
_ROWS = (
    Method(
        "blurring", "Blurring (fastest)", "Moves all points at once and merges those that meet.",
        (
            Option("merge_radius", "Merge radius", float, 0.02,
                   "Points this close, in bandwidths, become one after each step. Larger is faster; 0 never merges.",
                   0, 1),
            _MAX_ITERATIONS,
        ),
        {"regions": {"merge_radius": 0.5, "max_iterations": 4}, "poster": {"merge_radius": 0.4, "max_iterations": 15}},
    ),
)
# fmt: on

METHODS = {row.name: row for row in _ROWS}
METHOD = Option("method", "Method", str, "blurring", "How the modes are found.", words=tuple(METHODS))
METHOD_OPTIONS = {option.name: option for row in _ROWS for option in row.options}
