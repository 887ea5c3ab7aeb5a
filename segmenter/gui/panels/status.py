"""The status bar, and the banner for messages that must not be missed."""

import logging
import time
from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QEvent, QTimer, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QStatusBar, QWidget

from segmenter.errors import counted
from segmenter.gui import widgets
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.models.lazy import work
from segmenter.runtime.progress import notices
from segmenter.settings.palette import percent

PATIENCE_MS = 200
"""Work shorter than this shows no progress bar, which would only flicker."""
READING_SECONDS = 3
BANNER_MARGIN = 8


class Banner(QFrame):
    """It floats over the top of its parent, so that nothing moves when it appears."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._since = 0.0
        self._offered: Callable[[], object] | None = None
        self.label = widgets.text_label()
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.offer = widgets.button("Try again", "Go on with what was stopped (F5)", self._accept)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 8, 6)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.offer)
        layout.addWidget(widgets.button("Dismiss", "Hide this message (Esc)", self.hide))
        self.setAccessibleName("Message")
        parent.installEventFilter(self)
        self.hide()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        parent: Any = self.parentWidget()
        width = parent.width() - 2 * BANNER_MARGIN
        spare = sum(button.sizeHint().width() + 6 for button in self.findChildren(QPushButton) if not button.isHidden())
        height = max(self.offer.sizeHint().height(), self.label.heightForWidth(width - spare - 20)) + 12
        self.setGeometry(BANNER_MARGIN, BANNER_MARGIN, width, height)
        self.raise_()

    def _accept(self) -> None:
        self.hide()
        if self._offered:
            self._offered()

    def expire(self) -> None:
        """Hide a message that the user has had time to read, and has moved on from."""
        if time.monotonic() - self._since > READING_SECONDS:
            self.hide()

    def say(self, text: str, *, problem: bool = False, again: Callable[[], object] | None = None) -> None:
        color = "#f8d9d4" if problem else "#fbf0c9"
        self.setStyleSheet(f"Banner {{ background: {color}; border-radius: 6px }} QLabel {{ color: #222 }}")
        self.label.setText(text)
        self._since, self._offered = time.monotonic(), again
        self.offer.setVisible(again is not None)
        self._place()
        self.show()


class Status(QStatusBar):
    _noticed = pyqtSignal(str)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._document, self._notice = canvas, canvas.document, ""
        self.chip, self.info, self.doing, self.zoom = (widgets.text_label(wrap=False) for _ in range(4))
        self.info.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar()
        self.bar.setFixedSize(140, 12)
        self.bar.setTextVisible(False)
        self.bar.setAccessibleName("Progress")
        self.cancel = widgets.button("Cancel", "Stop the work in progress (Esc)", self._document.cancel)
        self.activity = widgets.row(self.doing, self.bar, self.cancel)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 8)
        self.setContentsMargins(8, 0, 0, 0)
        self.addWidget(self.chip)
        self.addWidget(self.info, 1)
        self.addPermanentWidget(self.activity)
        self.addPermanentWidget(self.zoom)
        self.doing.setMinimumWidth(1)
        self.activity.hide()
        self._patience = QTimer(self)
        self._patience.setSingleShot(True)
        self._patience.timeout.connect(self.activity.show)
        self._noticed.connect(self._take_notice)
        self._handler = logging.Handler()
        self._handler.emit = self._relay  # type: ignore[method-assign]
        notices.setLevel(logging.INFO)
        notices.addHandler(self._handler)
        self._document.activity.changed.connect(self._show_activity)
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
        worker = next((worker for worker in self._document.activity.workers if worker.busy), None)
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
        shown = document.shown if self._canvas.selects else None
        parts = []
        self.chip.clear()
        if shown and hovered:
            color = QColor(*shown.colors[hovered].tolist())
            area = shown.areas[hovered]
            name = work.own_name(document.result, hovered) if document.result and shown.final else ""
            self.chip.setPixmap(widgets.color_icon(color).pixmap(14))
            parts = [
                name or document.worded(f"Segment {hovered}"),
                color.name(),
                f"{area:,} pixels",
                percent(area / shown.areas.sum()),
            ]
        elif document.opened:
            height, width = document.opened.picture.shape
            parts = [f"{width} × {height} pixels"]
            parts += [document.worded(counted(len(shown.areas) - 1, "segment"))] if shown else []
        if shown and document.selection:
            parts.append(f"{len(document.selection)} selected")
        self.zoom.setText(f" {self._canvas.camera.zoom:.0%} " if document.opened else "")
        self.info.setText("  ·  ".join(parts))
