"""How a setting is declared, and the one validator. Commands, the app's forms and settings files derive from these."""

import contextlib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from segmenter.errors import SettingError, suggest


@dataclass(frozen=True)
class Option:
    """One setting. A default of None means that the program decides."""

    name: str
    label: str
    kind: type
    default: Any
    help: str
    low: float = 0
    high: float = math.inf
    words: tuple[str, ...] = ()
    """The choices of a str option, or words that a number option takes too: "auto", "inf"."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def expected(self) -> str:
        """Say in words what the option takes."""
        if self.kind is bool:
            return "true or false"
        if self.kind is str:
            return "one of " + ", ".join(self.words)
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
        if self.kind is tuple and (found := self._rising(value)):
            return found
        if self.kind in (int, float) and isinstance(value, numbers.Real) and not isinstance(value, bool):
            number: Any = value
            if number == math.inf and "inf" in self.words:
                return math.inf
            if self.low <= number <= min(self.high, 1e15) and (self.kind is float or number == int(number)):
                return self.kind(number)
        hint = suggest(value, self.words) if self.kind is str else ""
        hint = f" {hint}" if hint.endswith("?") else ""
        raise SettingError(f"{self.name} must be {self.expected}, not {value!r:.40}.{hint}")

    def _rising(self, values: Any) -> tuple[float, ...]:
        """Return a list's numbers in order, or none if any is wrong."""
        items: Any = values.tolist() if hasattr(values, "tolist") else values
        if not isinstance(items, list | tuple) or any(isinstance(item, bool) for item in items):
            return ()
        within = {float(item) for item in items if isinstance(item, numbers.Real) and self.low < item < self.high}  # type: ignore[operator]
        return tuple(sorted(within)) if len(within) == len(items) else ()

    def parse(self, text: str) -> Any:
        """Check a value that was typed."""
        if self.kind is tuple:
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
