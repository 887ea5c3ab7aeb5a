"""The window's actions: what each does, when it may, and its place in the menus."""

import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PyQt6.QtGui import QAction, QActionGroup, QColor, QKeySequence
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QMenu

from segmenter.errors import SegmenterError
from segmenter.gui.appearance import THEMES, set_icon
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import TOOLS, tools_of
from segmenter.gui.canvas.views import JOB_VIEWS, VIEWS
from segmenter.gui.desktop import install_entry
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.help import about_dialog, shortcuts_dialog
from segmenter.gui.export_actions import ExportActions
from segmenter.gui.file_actions import FileActions
from segmenter.gui.looks import LOOKS
from segmenter.gui.models.activity import Call
from segmenter.gui.models.editor import Editor
from segmenter.gui.models.lazy import work
from segmenter.gui.models.preferences import Preferences
from segmenter.settings.jobs import JOBS

ZOOM_STEP, BRUSH_STEP = 1.5, 1.25


@dataclass(frozen=True, kw_only=True)
class Targets:
    """What the actions act on."""

    canvas: InteractiveCanvas
    editor: Editor
    preferences: Preferences
    files: FileActions
    exports: ExportActions
    docks: dict[str, QDockWidget]
    show_batch: Call
    escape: Call
    set_theme: Callable[[str], object]


class Commands:
    def __init__(self, window: QMainWindow, targets: Targets) -> None:
        self._window, self._targets, self._canvas = window, targets, targets.canvas
        self._document = self._canvas.document
        self._palettes = self._canvas.palettes
        self._cutouts = self._canvas.cutouts
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[str, Call] = {}
        self._job = ""
        bar: Any = window.menuBar()
        self._add_file_menu(bar.addMenu("&File"))
        self._add_edit_menu(bar.addMenu("&Edit"))
        self._add_job_menu(bar.addMenu("&Job"))
        self._add_tool_menu(bar.addMenu("&Tools"))
        self._add_view_menu(bar.addMenu("&View"))
        self._add_help_menu(bar.addMenu("&Help"))
        document = self._document
        for signal in (document.activity.changed, document.selection_changed, document.state_changed):
            signal.connect(self.refresh)
        for source in (self._palettes, self._cutouts, self._canvas):
            source.changed.connect(self.refresh)
        self.refresh()

    def _add(self, menu: QMenu, name: str, run: Call, when: Call | None = None) -> QAction:
        """The action is enabled while `when()` holds."""
        look = LOOKS[name]
        self.actions[name] = action = QAction(look.text, self._window)
        action.setShortcuts([QKeySequence(key) for key in look.keys.split()])
        action.setIconText(look.short or look.text.replace("&", ""))
        self._set_tip(name)
        if look.icon:
            set_icon(action, look.icon)
        action.triggered.connect(lambda: run())
        menu.addAction(action)
        if when:
            self._conditions[name] = when
        return action

    def _set_tip(self, name: str) -> None:
        action = self.actions[name]
        tip = LOOKS[name].tip.rstrip(".") or action.text().replace("&", "").rstrip("…")
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip} ({key})" if key else tip)

    def _add_choice(self, menu: QMenu, group: QActionGroup, name: str, run: Call, when: Call | None = None) -> None:
        action = self._add(menu, name, run, when)
        action.setCheckable(True)
        group.addAction(action)

    def _later(self, call: Callable[..., object], *arguments: str) -> Call:
        """An export waits until what is on screen is up to date, even if that was stopped."""

        def wait() -> None:
            self._document.resume()
            self._document.activity.when_idle(functools.partial(call, *arguments))

        return wait

    def _after_edits(self, call: Callable[..., object], *arguments: object) -> Call:
        return lambda: self._targets.editor.when_done(functools.partial(call, *arguments))

    def _has_picture(self) -> bool:
        return self._document.opened is not None

    def _has_segments(self) -> bool:
        document = self._document
        return document.is_segmenting_job and (document.is_current or document.segmenting.busy)

    def _can_select(self) -> bool:
        return self._canvas.selects and self._document.is_current and not self._targets.editor.busy

    def _selected(self) -> int:
        return len(self._document.selection) if self._can_select() else 0

    def _has_palette(self) -> bool:
        return bool(self._palettes.palette)

    def _has_cut_out(self) -> bool:
        return self._document.job == "cutout" and bool(self._cutouts.edits.gestures)

    def _has_screen(self) -> bool:
        return self._has_palette() if self._document.job == "palette" else self._has_cut_out() or self._has_segments()

    def _add_file_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        files = self._targets.files
        exports = self._targets.exports
        add("open", files.choose_file)
        self.recent: Any = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self.list_recent)
        add("previous_picture", lambda: files.step(-1), lambda: files.has_folder)
        add("next_picture", lambda: files.step(1), lambda: files.has_folder)
        menu.addSeparator()
        add("save", files.save, self._has_picture)
        add("save_as", files.save_as, self._has_picture)
        menu.addSeparator()
        add("export", self._later(exports.export_screen), self._has_screen)
        self._add_exports(menu.addMenu("Export &As"))
        add("export_more", self._later(exports.export_more), self._has_segments)
        menu.addSeparator()
        add("flatten", exports.flattening.ask, self._has_picture)
        add("batch", self._targets.show_batch)
        add("load_settings", files.load_settings)
        add("save_settings", exports.save_settings)
        menu.addSeparator()
        add("quit", self._window.close)

    def _add_exports(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        exports = self._targets.exports
        later = self._later
        add("palette", later(exports.export_palette), self._has_palette)
        add("repainted", later(exports.export_repainted), self._has_palette)
        add("swatch_map", later(exports.export_swatch_map), self._has_palette)
        menu.addSeparator()
        add("export_cut_out", later(exports.export_cut_out), lambda: self._has_cut_out() or self._selected())
        add("export_mask", later(exports.export_mask), self._has_cut_out)
        menu.addSeparator()
        add("export_view", later(exports.export_screen), self._has_segments)
        for name in ("svg", "numbers", "layers"):
            add(f"export_{name}", later(exports.export_result, name), self._has_segments)
        add("export_labels", later(exports.export_result, "labels", "tiff", "npy", "geojson"), self._has_segments)

    def _add_edit_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        document = self._document
        editor = self._targets.editor
        select_next = self._canvas.select_next
        add("undo", self._after_edits(document.step, -1), lambda: document.history.can_step(-1) or editor.busy)
        add("redo", self._after_edits(document.step, 1), lambda: document.history.can_step(1))
        menu.addSeparator()
        add("copy", self._later(self._targets.exports.copy_cut_out), lambda: self._has_cut_out() or self._selected())
        add("paste", self._targets.files.paste)
        menu.addSeparator()
        add("merge", editor.merge, lambda: self._selected() > 1)
        add("split", editor.split, self._selected)
        add("recolor", self._recolor, self._selected)
        add("name", self._name, self._selected)
        menu.addSeparator()
        add("next", lambda: select_next(1), self._can_select)
        add("previous", lambda: select_next(-1), self._can_select)
        add("add_next", lambda: select_next(1, add=True), self._can_select)
        add("invert", self._invert, lambda: self._has_cut_out() or self._can_select())
        menu.addSeparator()
        add("escape", self._targets.escape)
        add("resume", document.resume, self._has_picture)

    def _recolor(self) -> None:
        assert self._document.result
        present = self._document.result.colors[min(self._document.selection) - 1]
        if color := questions.ask_color(self._window, QColor(*present.tolist())):
            self._targets.editor.recolor((color.red(), color.green(), color.blue()))

    def _name(self) -> None:
        assert self._document.result
        present = work.own_name(self._document.result, min(self._document.selection))
        name = questions.ask_text(self._window, "Name the Segment", "Its name in tables, SVG and layers", present)
        if name is not None:
            self._targets.editor.name(name)

    def _invert(self) -> None:
        if self._document.job == "cutout":
            self._cutouts.change(inverted=not self._cutouts.edits.inverted)
        else:
            self._targets.editor.invert_selection()

    def _add_job_menu(self, menu: Any) -> None:
        jobs = QActionGroup(self._window)
        for name in JOBS:
            self._add_choice(menu, jobs, f"job_{name}", self._after_edits(self._document.take_up, name))

    def _add_tool_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu)
        canvas = self._canvas
        tools = QActionGroup(self._window)
        for name in TOOLS:
            offered = functools.partial(lambda name: self._has_picture() and name in tools_of(self._document.job), name)
            self._add_choice(menu, tools, f"tool_{name}", functools.partial(canvas.adjust, tool=name), offered)
        menu.addSeparator()
        add("larger_brush", lambda: canvas.resize_brush(BRUSH_STEP), lambda: TOOLS[canvas.tool].brushes)
        add("smaller_brush", lambda: canvas.resize_brush(1 / BRUSH_STEP), lambda: TOOLS[canvas.tool].brushes)
        menu.addSeparator()
        add("clear_cut_out", self._cutouts.clear, self._has_cut_out)
        add("cut_out_segment", self._later(self._cut_out_as_segment), self._has_cut_out)
        add("cut_out_palette", self._cut_out_as_palette, self._has_cut_out)

    def _cut_out_as_segment(self) -> None:
        if cut := self._cutouts.to_use():
            self._targets.editor.take(cut.alpha)

    def _cut_out_as_palette(self) -> None:
        self._palettes.take_from("cutout")
        self._document.take_up("palette")

    def _add_view_menu(self, menu: Any) -> None:
        add = functools.partial(self._add, menu, when=self._has_picture)
        canvas = self._canvas
        views = QActionGroup(self._window)
        for name in VIEWS:
            self._add_choice(
                menu, views, f"view_{name}", functools.partial(canvas.adjust, view=name), self._has_picture
            )
        menu.addSeparator()
        add("zoom_in", lambda: canvas.zoom_to(canvas.camera.zoom * ZOOM_STEP))
        add("zoom_out", lambda: canvas.zoom_to(canvas.camera.zoom / ZOOM_STEP))
        add("fit", canvas.fit)
        add("actual", lambda: canvas.zoom_to(1))
        menu.addSeparator()
        for name, dock in self._targets.docks.items():
            toggle = add(f"{name}_panel", functools.partial(lambda dock: dock.setVisible(dock.isHidden()), dock))
            toggle.setCheckable(True)
            dock.visibilityChanged.connect(lambda _, dock=dock, toggle=toggle: toggle.setChecked(not dock.isHidden()))
        themes = menu.addMenu("&Theme")
        choices = QActionGroup(self._window)
        for name in THEMES:
            self._add_choice(themes, choices, f"theme_{name}", functools.partial(self._targets.set_theme, name))
            self.actions[f"theme_{name}"].setChecked(name == self._targets.preferences.get("theme", "system"))

    def _add_help_menu(self, menu: QMenu) -> None:
        add = functools.partial(self._add, menu)
        add("shortcuts", lambda: shortcuts_dialog(self._window, self.actions.values()).open())
        add("install", self._install).setVisible(sys.platform == "linux")
        add("about", lambda: about_dialog(self._window).open())

    def _install(self) -> None:
        try:
            self._targets.exports.finished.emit(f"Wrote {install_entry()}")
        except SegmenterError as error:
            self._document.failed.emit(str(error))

    def list_recent(self) -> None:
        self.recent.clear()
        for path in self._targets.preferences.recent():
            self.recent.addAction(
                f"{path.name}  —  {path.parent}".replace("&", "&&"), functools.partial(self._targets.files.open, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _number_views(self) -> None:
        """The keys from 1 up belong to the present job's views."""
        offered = JOB_VIEWS[self._job]
        for name in VIEWS:
            action = self.actions[f"view_{name}"]
            action.setVisible(name in offered)
            action.setShortcut(str(offered.index(name) + 1) if name in offered else "")
            self._set_tip(f"view_{name}")

    def refresh(self) -> None:
        if self._job != self._document.job:
            self._job = self._document.job
            self._number_views()
        for name, condition in self._conditions.items():
            self.actions[name].setEnabled(bool(condition()))
        for name in (f"job_{self._job}", f"view_{self._canvas.view}", f"tool_{self._canvas.tool}"):
            self.actions[name].setChecked(True)
