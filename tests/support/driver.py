"""Work the app as a user does."""

from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QApplication

from segmenter.gui.window import Window

INKS = [(200, 30, 40), (30, 160, 70), (20, 40, 190), (240, 220, 60)]
LEFT, SHIFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, qtbot):
        self.qtbot, self.window = qtbot, Window()
        self.document, self.canvas, self.panel = self.window.document, self.window.canvas, self.window.segment_panel
        self.window.resize(1280, 690)
        self.window.show()

    def settle(self):
        self.qtbot.waitUntil(lambda: not any(worker.busy for worker in self.document.workers), timeout=240_000)
        return self.document.result

    def open(self, source):
        self.window.open(source)
        return self.settle()

    def do(self, name):
        assert self.window.commands.actions[name].isEnabled()
        self.window.commands.actions[name].trigger()
        return self.settle()

    def at(self, x, y=20):
        return self.canvas.camera.to_widget(QPointF(x + 0.5, y + 0.5)).toPoint()

    def click(self, x, modifier=PLAIN):
        self.qtbot.mouseClick(self.canvas, LEFT, modifier, self.at(x))
        self.settle()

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
        return self.canvas.grab().toImage().pixelColor(self.at(x, y)).getRgb()[:3]

    def close(self):
        self.document.history.last_edit = lambda: None
        self.document.mark_exported(self.document.colouring)
        self.window.close()
        assert self.window.shut_down(60)
        self.window.deleteLater()
