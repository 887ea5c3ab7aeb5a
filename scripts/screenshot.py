#!/usr/bin/env python3
"""Take the screenshot of docs/app.md. It needs the model, and no display."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtCore import QSettings
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from segmenter.gui.window import Window

ROOT = Path(__file__).resolve().parents[1]


def settle(window: Window) -> None:
    while window.document.busy:
        QTest.qWait(50)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = Window()
        window.set_theme("dark")
        window.resize(1280, 680)
        window.show()
        window.document.take_up("cutout")
        window.open(ROOT / "sample_images" / "coffee.jpg")
        settle(window)
        window.palettes.take_from("cutout")
        window.docks["palette"].show()
        window.canvas.adjust(view="checks")
        settle(window)
        QTest.qWait(100)
        window.grab().save(str(ROOT / "docs" / "images" / "app.png"))
        window.close_without_asking()
        window.shut_down(10)
