"""The window keeps its shape from job to job."""

import pytest
from PyQt6.QtCore import QPoint
from PyQt6.QtWidgets import QApplication, QToolBar

from segmenter.gui.jobs import JOBS


def test_the_picture_stays_where_it_is(app, flag):
    app.window.preferences.put("panels_palette", "palette")  # As the first releases left it.
    app.window.resize(800, 600), app.open(flag)
    places = set()
    for job in JOBS:
        app.do(f"job_{job}"), QApplication.processEvents()
        assert app.window.panels[job].isVisible()
        places.add((app.window.width(), app.canvas.mapTo(app.window, QPoint()).x(), app.canvas.width()))
    assert len(places) == 1
    app.do("palette_panel"), QApplication.processEvents()
    assert app.window.docks["palette"].isAncestorOf(app.window.panels["palette"]) and app.window.width() == 800


@pytest.mark.parametrize("points", [9, 14])
def test_export_is_in_sight_at_800_pixels_whatever_the_font(start_app, points):
    usual = QApplication.font()
    larger = QApplication.font()
    larger.setPointSize(points)
    QApplication.setFont(larger)
    try:
        app = start_app()
        bar, actions = app.window.findChild(QToolBar, "tools"), app.window.commands.actions
        app.window.resize(800, 600)
        app.qtbot.waitUntil(lambda: bar.width() == 800 and bar.widgetForAction(actions["export"]).isVisible())
    finally:
        QApplication.setFont(usual)
