"""Choose a folder, and the files to write there."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from segmenter.errors import SettingError
from segmenter.gui import widgets
from segmenter.settings.exports import EXPORTS
from segmenter.settings.pages import NAMED_PAGES, USUAL_PAGE, read_page

PAGE_LETTERS = 10


def takes_page(exports: Iterable[str]) -> bool:
    return any(EXPORTS[name].takes_page for name in exports)


def page_choice(page: str) -> QComboBox:
    choice = QComboBox()
    choice.setEditable(True)
    choice.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    choice.setMinimumContentsLength(PAGE_LETTERS)
    choice.addItems(NAMED_PAGES)
    choice.setCurrentIndex(choice.findText(page))
    choice.setCurrentText(page)
    widgets.describe(choice, "Page", "The paper of the paint-by-numbers sheet. Or type a size, like 40x50cm.")
    return choice


class FolderField(QWidget):
    def __init__(self, name: str, start: str) -> None:
        super().__init__()
        self.text = QLineEdit(start)
        self.text.setAccessibleName(name)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        browse = widgets.button("Browse…", f"Choose the {name.lower()}", self._browse)
        browse.setAutoDefault(False)
        layout.addWidget(widgets.row(self.text, browse))

    def _browse(self) -> None:
        self.text.setText(
            QFileDialog.getExistingDirectory(self, self.text.accessibleName(), self.text.text()) or self.text.text()
        )

    def path(self) -> Path:
        return Path(self.text.text()).expanduser()


class ExportChoices(QGroupBox):
    def __init__(
        self,
        chosen: Iterable[str],
        page: str = USUAL_PAGE,
        offered: Sequence[str] = tuple(EXPORTS),
        worded: Callable[[str], str] = str,
    ) -> None:
        super().__init__("Files to write")
        grid, self.boxes = QGridLayout(self), {}
        rows = math.ceil((len(offered) + takes_page(offered)) / 2)
        for i, name in enumerate(offered):
            what = worded(EXPORTS[name].what) if EXPORTS[name].needs_segments else EXPORTS[name].what
            self.boxes[name] = box = QCheckBox(what[0].upper() + what[1:])
            box.setChecked(name in chosen)
            grid.addWidget(box, i % rows, i // rows)
        self.page = page_choice(page)
        for box in self.boxes.values():
            box.toggled.connect(self._offer_page)
        self._offer_page()
        if takes_page(offered):
            grid.addWidget(widgets.row(widgets.text_label("Page of the sheet", wrap=False), self.page), rows - 1, 1)

    def _offer_page(self) -> None:
        self.page.setEnabled(takes_page(self.chosen()))

    def chosen_page(self) -> str:
        return self.page.currentText() if self.page.isEnabled() else USUAL_PAGE

    def chosen(self) -> tuple[str, ...]:
        return tuple(name for name, box in self.boxes.items() if box.isChecked())


class ExportDialog(QDialog):
    def __init__(
        self, parent: QWidget, folder: str, name: str, chosen: Iterable[str], page: str, worded: Callable[[str], str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("More Exports")
        self.folder = FolderField("Folder", folder)
        self.name = QLineEdit(name)
        self.choices = ExportChoices(chosen, page, worded=worded)
        self.name.setAccessibleName("Name")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export: Any = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column, layout = QVBoxLayout(self), widgets.form()
        layout.addRow("Folder", self.folder)
        layout.addRow("Name", self.name)
        column.addLayout(layout)
        column.addWidget(self.choices)
        self.problem = widgets.text_label()
        column.addWidget(self.problem)
        column.addWidget(buttons)
        for signal in (
            self.name.textChanged,
            self.folder.text.textChanged,
            self.choices.page.currentTextChanged,
            *(box.toggled for box in self.choices.boxes.values()),
        ):
            signal.connect(self._check)
        self._check()

    def _check(self) -> None:
        name, problem = self.name.text(), ""
        try:
            read_page(self.choices.chosen_page())
        except SettingError as error:
            problem = str(error)
        self.problem.setText(problem)
        named = name and Path(name).name == name and self.folder.text.text()
        self.export.setEnabled(bool(named and self.choices.chosen() and not problem))
