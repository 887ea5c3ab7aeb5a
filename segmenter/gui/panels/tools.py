"""The row of a job's tools, with a line on the chosen one and the brush's size."""

from collections.abc import Iterable, Mapping

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import BRUSH_SIZES, Tool

Actions = Mapping[str, QAction]


class MarksSwitch(fields.Switch):
    """Shows or hides the user's marks, in every job."""

    def __init__(self, canvas: InteractiveCanvas, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.edited.connect(lambda on: canvas.adjust(shows_marks=on))
        canvas.changed.connect(lambda: self.show_value(canvas.shows_marks))
        self.show_value(canvas.shows_marks)


class ToolChoice(QWidget):
    def __init__(self, canvas: InteractiveCanvas, actions: Actions, tools: Iterable[Tool]) -> None:
        super().__init__()
        self._canvas = canvas
        self._hint = widgets.text_label(faint=True)
        self._hint.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.slider = fields.LogSlider("Brush size", "Its width on the screen: [ and ]", *BRUSH_SIZES, whole=True)
        self.slider.dragged.connect(lambda size: canvas.adjust(brush_size=int(size)))
        self._size = widgets.row(widgets.text_label("Brush size", wrap=False), self.slider)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(
            widgets.column(widgets.tool_row(actions[f"tool_{tool.name}"] for tool in tools), self._hint, self._size)
        )
        canvas.changed.connect(self._show)
        canvas.document.settings_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        tool = self._canvas.present_tool
        self._hint.setText(self._canvas.document.worded(tool.tip))
        self._size.setEnabled(tool.brushes)
        self.slider.show_value(self._canvas.brush_size)
