import logging
import re
import threading

import pytest
from PIL import Image
from PyQt6.QtCore import QSettings

from segmenter.features.deep import weights
from segmenter.gui.dialogs import questions
from segmenter.gui.models import worker
from tests.support.driver import INKS, Driver
from tests.support.scenes import stripes

POOL_THREAD = re.compile(r"segmenter_\d+")
"""The kernels' pool lasts as long as the process."""
SECONDS_TO_END = 2


@pytest.fixture(autouse=True)
def faults(monkeypatch):
    """The unexpected exceptions of all threads. Any that is left fails the test, so a test that expects one pops it.

    The app's workers catch them, to keep the user's work. pytest-qt does the same service for exceptions in slots.
    """
    found = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: found.append(record.exc_info[1])
    logger = logging.getLogger(worker.__name__)
    logger.addHandler(handler)
    monkeypatch.setattr(threading, "excepthook", lambda fault: found.append(fault.exc_value))
    yield found
    logger.removeHandler(handler)
    if found:
        raise AssertionError(f"A background thread raised {found!r}") from found[0]


@pytest.fixture(autouse=True)
def no_leaked_thread(faults):
    before = set(threading.enumerate())
    yield
    started = [one for one in threading.enumerate() if one not in before and not POOL_THREAD.fullmatch(one.name)]
    for thread in started:
        thread.join(SECONDS_TO_END)
    leaked = [thread.name for thread in started if thread.is_alive()]
    assert not leaked, f"Threads outlived the test: {leaked}"


@pytest.fixture(autouse=True)
def model_out_of_sight(tmp_path, monkeypatch):
    """Whatever the cache holds, the app has no model unless a test gives it one."""
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path / "no model"))


@pytest.fixture
def start_app(qtbot, tmp_path):
    """Each call starts the app anew, with the preferences that the last one left."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "config"))
    drivers = []

    def start():
        drivers.append(Driver(qtbot))
        return drivers[-1]

    yield start
    for driver in drivers:
        driver.close()


@pytest.fixture
def app(start_app):
    return start_app()


@pytest.fixture
def deep_app(model, start_app, monkeypatch):
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(model.parent))
    return start_app()


@pytest.fixture
def flag(tmp_path):
    Image.fromarray(stripes(INKS, [80, 60, 40, 20], height=90)).save(tmp_path / "<b>flag.png")
    return tmp_path / "<b>flag.png"


@pytest.fixture
def answers(monkeypatch):
    """Stands in for the modal questions: append the answers that the user will give."""
    queue = []
    for question in ("confirm", "choose", "ask_save_path", "ask_text", "ask_color"):
        monkeypatch.setattr(questions, question, lambda *_: queue.pop(0))
    return queue
