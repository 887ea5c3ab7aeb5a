"""The bar of jobs above the picture, and the bar of views under it."""

from collections.abc import Iterable
from typing import Any

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QSizePolicy, QSlider, QToolBar, QWidget

from segmenter.gui import widgets
from segmenter.gui.appearance import TOOL_STYLE
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.panels.tools import Actions

OPACITY_WIDTH = 70
Style = Qt.ToolButtonStyle
JOB_STYLES = Style.ToolButtonTextBesideIcon, Style.ToolButtonTextOnly, Style.ToolButtonIconOnly
"""From the widest to the narrowest."""


class Bar(QToolBar):
    def __init__(self, name: str, actions: Actions) -> None:
        super().__init__(name.capitalize())
        self._actions = actions
        self.setObjectName(name)
        self.setMovable(False)
        self.setIconSize(QSize(widgets.ICON_SIDE, widgets.ICON_SIDE))
        self.setStyleSheet(TOOL_STYLE)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def add(self, names: Iterable[str], *, with_text: bool = False) -> None:
        for name in names:
            self.addAction(self._actions[name])
            if with_text:
                self.set_style([name], Style.ToolButtonTextBesideIcon)

    def set_style(self, names: Iterable[str], style: Qt.ToolButtonStyle) -> None:
        for name in names:
            button: Any = self.widgetForAction(self._actions[name])
            button.setToolButtonStyle(style)

    def add_stretch(self) -> None:
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)


class JobBar(Bar):
    """In a narrow window the jobs lose their icons, or else their words, so that every button stays in sight."""

    def __init__(self, actions: Actions, jobs: Iterable[str]) -> None:
        super().__init__("tools", actions)
        self._jobs = [f"job_{name}" for name in jobs]
        self.add(["open", "save", "previous_picture", "next_picture"])
        self.add_stretch()
        self.add(self._jobs, with_text=True)
        self.add_stretch()
        self.add(["undo", "redo"])
        self.add(["export"], with_text=True)
        self._widths = {style: self._width_with(style) for style in JOB_STYLES}

    def _width_with(self, style: Qt.ToolButtonStyle) -> int:
        self.set_style(self._jobs, style)
        layout: Any = self.layout()
        layout.invalidate()
        return self.sizeHint().width()

    def resizeEvent(self, event: Any) -> None:
        fitting = (style for style, width in self._widths.items() if width <= self.width())
        self.set_style(self._jobs, next(fitting, JOB_STYLES[-1]))
        super().resizeEvent(event)


class ViewBar(Bar):
    def __init__(self, canvas: Canvas, actions: Actions) -> None:
        super().__init__("views", actions)
        self._canvas = canvas
        self._listed: list[QAction] = []
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(10, 100)
        self.opacity.setValue(round(100 * canvas.opacity))
        self.opacity.setFixedWidth(OPACITY_WIDTH)
        widgets.describe(self.opacity, "Opacity", "How strongly the outlines or the overlay show")
        self.opacity.valueChanged.connect(lambda value: canvas.adjust(opacity=value / 100))
        self._opacity_item: Any = self.addWidget(self.opacity)
        self.add_stretch()
        self.add(["fit", "actual", "palette_panel", "insight_panel"])
        canvas.document.job_changed.connect(self._list_views)
        canvas.changed.connect(lambda: self._opacity_item.setVisible(canvas.present_view.outlined))
        self._list_views()

    def _list_views(self) -> None:
        for action in self._listed:
            self.removeAction(action)
        self._listed = [self._actions[f"view_{view.name}"] for view in self._canvas.scene.views]
        self.insertActions(self._opacity_item, self._listed)
