"""The modules that load the numeric code. A worker imports them first, so the interface thread never waits for that."""

import importlib
from typing import TYPE_CHECKING, Any


class _Later:
    def __init__(self, name: str) -> None:
        self._name = f"segmenter.gui.models.{name}"

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self._name), name)


if TYPE_CHECKING:
    from segmenter.gui.models import classes_work, comparison_work, cutout_work, palette_work, work
else:
    classes_work, cutout_work, palette_work, work = map(_Later, ("classes_work", "cutout_work", "palette_work", "work"))
    comparison_work = _Later("comparison_work")

__all__ = ["classes_work", "comparison_work", "cutout_work", "palette_work", "work"]
