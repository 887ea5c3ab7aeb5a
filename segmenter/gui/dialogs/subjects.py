"""The choices of a batch of subjects."""

from typing import Any

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QGridLayout, QGroupBox

from segmenter.gui import fields, widgets
from segmenter.gui.dialogs import questions
from segmenter.gui.models.document import Document
from segmenter.settings.framing import CROP, MOST_PAD_PERCENT, PAD_PIXELS

PIXELS, PERCENT = "", "%"
"""What follows the number of a margin."""
UNITS = {PIXELS: "pixels", PERCENT: "% of the subject"}


class SubjectChoices(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Cut-outs")
        self._document = document
        self._color = QColor("white")
        self._panel_fills_holes = False
        self.crop = fields.Switch("Crop, with a margin of", CROP.help)
        self.pad = fields.Number(PAD_PIXELS)
        self.unit = fields.Dropdown("Unit of the margin", "A share is of the subject's longer side", UNITS)
        self.unit.setMinimumContentsLength(len(UNITS[PERCENT]))
        self.backed = fields.Switch("Put a plain colour behind", "Otherwise the ground is transparent")
        self.color = widgets.button("Colour…", "Choose the colour behind", self._choose_color)
        self.color.setAutoDefault(False)
        self.fill_holes = fields.Switch("Fill holes", "Keep all that the subject encloses, such as white eyes")
        grid = QGridLayout(self)
        for row, parts in enumerate(((self.crop, self.pad, self.unit), (self.backed, self.color), (self.fill_holes,))):
            for column, part in enumerate(parts):
                grid.addWidget(part, row, column)
        grid.setColumnStretch(grid.columnCount(), 1)
        for signal in (self.crop.toggled, self.backed.toggled, self.unit.edited):
            signal.connect(self._show)
        document.state_changed.connect(self._follow_panel)
        self._show()

    def _follow_panel(self) -> None:
        fills_holes = self._document.state.cut_out.fill_holes
        if fills_holes != self._panel_fills_holes:
            self._panel_fills_holes = fills_holes
            self.fill_holes.setChecked(fills_holes)

    def _choose_color(self) -> None:
        self._color = questions.ask_color(self, self._color) or self._color
        self._show()

    def _show(self) -> None:
        for part in (self.pad, self.unit):
            part.setEnabled(self.crop.isChecked())
        self.pad.setMaximum(MOST_PAD_PERCENT if self.unit.currentData() == PERCENT else PAD_PIXELS.high)
        self.color.setEnabled(self.backed.isChecked())
        self.color.setIcon(widgets.color_icon(self._color))

    def options(self) -> dict[str, Any]:
        crops = self.crop.isChecked()
        margin = round(self.pad.value())
        return self._document.partition.reading | {
            "subject": True,
            "crop": crops,
            "pad": f"{margin}{self.unit.currentData()}" if crops and margin else None,
            "background": self._color.name() if self.backed.isChecked() else None,
            "fill_holes": self.fill_holes.isChecked(),
        }
