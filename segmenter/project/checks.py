"""Checks on the values in a project's JSON. Each raises ValueError, which the reader reports as damage."""

from typing import Any

from segmenter.settings.palette import Named


def need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"{what} cannot be right")


def typed(value: Any, kind: type, what: str) -> Any:
    need(type(value) is kind, what)
    return value


def numbers(values: Any, low: float, high: float, what: str) -> tuple[Any, ...]:
    need(all(type(value) in (int, float) and low <= value <= high for value in typed(values, list, what)), what)
    return tuple(values)


def texts(values: Any, what: str) -> tuple[str, ...]:
    return tuple(typed(value, str, what) for value in typed(values, list, what))


def named_colors(stored: Any) -> tuple[Named, ...]:
    return tuple(map(Named.from_text, texts(stored, "a colour")))
