"""Try mean-shift filtering on a small copy of the picture, before exporting it at full size."""

from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QPixmap
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QSizePolicy, QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.canvas.viewport import to_qimage
from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import work
from segmenter.settings.flattening import FLATTEN_RANGE, FLATTEN_SPATIAL

USUAL_SIZE = 820, 600
NUMBER_WIDTH = 52
SLIDERS = (FLATTEN_SPATIAL, "Breadth", 0.002, 0.05), (FLATTEN_RANGE, "Strength", 1, 20)


class FlattenDialog(QDialog):
    """It is accepted when the user wants the export."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Flatten")
        self._document = document
        self._worker = document.activity.new_worker()
        self.bandwidths = {option.name: option.default for option, *_ in SLIDERS}
        self.image, self._view = QImage(), QLabel()
        self._view.setAccessibleName("Preview")
        self._view.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.sliders, controls = {}, []
        self._numbers: dict[str, QLabel] = {}
        for option, label, low, high in SLIDERS:
            self.sliders[option.name] = slider = fields.LogSlider(label, option.help, low, high)
            slider.show_value(option.default)
            for signal in (slider.dragged, slider.edited):
                signal.connect(lambda value, name=option.name: self._preview(**{name: value}))
            self._numbers[option.name] = widgets.text_label(faint=True, wrap=False)
            self._numbers[option.name].setMinimumWidth(NUMBER_WIDTH)
            controls += [widgets.text_label(label, wrap=False), slider, self._numbers[option.name]]
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(self._view, 1)
        column.addWidget(widgets.row(*controls, buttons))
        self.resize(*USUAL_SIZE)

    def ask(self) -> None:
        self._show(QImage())
        self._view.setText("Flattening…")
        self._preview()
        self.open()

    def _preview(self, **changes: float) -> None:
        self.bandwidths |= changes
        for name, value in self.bandwidths.items():
            self._numbers[name].setText(f"{value:g}")
        opened = self._document.opened
        bandwidths = list(self.bandwidths.values())
        assert opened
        self._worker.submit("Flattening", lambda: to_qimage(work.flattened_preview(opened, *bandwidths)), self._show)

    def _show(self, image: QImage) -> None:
        self.image, ratio = image, self.devicePixelRatioF()
        how = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        pixmap = QPixmap() if image.isNull() else QPixmap.fromImage(image.scaled(self._view.size() * ratio, *how))
        pixmap.setDevicePixelRatio(ratio)
        self._view.setPixmap(pixmap)

    def resizeEvent(self, event: Any) -> None:
        if not self.image.isNull():
            self._show(self.image)
