"""The palette's controls, swatches and tools."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QAction, QColor
from PyQt6.QtWidgets import QApplication, QMenu, QToolButton, QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.appearance import set_icon
from segmenter.gui.dialogs import questions
from segmenter.gui.models.deep_model import DeepModel
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.panels.download import ModelNotice
from segmenter.gui.panels.swatches import SwatchList
from segmenter.gui.panels.tools import Actions
from segmenter.settings.jobs import PALETTE_SOURCES, SUBJECT_SOURCE
from segmenter.settings.methods import METHODS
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


class _SwatchAction(NamedTuple):
    """An action of this panel alone. Its key works while the swatches have the focus."""

    text: str
    icon: str
    run: Callable[[], object]
    when: Callable[[], object]
    key: str = ""
    tip: str = ""
    chosen: Callable[[], bool] | None = None


class PalettePanel(QWidget):
    copied = pyqtSignal(str)

    def __init__(self, model: PaletteModel, deep_model: DeepModel, actions: Actions) -> None:
        super().__init__()
        self._model = model
        self.swatches = SwatchList(model, self._copy)
        self.hint = widgets.text_label(faint=True)
        self.notice = ModelNotice(deep_model, lambda: deep_model.hindrance)
        self.tools: dict[str, QAction] = {}
        self._records = self._declare_actions()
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
        column.addWidget(self.notice)
        column.addWidget(widgets.Fold("Advanced", "The method, and what to leave out", advanced))

    def _has_swatch(self) -> bool:
        return 0 <= self.swatches.row < len(self._model.colors)

    def _declare_actions(self) -> dict[str, _SwatchAction]:
        model, swatches, has_swatch = self._model, self.swatches, self._has_swatch
        # fmt: off
        return {
            "copy": _SwatchAction("Copy", "content-copy", lambda: self._copy(swatches.row), has_swatch,
                                  tip="Copy this colour"),
            "lock": _SwatchAction("Lock", "lock-outline", lambda: model.toggle_lock(swatches.row), has_swatch,
                                  "L", "Keep this colour, and choose the others around it",
                                  chosen=lambda: has_swatch() and model.is_locked(model.colors[swatches.row].rgb)),
            "rename": _SwatchAction("Rename", "rename-box", lambda: swatches.edit(swatches.currentIndex()), has_swatch,
                                    "F2", "Give it a name of your own"),
            "edit": _SwatchAction("Edit…", "palette-swatch-outline", self._edit, has_swatch, "E", "Change this colour"),
            "remove": _SwatchAction("Remove", "delete-outline", self._remove,
                                    lambda: has_swatch() and len(model.colors) > 1,
                                    "Del", "Remove this colour, and keep it away"),
            "up": _SwatchAction("Move Up", "arrow-up", lambda: self._move(-1), has_swatch, "Alt+Up"),
            "down": _SwatchAction("Move Down", "arrow-down", lambda: self._move(1), has_swatch, "Alt+Down"),
            "pick": _SwatchAction("Pick", "eyedropper", lambda: model.set_picking(not model.picking),
                                  lambda: model.colors, tip="Eyedropper: click the picture to add its colour",
                                  chosen=lambda: model.picking),
            "import": _SwatchAction("Add from a File…", "file-import-outline", self._import, lambda: model.colors),
            "refit": _SwatchAction("Choose Unlocked Colours Afresh", "refresh", model.refit, lambda: model.is_steered),
            "start_over": _SwatchAction("Forget All Edits", "backup-restore", model.start_over,
                                        lambda: model.is_steered),
        }
        # fmt: on

    def _add_tools(self) -> None:
        for name, record in self._records.items():
            self.tools[name] = action = QAction(record.text, self)
            set_icon(action, record.icon)
            action.setShortcut(record.key)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.setToolTip(f"{record.tip} ({record.key})" if record.tip and record.key else record.tip)
            action.setCheckable(record.chosen is not None)
            action.triggered.connect(lambda _, run=record.run: run())
        self.swatches.addActions([self.tools[name] for name in _OF_ONE_SWATCH])

        menu = QMenu(self)
        menu.addActions([self.tools[name] for name in ("lock", "rename", "up", "down")])
        menu.addSeparator()
        menu.addActions([self.tools[name] for name in ("import", "refit", "start_over")])
        self.tools["more"] = QAction("More", self)
        self.tools["more"].setMenu(menu)
        set_icon(self.tools["more"], "dots-horizontal")

    def _edit(self) -> None:
        row = self.swatches.row
        if color := questions.ask_color(self, QColor(*self._model.colors[row].rgb)):
            self._model.replace(row, rgb=(color.red(), color.green(), color.blue()))
            self.swatches.go_to(row)

    def _remove(self) -> None:
        row = self.swatches.row
        self._model.remove(row)
        self.swatches.go_to(row)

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
        for name, record in self._records.items():
            self.tools[name].setEnabled(bool(record.when()))
            if record.chosen:
                self.tools[name].setChecked(record.chosen())
        self.copy_all.setEnabled(bool(self._model.colors))

    def _show(self) -> None:
        model = self._model
        self.source.show_value(model.source)
        self.notice.refresh()
        self.notice.setVisible(model.source == SUBJECT_SOURCE)
        for name, editor in self.editors.items():
            editor.show_value(getattr(model.settings, name))
            editor.setEnabled(not model.shows_result)
        if model.shows_result:
            self.editors["colors"].show_value(len(model.colors))  # type: ignore[arg-type]
        method = model.settings.method
        source = f"\nSource: {METHODS[method].source}" if method in METHODS else ""
        self._method_hint.setText(_METHOD_HINTS[method] + source)
        usual = "Click a colour to copy it, double-click to name it." if model.palette else ""
        self.hint.setText("Click the picture to add its colour." if model.picking else model.hint or usual)
        self.swatches.show_swatches(self.notation.currentData())
        self._show_tools()
