"""The palette's controls and swatches."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QSize, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import QApplication, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from segmenter.gui import fields
from segmenter.gui.models.palette import SOURCES, PaletteModel
from segmenter.settings.palette import PALETTE_METHOD, PALETTE_OPTIONS, percent

METHOD_LABELS = {"auto": "Best", "hmac": "HMAC", "kmodes": "K-modes"}


class SwatchList(QTreeWidget):
    pointed = pyqtSignal(int)
    """The swatch under the pointer or the keyboard's focus, from 1, or 0 for none."""

    def __init__(self) -> None:
        super().__init__()
        fields.describe(self, "Swatches", "Point at a colour to see where it lies. Click to copy its hex value.")
        self.setColumnCount(3)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIconSize(QSize(32, 32))
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header: Any = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.entered.connect(lambda index: self.pointed.emit(index.row() + 1))
        self.viewportEntered.connect(lambda: self.pointed.emit(0))

    def keyPressEvent(self, event: Any) -> None:
        super().keyPressEvent(event)
        self.pointed.emit(self.currentIndex().row() + 1)

    def leaveEvent(self, event: Any) -> None:
        self.pointed.emit(0)

    def focusOutEvent(self, event: Any) -> None:
        super().focusOutEvent(event)
        self.pointed.emit(0)


class PalettePanel(QWidget):
    copied = pyqtSignal(str)

    def __init__(self, model: PaletteModel, export: Callable[[], object]) -> None:
        super().__init__()
        self._model = model
        self._listed: object = None
        column, layout = QVBoxLayout(self), fields.form()
        self.source = fields.Choice("Palette of", "The part of the picture whose colours count", SOURCES)
        self.source.edited.connect(model.take_from)
        layout.addRow("From", self.source)
        self.editors = {option.name: fields.field(option) for option in PALETTE_OPTIONS}
        self.editors["method"] = fields.Choice("Palette method", PALETTE_METHOD.help, METHOD_LABELS)
        for option in PALETTE_OPTIONS:
            self.editors[option.name].edited.connect(lambda value, name=option.name: model.change(**{name: value}))
            fields.add_field(layout, option.label, self.editors[option.name])
        self.swatches, self.hint = SwatchList(), fields.text_label(faint=True)
        self.swatches.itemClicked.connect(self._copy)
        self.swatches.itemActivated.connect(self._copy)
        self.export = fields.button(
            "Export palette…", "Save it for Adobe, GIMP, Krita, Procreate or the web, or as a card", export
        )
        column.addLayout(layout)
        for widget in (self.swatches, self.hint, self.export):
            column.addWidget(widget)
        model.changed.connect(self._show)
        self._show()

    def _copy(self, item: QTreeWidgetItem) -> None:
        clipboard: Any = QApplication.clipboard()
        clipboard.setText(item.text(0))
        self.copied.emit(f"Copied {item.text(0)}")

    def _show(self) -> None:
        model = self._model
        self.source.show_value(model.source)
        for name, editor in self.editors.items():
            editor.show_value(getattr(model.settings, name))
        self.hint.setText(model.hint or ("Click a colour to copy it." if model.palette else ""))
        self.export.setEnabled(bool(model.palette))
        if model.palette is not self._listed:
            self._listed = model.palette
            self.swatches.clear()
            for swatch in model.palette or ():
                item, icon = (
                    QTreeWidgetItem([swatch.hex, swatch.name, percent(swatch.share)]),
                    fields.color_icon(QColor(swatch.hex)),
                )
                icon.addPixmap(icon.pixmap(32), QIcon.Mode.Selected)  # Qt would tint it.
                item.setIcon(0, icon)
                item.setToolTip(1, swatch.name)
                item.setSizeHint(2, QSize(self.fontMetrics().horizontalAdvance("100.0% "), 36))
                item.setTextAlignment(2, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.swatches.addTopLevelItem(item)
