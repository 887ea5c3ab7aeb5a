"""What the pointer can do on the picture, and in which jobs."""

from typing import NamedTuple


class Tool(NamedTuple):
    label: str
    icon: str
    key: str
    tip: str
    brushes: bool = False
    """Whether its stroke has the brush's width."""


SEGMENT_TOOLS = {
    "select": Tool("Select", "cursor-default-outline", "V", "Click a segment to select it. Shift-click adds more."),
    "brush": Tool("Brush", "brush", "B", "Start inside a segment, and paint across its border to move that.", True),
    "knife": Tool("Knife", "box-cutter", "K", "Draw across a segment, or around a part of it, to split it."),
}
CUT_OUT_TOOLS = {
    "keep": Tool(
        "Keep", "plus-circle-outline", "A", "Click or paint what to keep. Alt or the right button drops.", True
    ),
    "drop": Tool(
        "Drop", "minus-circle-outline", "D", "Click or paint what to drop. Alt or the right button keeps.", True
    ),
    "box": Tool("Box", "selection", "X", "Drag a box around the thing."),
    "touch": Tool(
        "Touch up",
        "pencil-outline",
        "T",
        "A hard brush, applied after Grow and Feather. Alt or the right button rubs out.",
        True,
    ),
}
TOOLS = SEGMENT_TOOLS | CUT_OUT_TOOLS
BRUSH_SIZES = 1, 200
"""The least and the greatest width, on the screen. So zooming in makes the brush finer."""


def tools_of(job: str) -> dict[str, Tool]:
    return {"cutout": CUT_OUT_TOOLS, "palette": {"select": TOOLS["select"]}}.get(job, SEGMENT_TOOLS)
