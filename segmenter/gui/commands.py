"""The window's actions, with their menus, toolbar and shortcuts."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QMenu, QSlider, QToolBar

from segmenter.gui import dialogs, fields
from segmenter.gui.appearance import THEMES
from segmenter.gui.views import VIEWS

if TYPE_CHECKING:
    from segmenter.gui.window import Window

Key = QKeySequence.StandardKey


class Commands:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[str, Callable[[], object]] = {}
        bar: Any = window.menuBar()
        self._add_file_menu(bar.addMenu("&File"))
        self._add_edit_menu(bar.addMenu("&Edit"))
        self._add_view_menu(bar.addMenu("&View"))
        menu = bar.addMenu("&Help")
        self._add(
            menu,
            "shortcuts",
            "&Shortcuts",
            "F1",
            lambda: dialogs.shortcuts_dialog(window, self.actions.values()).open(),
        )
        self._add(menu, "about", "&About Segmenter", "", lambda: dialogs.about_dialog(window).open())
        self._add_toolbar()
        document = window.document
        for signal in (
            document.activity_changed,
            document.selection_changed,
            document.settings_changed,
            window.palettes.changed,
            window.canvas.changed,
        ):
            signal.connect(self.refresh)
        self.refresh()

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        keys: Any,
        run: Callable[[], object],
        when: Callable[[], object] | None = None,
    ) -> QAction:
        self.actions[name] = action = QAction(text, self._window)
        action.setShortcuts([QKeySequence(key) for key in keys.split()] if isinstance(keys, str) else keys)
        action.triggered.connect(lambda: run())
        menu.addAction(action)
        if when:
            self._conditions[name] = when
        return action

    def _add_file_menu(self, menu: Any) -> None:
        window, document, files = self._window, self._window.document, self._window.transfers
        self._add(menu, "open", "&Open…", Key.Open, window.choose_file)
        self.recent: Any = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self.list_recent)
        menu.addSeparator()
        self._add(menu, "export", "&Export…", "Ctrl+E Ctrl+S", files.export_result, lambda: document.is_current)
        self._add(
            menu, "palette", "Export &Palette…", "Ctrl+Shift+E", files.export_palette, lambda: window.palettes.palette
        )
        self._add(
            menu, "repainted", "Export Repain&ted Picture…", "", files.export_repainted, lambda: window.palettes.palette
        )
        self._add(
            menu,
            "swatch_map",
            "Export Swatch &Numbers…",
            "",
            files.export_swatch_map,
            lambda: window.palettes.labels is not None,
        )
        self._add(
            menu, "save_cut_out", "Save Selection as &Cut-out…", "Ctrl+Shift+C", files.save_cut_out, self._selected
        )
        menu.addSeparator()
        self._add(menu, "batch", "&Batch…", "Ctrl+B", window.batch.show)
        self._add(menu, "load_settings", "&Load Settings…", "", files.load_settings)
        self._add(menu, "save_settings", "&Save Settings…", "", files.save_settings)
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", "Ctrl+Q", window.close)

    def _selected(self) -> int:
        return len(self._window.document.selection) * self._window.document.is_current

    def _add_edit_menu(self, menu: Any) -> None:
        window, document = self._window, self._window.document
        self._add(menu, "undo", "&Undo", Key.Undo, lambda: document.step(-1), lambda: document.history.can_step(-1))
        self._add(
            menu, "redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", lambda: document.step(1), lambda: document.history.can_step(1)
        )
        menu.addSeparator()
        self._add(menu, "copy", "&Copy Selection", Key.Copy, window.transfers.copy_cut_out, self._selected)
        self._add(menu, "paste", "&Paste Image", Key.Paste, window.paste)
        menu.addSeparator()
        merge = self._add(menu, "merge", "&Merge", "M", document.merge_selection, lambda: self._selected() > 1)
        merge.setToolTip("Join the selected segments (M). Shift-click to select several.")
        self._add(menu, "split", "&Split", "S", document.split_selection, self._selected).setToolTip(
            "Split the selected segment in two (S)"
        )
        menu.addSeparator()
        for name, text, key, by, add in (
            ("next", "Select &Next Segment", "N", 1, False),
            ("previous", "Select Pre&vious Segment", "P", -1, False),
            ("add_next", "&Add Next Segment", "Shift+N", 1, True),
        ):
            self._add(
                menu,
                name,
                text,
                key,
                functools.partial(window.canvas.select_next, by, add=add),
                lambda: document.is_current,
            )
        self._add(menu, "escape", "Cancel or &Deselect", "Esc", window.escape)

    def _add_view_menu(self, menu: Any) -> None:
        window, canvas = self._window, self._window.canvas
        views, themes = QActionGroup(window), QActionGroup(window)
        for key, (name, (label, tip)) in enumerate(VIEWS.items(), 1):
            action = self._add(
                menu,
                f"view_{name}",
                label,
                str(key),
                functools.partial(canvas.adjust, view=name),
                lambda: window.document.opened,
            )
            action.setToolTip(f"{tip} ({key})")
            action.setCheckable(True)
            views.addAction(action)
        menu.addSeparator()
        for name, text, keys, run in (
            ("zoom_in", "Zoom &In", "Ctrl++ Ctrl+=", lambda: canvas.zoom_to(canvas.camera.zoom * 1.5)),
            ("zoom_out", "Zoom &Out", "Ctrl+-", lambda: canvas.zoom_to(canvas.camera.zoom / 1.5)),
            ("fit", "&Fit", "Ctrl+0", canvas.fit),
            ("actual", "&100%", "Ctrl+1", lambda: canvas.zoom_to(1)),
        ):
            self._add(menu, name, text, keys, run, lambda: window.document.opened)
        menu.addSeparator()
        for key, (name, dock) in enumerate(window.docks.items(), 6):
            toggle: Any = dock.toggleViewAction()
            toggle.setText(f"{dock.windowTitle()} Panel")
            toggle.setIconText(dock.windowTitle())
            toggle.setShortcut(f"F{key}")
            self.actions[f"{name}_panel"], self._conditions[f"{name}_panel"] = toggle, lambda: window.document.opened
            menu.addAction(toggle)
        submenu = menu.addMenu("&Theme")
        for name, label in THEMES.items():
            action = self._add(submenu, f"theme_{name}", label, "", functools.partial(window.set_theme, name))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.get("theme", "system"))
            themes.addAction(action)

    def _add_toolbar(self) -> None:
        toolbar, canvas = QToolBar("Tools"), self._window.canvas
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
        for path in self._window.preferences.recent():
            self.recent.addAction(
                f"{path.name}  —  {path.parent}".replace("&", "&&"), functools.partial(self._window.open, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def refresh(self) -> None:
        for name, condition in self._conditions.items():
            self.actions[name].setEnabled(bool(condition()))
        self.actions[f"view_{self._window.canvas.view}"].setChecked(True)
        self._opacity_item.setVisible(self._window.canvas.view == "outlines")
        self._window.setWindowModified(self._window.document.has_unexported_edits)
