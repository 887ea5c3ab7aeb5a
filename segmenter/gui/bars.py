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
                button: Any = self.widgetForAction(self._actions[name])
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def add_stretch(self) -> None:
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)


def job_bar(actions: Actions, jobs: Iterable[str]) -> QToolBar:
    bar = Bar("tools", actions)
    bar.add(["open", "save", "previous_picture", "next_picture"])
    bar.add_stretch()
    bar.add((f"job_{name}" for name in jobs), with_text=True)
    bar.add_stretch()
    bar.add(["undo", "redo"])
    bar.add(["export"], with_text=True)
    return bar


class ViewBar(Bar):
    def __init__(self, canvas: Canvas, actions: Actions) -> None:
        super().__init__("views", actions)
        self._canvas = canvas
        self._listed: list[QAction] = []
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(10, 100)
        self.opacity.setValue(round(100 * canvas.opacity))
        self.opacity.setFixedWidth(OPACITY_WIDTH)
        widgets.describe(self.opacity, "Outline opacity", "How strongly the outlines show")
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
