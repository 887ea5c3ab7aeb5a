#!/usr/bin/env python3
"""Take the README's screenshot, docs/images/app.png. It needs no display."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtCore import QSettings
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from segmenter.gui.window import Window

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = Window()
        window.set_theme("dark")
        window.resize(1280, 680)
        window.show()
        window.document.change(segments=45)
        window.open(ROOT / "sample_images" / "coffee.jpg")
        window.canvas.adjust(view="split", divider=0.48)
        while any(worker.busy for worker in window.document.workers):
            QTest.qWait(50)
        QTest.qWait(100)
        window.grab().save(str(ROOT / "docs" / "images" / "app.png"))
        window.close()
        window.shut_down(10)
