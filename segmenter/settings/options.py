"""How a setting is declared, and the one validator. Commands, the app's forms and settings files derive from these."""

import contextlib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from segmenter.errors import SettingError, suggest


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Option:
    """One setting. A default of None means that the program decides."""

    name: str
    label: str
    kind: type
    """bool, int, float or str; list for whole numbers in the user's order; tuple for rising numbers."""
    default: Any
    help: str
    low: float = 0
    high: float = math.inf
    words: tuple[str, ...] = ()
    """The choices of a str option, or words that a number option takes too: "auto", "inf"."""
    other_words: tuple[tuple[str, str], ...] = ()
    """Words that people try, each with the choice that they mean. These only lead to a hint."""

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def expected(self) -> str:
        """Say in words what the option takes."""
        if self.kind is bool:
            return "true or false"
        if self.kind is str:
            return "one of " + ", ".join(self.words)
        if self.kind is list:
            return f"a list of different whole numbers from {self.low:g}"
        if self.kind is tuple:
            return f"a list of different numbers between {self.low:g} and {self.high:g}"
        number = "a whole number" if self.kind is int else "a number"
        limits = f"of at least {self.low:g}" if self.high == math.inf else f"from {self.low:g} to {self.high:.10g}"
        return " or ".join([f"{number} {limits}", *self.words])

    def check(self, value: Any) -> Any:
        """Return `value` as a plain Python value, or raise SettingError. None gives the default."""
        if value is None:
            return self.default
        if isinstance(value, str) and value in self.words:
            return math.inf if value == "inf" else value
        if self.kind is bool and isinstance(value, bool):
            return value
        if self.kind in (tuple, list) and (found := self._several(value)):
            return found
        if self.kind in (int, float) and is_number(value):
            number: Any = value
            if number == math.inf and "inf" in self.words:
                return math.inf
            if self.low <= number <= min(self.high, 1e15) and (self.kind is float or number == int(number)):
                return self.kind(number)
        hint = self._hint(value) if self.kind is str else ""
        raise SettingError(f"{self.name} must be {self.expected}, not {value!r:.40}.{hint}")

    def _hint(self, value: Any) -> str:
        meant = (choice for word, choice in self.other_words if choice in self.words and word in str(value).lower())
        hint = suggest(next(meant, value), self.words)
        return f" {hint}" if hint.endswith("?") else ""

    def _several(self, values: Any) -> tuple[float, ...]:
        """Return the numbers of a list, or none if any is wrong."""
        items: Any = values.tolist() if hasattr(values, "tolist") else values
        if (
            not isinstance(items, list | tuple | range)
            or not all(map(is_number, items))
            or len(set(items)) < len(items)
        ):
            return ()
        if self.kind is list:
            return (
                tuple(map(int, items)) if all(self.low <= one <= self.high and one == int(one) for one in items) else ()
            )
        return tuple(sorted(map(float, items))) if all(self.low < one < self.high for one in items) else ()

    def parse(self, text: str) -> Any:
        """Check a value that was typed."""
        if self.kind in (tuple, list):
            with contextlib.suppress(ValueError):
                return self.check([float(word) for word in text.replace(",", " ").split()])
        if self.kind in (int, float) and text not in self.words:
            if text == "auto" and self.default is None:
                return None
            for convert in (int, float):
                try:
                    number = convert(text)
                except ValueError:
                    continue
                return self.check(number)
        return self.check(text)


def check_all(options: Iterable[Option], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a checked value for every option, with defaults where `values` has none."""
    return {option.name: option.check(values.get(option.name)) for option in options}
