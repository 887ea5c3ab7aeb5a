import threading

import pytest
from PIL import Image
from PyQt6.QtCore import QSettings

from segmenter.gui.dialogs import questions
from tests.support.driver import INKS, Driver
from tests.support.scenes import stripes


@pytest.fixture
def app(qtbot, tmp_path):
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "config"))
    driver = Driver(qtbot)
    yield driver
    driver.close()
    assert not [thread for thread in threading.enumerate() if thread.name == "segmenter-worker"]


@pytest.fixture
def flag(tmp_path):
    Image.fromarray(stripes(INKS, [80, 60, 40, 20], height=90)).save(tmp_path / "<b>flag.png")
    return tmp_path / "<b>flag.png"


@pytest.fixture
def answers(monkeypatch):
    """Stands in for the modal questions: append the answers that the user will give."""
    queue = []
    for question in ("confirm", "choose", "ask_save_path", "ask_text", "ask_page", "ask_color"):
        monkeypatch.setattr(questions, question, lambda *_: queue.pop(0))
    return queue
