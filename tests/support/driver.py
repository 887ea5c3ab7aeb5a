"""Work the app as a user does."""

from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QKeySequence, QMouseEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from segmenter.gui.window import Window
from segmenter.settings.jobs import JOB_OF_STYLE

INKS = [(200, 30, 40), (30, 160, 70), (20, 40, 190), (240, 220, 60)]
LEFT, SHIFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, qtbot, job="regions"):
        self.qtbot, self.window = qtbot, Window()
        self.document, self.canvas, self.panel = self.window.document, self.window.canvas, self.window.panels["regions"]
        self.window.resize(1280, 690)
        self.window.show()
        self.advanced, self.cutouts, self.keeper = self.panel.advanced, self.window.cutouts, self.window.keeper
        self.deep = self.panel.deep
        if job:
            self.document.take_up(job)

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.document.busy, timeout=240_000)
        return self.document.result

    def open(self, source):
        self.window.open(source)
        return self.settle()

    def trigger(self, name):
        """Unlike `do`, it does not wait."""
        assert self.window.commands.actions[name].isEnabled()
        self.window.commands.actions[name].trigger()

    def do(self, name):
        self.trigger(name)
        return self.settle()

    def wait_for(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=240_000)

    @property
    def message(self):
        """What the banner shows."""
        return self.window.banner.label.text() if self.window.banner.isVisible() else ""

    def choose_style(self, style):
        self.do(f"job_{JOB_OF_STYLE[style]}")
        if JOB_OF_STYLE[style] == "flat":
            self.panel.look.setCurrentIndex(self.panel.look.findData(style))
        return self.settle()

    def at(self, x, y=20):
        camera = self.canvas.camera
        return (camera.frame().topLeft() + QPointF(x + 0.5, y + 0.5) * (camera.zoom / camera.ratio)).toPoint()

    def press(self, keys):
        """Type a shortcut into whatever has the focus."""
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        return self.settle()

    def click(self, x, modifier=PLAIN, y=20, button=LEFT):
        self.qtbot.mouseClick(self.canvas, button, modifier, self.at(x, y))
        self.settle()

    def merge_two(self):
        self.click(10), self.click(100, SHIFT)
        return self.do("merge")

    def move(self, point):
        QApplication.sendEvent(
            self.canvas,
            QMouseEvent(
                QEvent.Type.MouseMove,
                QPointF(point),
                QPointF(point),
                Qt.MouseButton.NoButton,
                Qt.MouseButton.NoButton,
                PLAIN,
            ),
        )

    def drag(self, start, end):
        self.qtbot.mousePress(self.canvas, LEFT, PLAIN, start)
        self.move(end)
        self.qtbot.mouseRelease(self.canvas, LEFT, PLAIN, end)
        self.settle()

    def color_at(self, x, y=20):
        return self.canvas.grab().toImage().pixelColor(self.at(x, y) * self.canvas.devicePixelRatioF()).getRgb()[:3]

    def close(self):
        self.window.close_without_asking()
        assert self.window.shut_down(60)
        self.window.deleteLater()
