"""The window's actions, with their menus, toolbar and shortcuts."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QMenu, QSlider, QToolBar

from segmenter.gui import fields
from segmenter.gui.appearance import THEMES
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.views import VIEWS
from segmenter.gui.dialogs.help import about_dialog, shortcuts_dialog
from segmenter.gui.export_actions import ExportActions
from segmenter.gui.models.document import Document
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.models.preferences import Preferences

Key = QKeySequence.StandardKey
Call = Callable[[], object]
ZOOM_STEP = 1.5
FIRST_PANEL_KEY = 6
"""The panels have the function keys from this one up."""


@dataclass(frozen=True, kw_only=True)
class Targets:
    """What the actions act on."""

    document: Document
    palettes: PaletteModel
    preferences: Preferences
    canvas: InteractiveCanvas
    exports: ExportActions
    docks: dict[str, QDockWidget]
    choose_file: Call
    open_file: Callable[[Path], object]
    paste: Call
    show_batch: Call
    escape: Call
    set_theme: Callable[[str], object]


class Commands:
    def __init__(self, window: QMainWindow, targets: Targets) -> None:
        self._window = window
        self._targets = targets
        self._document = targets.document
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[str, Call] = {}
        bar: Any = window.menuBar()
        self._add_file_menu(bar.addMenu("&File"))
        self._add_edit_menu(bar.addMenu("&Edit"))
        self._add_view_menu(bar.addMenu("&View"))
        self._add_help_menu(bar.addMenu("&Help"))
        self._add_toolbar()
        for signal in (
            self._document.activity_changed,
            self._document.selection_changed,
            self._document.settings_changed,
            targets.palettes.changed,
            targets.canvas.changed,
        ):
            signal.connect(self.refresh)
        self.refresh()

    def _add(self, menu: QMenu, name: str, text: str, keys: Any, run: Call, when: Call | None = None) -> QAction:
        """`keys` is a standard key, or shortcuts with spaces between. The action is enabled while `when()` holds."""
        self.actions[name] = action = QAction(text, self._window)
        action.setShortcuts([QKeySequence(key) for key in keys.split()] if isinstance(keys, str) else keys)
        action.triggered.connect(lambda: run())
        menu.addAction(action)
        if when:
            self._conditions[name] = when
        return action

    def _has_picture(self) -> bool:
        return self._document.opened is not None

    def _has_result(self) -> bool:
        return self._document.is_current

    def _has_palette(self) -> bool:
        return bool(self._targets.palettes.palette)

    def _has_swatch_map(self) -> bool:
        return self._targets.palettes.labels is not None

    def _selected(self) -> int:
        return len(self._document.selection) if self._document.is_current else 0

    def _add_file_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        exports = self._targets.exports
        add("open", "&Open…", Key.Open, self._targets.choose_file)
        self.recent: Any = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self.list_recent)
        menu.addSeparator()
        add("export", "&Export…", "Ctrl+E Ctrl+S", exports.export_result, self._has_result)
        add("palette", "Export &Palette…", "Ctrl+Shift+E", exports.export_palette, self._has_palette)
        add("repainted", "Export Repain&ted Picture…", "", exports.export_repainted, self._has_palette)
        add("swatch_map", "Export Swatch &Numbers…", "", exports.export_swatch_map, self._has_swatch_map)
        add("save_cut_out", "Save Selection as &Cut-out…", "Ctrl+Shift+C", exports.save_cut_out, self._selected)
        menu.addSeparator()
        add("batch", "&Batch…", "Ctrl+B", self._targets.show_batch)
        add("load_settings", "&Load Settings…", "", exports.load_settings)
        add("save_settings", "&Save Settings…", "", exports.save_settings)
        menu.addSeparator()
        add("quit", "&Quit", "Ctrl+Q", self._window.close)

    def _add_edit_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        document = self._document
        select_next = self._targets.canvas.select_next
        add("undo", "&Undo", Key.Undo, lambda: document.step(-1), lambda: document.history.can_step(-1))
        add("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", lambda: document.step(1), lambda: document.history.can_step(1))
        menu.addSeparator()
        add("copy", "&Copy Selection", Key.Copy, self._targets.exports.copy_cut_out, self._selected)
        add("paste", "&Paste Image", Key.Paste, self._targets.paste)
        menu.addSeparator()
        merge = add("merge", "&Merge", "M", document.merge_selection, lambda: self._selected() > 1)
        merge.setToolTip("Join the selected segments (M). Shift-click to select several.")
        split = add("split", "&Split", "S", document.split_selection, self._selected)
        split.setToolTip("Split the selected segment in two (S)")
        menu.addSeparator()
        add("next", "Select &Next Segment", "N", lambda: select_next(1), self._has_result)
        add("previous", "Select Pre&vious Segment", "P", lambda: select_next(-1), self._has_result)
        add("add_next", "&Add Next Segment", "Shift+N", lambda: select_next(1, add=True), self._has_result)
        add("escape", "Cancel or &Deselect", "Esc", self._targets.escape)

    def _add_view_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu, when=self._has_picture)
        canvas = self._targets.canvas
        views = QActionGroup(self._window)
        for key, (name, (label, tip)) in enumerate(VIEWS.items(), 1):
            action = add(f"view_{name}", label, str(key), functools.partial(canvas.adjust, view=name))
            action.setToolTip(f"{tip} ({key})")
            action.setCheckable(True)
            views.addAction(action)
        menu.addSeparator()
        add("zoom_in", "Zoom &In", "Ctrl++ Ctrl+=", lambda: canvas.zoom_to(canvas.camera.zoom * ZOOM_STEP))
        add("zoom_out", "Zoom &Out", "Ctrl+-", lambda: canvas.zoom_to(canvas.camera.zoom / ZOOM_STEP))
        add("fit", "&Fit", "Ctrl+0", canvas.fit)
        add("actual", "&100%", "Ctrl+1", lambda: canvas.zoom_to(1))
        menu.addSeparator()
        self._add_panel_toggles(menu)
        self._add_themes(menu.addMenu("&Theme"))

    def _add_panel_toggles(self, menu: QMenu) -> None:
        for key, (name, dock) in enumerate(self._targets.docks.items(), FIRST_PANEL_KEY):
            toggle: Any = dock.toggleViewAction()
            toggle.setText(f"{dock.windowTitle()} Panel")
            toggle.setIconText(dock.windowTitle())
            toggle.setShortcut(f"F{key}")
            self.actions[f"{name}_panel"] = toggle
            self._conditions[f"{name}_panel"] = self._has_picture
            menu.addAction(toggle)

    def _add_themes(self, menu: QMenu) -> None:
        themes = QActionGroup(self._window)
        for name, label in THEMES.items():
            action = self._add(menu, f"theme_{name}", label, "", functools.partial(self._targets.set_theme, name))
            action.setCheckable(True)
            action.setChecked(name == self._targets.preferences.get("theme", "system"))
            themes.addAction(action)

    def _add_help_menu(self, menu: QMenu) -> None:
        add = functools.partial(self._add, menu)
        add("shortcuts", "&Shortcuts", "F1", lambda: shortcuts_dialog(self._window, self.actions.values()).open())
        add("about", "&About Segmenter", "", lambda: about_dialog(self._window).open())

    def _add_toolbar(self) -> None:
        toolbar, canvas = QToolBar("Tools"), self._targets.canvas
        toolbar.setObjectName("tools")
        toolbar.setMovable(False)
        toolbar.setStyleSheet("QToolButton { padding: 4px 6px }")
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        groups = (
            ("open", "export"),
            ("undo", "redo"),
            ("merge", "split"),
            [f"view_{name}" for name in VIEWS],
            ("fit", "actual"),
        )
        for group in groups:
            toolbar.addActions([self.actions[name] for name in group])
            toolbar.addSeparator()
        toolbar.addAction(self.actions["insight_panel"])
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(10, 100)
        self.opacity.setValue(round(100 * canvas.opacity))
        self.opacity.setFixedWidth(100)
        fields.describe(self.opacity, "Outline opacity", "How strongly the outlines show")
        self.opacity.valueChanged.connect(lambda value: canvas.adjust(opacity=value / 100))
        self._opacity_item: Any = toolbar.addWidget(
            fields.row(None, fields.text_label("Opacity", wrap=False), self.opacity)
        )
        self._window.addToolBar(toolbar)

    def list_recent(self) -> None:
        self.recent.clear()
        for path in self._targets.preferences.recent():
            self.recent.addAction(
                f"{path.name}  —  {path.parent}".replace("&", "&&"), functools.partial(self._targets.open_file, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def refresh(self) -> None:
        for name, condition in self._conditions.items():
            self.actions[name].setEnabled(bool(condition()))
        self.actions[f"view_{self._targets.canvas.view}"].setChecked(True)
        self._opacity_item.setVisible(self._targets.canvas.view == "outlines")
        self._window.setWindowModified(self._document.has_unexported_edits)
