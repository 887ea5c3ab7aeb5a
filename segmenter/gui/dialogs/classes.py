"""The choices of a batch of classes."""

from typing import Any

from PyQt6.QtWidgets import QGroupBox, QLineEdit, QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.dialogs.export import ExportChoices
from segmenter.settings.measuring import COCO, LEAST_SIZE, OBJECTS

OFFERED_EXPORTS = ("segmented", "labels", "outlines", "tiff", "masks", "cutouts", "svg", "geojson")
CHOSEN_EXPORTS = ("segmented", "labels")
SCALE_TIP = "The length of one pixel, like 0.5um or 2 cm. Or 100um/250px, 600dpi, or px to measure in pixels."


class ClassChoices(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scale = QLineEdit()
        self.scale.setPlaceholderText("Like 0.5um or 2 cm. Left empty, it is each file's own, if any.")
        widgets.describe(self.scale, "Length of a pixel", SCALE_TIP)
        self.least_size = fields.Number(LEAST_SIZE, " pixels")
        self.least_size.show_value(LEAST_SIZE.default)
        self.objects, self.coco = (fields.Switch(option.label, option.help) for option in (OBJECTS, COCO))
        self.exports = ExportChoices(CHOSEN_EXPORTS, offered=OFFERED_EXPORTS)
        measuring, rows = QGroupBox("Measure"), widgets.form()
        rows.addRow("Length of a pixel", self.scale)
        rows.addRow("Count objects from", widgets.row(self.least_size, self.objects, self.coco, None))
        QVBoxLayout(measuring).addLayout(rows)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(measuring)
        column.addWidget(self.exports)

    def options(self) -> dict[str, Any]:
        return {
            "scale": self.scale.text().strip() or None,
            "least_size": round(self.least_size.value()),
            "objects": self.objects.isChecked(),
            "coco": self.coco.isChecked(),
            "exports": self.exports.chosen(),
        }
