"""What the pointer can do on the picture. A job may declare more tools than these, which work on segments."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

from PyQt6.QtGui import QColor

from segmenter.gui.canvas.overlays import EDIT_COLOR
from segmenter.gui.models.shared import Models

BRUSH_SIZES = 1, 200
"""The least and the greatest width, on the screen. So zooming in makes the brush finer."""


class Stroke(NamedTuple):
    """What the user drew, in the picture's pixels."""

    points: Sequence[tuple[float, float]]
    """For a box, its top left and bottom right corners, which are whole numbers."""
    radius: float = 0
    is_reversed: bool = False
    """It was drawn with Alt or the right button."""


@dataclass(frozen=True, eq=False)
class Tool:
    name: str
    label: str
    icon: str
    key: str
    tip: str
    _: KW_ONLY
    gesture: Literal["click", "box", "stroke"] = "stroke"
    use: Callable[[Models, Stroke], object] | None = None
    """Takes a finished box or stroke. The canvas itself handles a click, which selects a segment."""
    brushes: bool = False
    """Its stroke has the brush's width."""
    clicks_a_point: bool = False
    """A click gives one point without width, whatever the brush."""
    color: QColor | Callable[[Models], QColor] = field(default_factory=lambda: EDIT_COLOR)
    """Of a stroke while it is drawn."""
    reversed_color: QColor | None = None
    """With one, Alt or the right button makes the tool do the opposite."""


SELECT = Tool(
    "select",
    "Select",
    "cursor-default-outline",
    "V",
    "Click a segment to select it. Shift-click adds more.",
    gesture="click",
)
BRUSH = Tool(
    "brush",
    "Brush",
    "brush",
    "B",
    "Start inside a segment, and paint across its border to move that.",
    use=lambda models, stroke: models.editor.paint(stroke.points, stroke.radius),
    brushes=True,
)
KNIFE = Tool(
    "knife",
    "Knife",
    "box-cutter",
    "K",
    "Draw across a segment, or around a part of it, to split it.",
    use=lambda models, stroke: models.editor.slice(stroke.points),
)
SEGMENT_TOOLS = SELECT, BRUSH, KNIFE
