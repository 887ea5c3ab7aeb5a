"""The app on the 24 megapixel clownfish, warm, in multiples of the time that Pillow takes to decode it."""

import contextlib
import functools
import itertools
import os
import statistics
import tempfile
import time
from collections.abc import Iterator

from PIL import Image
from PyQt6.QtCore import QEventLoop, QSettings, QTimer
from PyQt6.QtWidgets import QApplication

from bench.common import data, seconds, show
from segmenter.gui.window import Window
from segmenter.settings.cutouts import MARK

FISH_PARTS = (
    (2300, 2100),
    (3950, 1750),
    (1600, 2500),
    (2850, 2000),
    (3300, 1500),
    (3400, 2450),
    (3600, 1700),
    (1950, 2350),
)


def wait_until(condition) -> list[float]:
    """Run the event loop. Return the times at which a 2 ms timer got its turn."""
    loop = QEventLoop()
    timer = QTimer()
    ticks = [time.perf_counter()]
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), condition() and loop.quit()))
    timer.start(2)
    loop.exec()
    return ticks


def click_times(window: Window) -> list[float]:
    cutouts, times = window.cutouts, []
    window.document.take_up("cutout")
    wait_until(lambda: not window.document.busy)
    cutouts.clear()
    for point in FISH_PARTS:
        wait_until(lambda: not window.document.busy)
        before, start = cutouts.preview, time.perf_counter()
        cutouts.add(MARK, True, [point])
        wait_until(lambda: cutouts.preview is not before)  # noqa: B023
        window.canvas.repaint()
        times.append(time.perf_counter() - start)
    return times


@functools.cache
def _application() -> QApplication:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    return QApplication([])


@contextlib.contextmanager
def fresh_window() -> Iterator[Window]:
    """Show a window with the usual preferences, and close it afterwards."""
    app = _application()
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = Window()
        window.resize(1440, 880)
        window.show()
        yield window
        window.close_without_asking()
        window.shut_down(10)
    app.processEvents()


def run() -> None:
    path = data() / "photos" / "clownfish.jpg"
    decode = seconds(lambda: Image.open(path).load(), 7)
    with fresh_window() as window:
        document, slider = window.document, window.panels["regions"].slider
        document.take_up("regions")
        openings, steps, stalls = [], [], []
        for _ in range(6):
            before, start = document.result, time.perf_counter()
            window.open(path)
            ticks = wait_until(lambda: document.result not in (None, before))  # noqa: B023
            window.canvas.repaint()
            openings.append(time.perf_counter() - start)
            ticks += wait_until(lambda: not document.busy)
            slider.setSliderDown(True)
            for position in range(300, 900, 60):
                steps.append(seconds(lambda: (slider.setValue(position), window.canvas.repaint())))  # noqa: B023
            slider.setSliderDown(False)
            later = wait_until(lambda: document.is_current)
            stalls.append(max(steps[-10:] + [b - a for run in (ticks, later) for a, b in itertools.pairwise(run)]))
        clicks = click_times(window)
    figures = (
        statistics.median(openings[1:]),
        statistics.median(steps[10:]),
        max(stalls[1:]),
        statistics.median(clicks[1:]),
    )
    for what, value, target in zip(
        ("opening to first result", "one slider step", "longest stall", "one more click, to the preview"),
        figures,
        ("<= 5", "<= 0.2", "<= 0.5", "<= 0.5"),
        strict=True,
    ):
        show(what, round(value / decode, 2), target, f"{value * 1000:.0f} ms against {decode * 1000:.0f} ms")
