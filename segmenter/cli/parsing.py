"""Spare a command the wait for typer's validator, which takes longer to import than a photograph to segment."""

import functools
import inspect
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

_CONVERSIONS: dict[Any, Callable[[str], Any]] = {str: str, str | None: str, Path: Path, Path | None: Path}
"""No text is wrong for these."""


def _processed(parameter: Any, kind: Any, usual: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
    if value is None and not parameter.required:
        return () if parameter.multiple else None
    if isinstance(value, str) and kind in _CONVERSIONS:
        return _CONVERSIONS[kind](value)
    if parameter.multiple and kind == list[str] | None and isinstance(value, list):
        return value
    return usual(context, value)


def _quickened(parameters: list[Any], callback: Any) -> list[Any]:
    declared = inspect.signature(callback).parameters
    for parameter in parameters:
        if "process_value" not in vars(parameter):
            annotated = typing.get_args(declared[parameter.name].annotation) if parameter.name in declared else ()
            kind = annotated[0] if annotated and not parameter.callback else None
            parameter.process_value = functools.partial(_processed, parameter, kind, parameter.process_value)
    return parameters


class Command(TyperCommand):
    """Takes texts and paths as they come, and leaves all else to typer."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _quickened(super().get_params(ctx), self.callback)


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _quickened(super().get_params(ctx), self.callback)
