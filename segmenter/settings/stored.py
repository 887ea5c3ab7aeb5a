"""Checks on the values in a project or a classifier. Each raises ValueError, which the reader reports as damage."""

from pathlib import Path
from typing import Any

from segmenter.errors import SegmenterError
from segmenter.settings.palette import Named

FARTHEST = 1e7
WIDEST = 16000
"""In pixels: the limits on a stroke's points and on its radius."""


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


def check_version(document: dict[str, Any], newest: int, path: Path) -> None:
    version = typed(document["format_version"], int, "its version")
    need(version > 0, "its version")
    if version > newest:
        raise SegmenterError(
            f"{path} has format version {version}, newer than this one, {newest}. Update Segmenter to open it."
        )


def path_or_none(stored: Any, what: str) -> Path | None:
    need(stored is None or "\0" not in typed(stored, str, what), what)
    return Path(stored) if stored else None


def stroke_of(stored: dict[str, Any]) -> tuple[tuple[Any, ...], float]:
    """Return the points and the radius of a mark."""
    points = tuple(numbers(point, -FARTHEST, FARTHEST, "a mark") for point in stored["points"])
    need({len(point) for point in points} == {2}, "a mark")
    return points, numbers([stored["radius"]], 0, WIDEST, "a mark")[0]


def named_colors(stored: Any) -> tuple[Named, ...]:
    return tuple(map(Named.from_text, texts(stored, "a colour")))
