"""What a job asks of the canvas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PyQt6.QtGui import QPainter

from segmenter.gui.canvas.tools import Tool
from segmenter.gui.canvas.views import View
from segmenter.gui.models.shared import Models

if TYPE_CHECKING:
    from segmenter.gui.canvas.drawing import Canvas


@dataclass(frozen=True, kw_only=True)
class Scene:
    tools: tuple[Tool, ...]
    views: tuple[View, ...]
    """The job starts with the first of each. The keys from 1 up choose the views."""
    selects: Callable[[Models], bool] = lambda models: False
    """Says whether segments can be pointed at."""
    forced_tool: Callable[[Models], Tool | None] = lambda models: None
    """Returns a tool that takes the place of the chosen one for now."""
    overlay: Callable[["Canvas", QPainter], object] = lambda canvas, painter: None
    """Draws over every view."""
