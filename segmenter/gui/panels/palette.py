"""The palette's controls, swatches and tools."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QAction, QColor
from PyQt6.QtWidgets import QApplication, QMenu, QToolButton, QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.appearance import set_icon
from segmenter.gui.dialogs import questions
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.panels.swatches import SwatchList
from segmenter.gui.panels.tools import Actions
from segmenter.settings.jobs import PALETTE_SOURCES
from segmenter.settings.palette import NOTATION, PALETTE_METHOD, PALETTE_OPTIONS

METHOD_LABELS = {"auto": "Best", "hmac": "HMAC", "kmodes": "K-modes"}
NOTATION_LABELS = {word: "Hex" if word == "hex" else word.upper() for word in NOTATION.words}
_OF_ONE_SWATCH = ("copy", "lock", "rename", "edit", "remove", "up", "down")
_USUAL = ("colors", "sort")
_METHOD_HINTS = {
    "auto": "Looks for the true pigments and the small accents first.",
    "hmac": "Takes the peaks among the colours, and merges those that are hardly apart.",
    "kmodes": "Splits the colours into groups, and takes the commonest of each.",
}
_ICONS = {
    "copy": "content-copy",
    "lock": "lock-outline",
    "rename": "rename-box",
    "edit": "palette-swatch-outline",
    "remove": "delete-outline",
    "up": "arrow-up",
    "down": "arrow-down",
    "pick": "eyedropper",
    "import": "file-import-outline",
    "refit": "refresh",
    "start_over": "backup-restore",
    "more": "dots-horizontal",
}


class PalettePanel(QWidget):
    copied = pyqtSignal(str)

    def __init__(self, model: PaletteModel, actions: Actions) -> None:
        super().__init__()
        self._model = model
        self.swatches = SwatchList(model, self._copy)
        self.hint = widgets.text_label(faint=True)
        self.tools: dict[str, QAction] = {}
        self._add_tools()
        self.notation = fields.Dropdown("Copy as", "How colours are shown and copied", NOTATION_LABELS)
        self.notation.edited.connect(lambda _: self._show())
        self.copy_all = widgets.button("Copy all", "Copy every colour, one on each line", self._copy_all)
        self.export = widgets.tool(actions["palette"])
        column = QVBoxLayout(self)
        self._add_settings(column)
        column.addWidget(self.swatches, 1)
        tools = widgets.tool_row(self.tools[name] for name in ("pick", "edit", "remove", "more"))
        more = tools.findChildren(QToolButton)[-1]
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for widget in (tools, self.hint, widgets.row(self.notation, self.copy_all), self.export):
            column.addWidget(widget)
        model.changed.connect(self._show)
        self.swatches.currentItemChanged.connect(self._show_tools)
        self._show()

    def _add_settings(self, column: QVBoxLayout) -> None:
        self.source = fields.Dropdown("Palette of", "The part of the picture whose colours count", PALETTE_SOURCES)
        self.source.edited.connect(self._model.take_from)
        self.editors = {option.name: fields.field(option) for option in PALETTE_OPTIONS}
        self.editors["method"] = fields.Dropdown("Palette method", PALETTE_METHOD.help, METHOD_LABELS)
        advanced = QWidget()
        self._method_hint = widgets.text_label(faint=True)
        usual_form, advanced_form = widgets.form(), widgets.form(advanced)
        usual_form.addRow("From", self.source)
        for option in PALETTE_OPTIONS:
            editor = self.editors[option.name]
            editor.edited.connect(lambda value, name=option.name: self._model.change(**{name: value}))
            fields.add_field(usual_form if option.name in _USUAL else advanced_form, option.label, editor)
        advanced_form.insertRow(1, self._method_hint)
        column.addLayout(usual_form)
        column.addWidget(widgets.Fold("Advanced", "The method, and what to leave out", advanced))

    def _add_tools(self) -> None:
        model, swatches = self._model, self.swatches
        tools: tuple[tuple[str, str, str, str, Callable[[], object]], ...] = (
            ("copy", "Copy", "", "Copy this colour", lambda: self._copy(swatches.row)),
            (
                "lock",
                "Lock",
                "L",
                "Keep this colour, and choose the others around it",
                lambda: model.toggle_lock(swatches.row),
            ),
            ("rename", "Rename", "F2", "Give it a name of your own", lambda: swatches.edit(swatches.currentIndex())),
            ("edit", "Edit…", "E", "Change this colour", self._edit),
            ("remove", "Remove", "Del", "Remove this colour, and keep it away", lambda: model.remove(swatches.row)),
            ("up", "Move Up", "Alt+Up", "", lambda: self._move(-1)),
            ("down", "Move Down", "Alt+Down", "", lambda: self._move(1)),
            (
                "pick",
                "Pick",
                "",
                "Eyedropper: click the picture to add its colour",
                lambda: model.set_picking(not model.picking),
            ),
            ("import", "Add from a File…", "", "", self._import),
            ("refit", "Choose Unlocked Colours Afresh", "", "", model.refit),
            ("start_over", "Forget All Edits", "", "", model.start_over),
        )
        for name, text, key, tip, run in tools:
            self.tools[name] = action = QAction(text, self)
            action.setShortcut(key)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.setToolTip(f"{tip} ({key})" if tip and key else tip)
            action.setCheckable(name in ("lock", "pick"))
            action.triggered.connect(lambda _, run=run: run())
        swatches.addActions([self.tools[name] for name in _OF_ONE_SWATCH])

        menu = QMenu(self)
        menu.addActions([self.tools[name] for name in ("lock", "rename", "up", "down")])
        menu.addSeparator()
        menu.addActions([self.tools[name] for name in ("import", "refit", "start_over")])
        self.tools["more"] = QAction("More", self)
        self.tools["more"].setMenu(menu)
        for name, icon in _ICONS.items():
            set_icon(self.tools[name], icon)

    def _edit(self) -> None:
        row = self.swatches.row
        if color := questions.ask_color(self, QColor(*self._model.colors[row].rgb)):
            self._model.replace(row, rgb=(color.red(), color.green(), color.blue()))

    def _move(self, by: int) -> None:
        row = self.swatches.row
        self._model.move(row, max(row + by, 0))
        self.swatches.go_to(max(row + by, 0))

    def _import(self) -> None:
        if path := questions.ask_open_path(self, "Add the Colours of a Palette"):
            self._model.add_file(path)

    def _put(self, text: str, message: str) -> None:
        clipboard: Any = QApplication.clipboard()
        clipboard.setText(text)
        self.copied.emit(message)

    def _texts(self) -> list[str]:
        return [swatch.text(self.notation.currentData()) for swatch in self._model.palette or ()]

    def _copy(self, row: int) -> None:
        text = self._texts()[row]
        self._put(text, f"Copied {text}")

    def _copy_all(self) -> None:
        self._put("\n".join(self._texts()), "Copied the palette")

    def _show_tools(self) -> None:
        model, row = self._model, self.swatches.row
        colors = model.colors
        chosen = 0 <= row < len(colors)
        for name in _OF_ONE_SWATCH:
            self.tools[name].setEnabled(chosen)
        self.tools["remove"].setEnabled(chosen and len(colors) > 1)
        self.tools["lock"].setChecked(chosen and model.is_locked(colors[row].rgb))
        self.tools["pick"].setChecked(model.picking)
        for control in (self.tools["pick"], self.tools["import"], self.copy_all):
            control.setEnabled(bool(colors))
        for name in ("refit", "start_over"):
            self.tools[name].setEnabled(model.is_steered)

    def _show(self) -> None:
        model = self._model
        self.source.show_value(model.source)
        for name, editor in self.editors.items():
            editor.show_value(getattr(model.settings, name))
            editor.setEnabled(not model.shows_result)
        if model.shows_result:
            self.editors["colors"].show_value(len(model.colors))  # type: ignore[arg-type]
        self._method_hint.setText(_METHOD_HINTS[model.settings.method])
        usual = "Click a colour to copy it, double-click to name it." if model.palette else ""
        self.hint.setText("Click the picture to add its colour." if model.picking else model.hint or usual)
        self.swatches.show_swatches(self.notation.currentData())
        self._show_tools()
