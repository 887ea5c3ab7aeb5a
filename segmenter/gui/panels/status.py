"""The status bar, and the banner for messages that must not be missed."""

import logging
import time
from typing import Any

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QSizePolicy, QStatusBar

from segmenter.gui import fields
from segmenter.gui.canvas.drawing import Canvas
from segmenter.runtime.progress import notices
from segmenter.settings.palette import percent

PATIENCE_MS = 200
"""Work shorter than this shows no progress bar, which would only flicker."""


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._since = 0.0
        self.label = fields.text_label()
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 8, 6)
        layout.addWidget(self.label, 1)
        layout.addWidget(fields.button("Dismiss", "Hide this message", self.hide))
        self.setAccessibleName("Message")
        self.hide()

    def expire(self) -> None:
        """Hide a message that the user has had time to read, and has moved on from."""
        if time.monotonic() - self._since > 3:
            self.hide()

    def say(self, text: str, *, problem: bool = False) -> None:
        self.setStyleSheet(f"Banner {{ background: {'#f8d9d4' if problem else '#fbf0c9'} }} QLabel {{ color: #222 }}")
        self.label.setText(text)
        self._since = time.monotonic()
        self.show()


class Status(QStatusBar):
    _noticed = pyqtSignal(str)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._document, self._notice = canvas, canvas.document, ""
        self.chip, self.info, self.doing, self.zoom = (fields.text_label(wrap=False) for _ in range(4))
        self.info.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar()
        self.bar.setFixedSize(140, 12)
        self.bar.setTextVisible(False)
        self.bar.setAccessibleName("Progress")
        self.cancel = fields.button("Cancel", "Stop the work in progress (Esc)", self._document.cancel)
        self.activity = fields.row(self.doing, self.bar, self.cancel)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 8)
        self.setContentsMargins(8, 0, 0, 0)
        self.addWidget(self.chip)
        self.addWidget(self.info, 1)
        self.addPermanentWidget(self.activity)
        self.addPermanentWidget(self.zoom)
        self.activity.hide()
        self._patience = QTimer(self)
        self._patience.setSingleShot(True)
        self._patience.timeout.connect(self.activity.show)
        self._noticed.connect(self._take_notice)
        self._handler = logging.Handler()
        self._handler.emit = self._relay  # type: ignore[method-assign]
        notices.setLevel(logging.INFO)
        notices.addHandler(self._handler)
        self._document.activity_changed.connect(self._show_activity)
        self._document.selection_changed.connect(self._show_info)
        canvas.changed.connect(self._show_info)

    def stop_listening(self) -> None:
        notices.removeHandler(self._handler)

    def _relay(self, record: Any) -> None:
        self._noticed.emit(record.getMessage())

    def _take_notice(self, text: str) -> None:
        self._notice = text
        self._show_activity()

    def _show_activity(self) -> None:
        worker = next((worker for worker in self._document.workers if worker.busy), None)
        if worker:
            self.doing.setText(self._notice or f"{worker.message}…")
            self.bar.setMaximum(100 if worker.fraction else 0)
            self.bar.setValue(round(100 * worker.fraction))
            if not self._patience.isActive() and self.activity.isHidden():
                self._patience.start(PATIENCE_MS)
        else:
            self._notice = ""
            self._patience.stop()
            self.activity.hide()

    def _show_info(self) -> None:
        document, hovered = self._document, self._canvas.hovered
        shown, text = document.shown, ""
        self.chip.clear()
        if document.opened:
            height, width = document.opened.picture.shape
            text = f"{width} × {height} pixels"
            self.zoom.setText(f" {self._canvas.camera.zoom:.0%} ")
        if shown and hovered:
            color, area = QColor(*shown.colors[hovered].tolist()), shown.areas[hovered]
            self.chip.setPixmap(fields.color_icon(color).pixmap(14))
            text = f"Segment {hovered}  ·  {color.name()}  ·  {area:,} pixels  ·  {percent(area / shown.areas.sum())}"
        elif shown:
            text += f"  ·  {len(shown.areas) - 1} segment{'s' * (len(shown.areas) > 2)}"
        if shown:
            text += (
                f"  ·  {len(document.selection)} selected"
                if document.selection
                else "  ·  Click a segment to select it"
            )
        self.info.setText(text)
