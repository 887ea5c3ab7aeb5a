"""A fault in the background spares the user's work, and never passes unnoticed in these tests."""

import os
import subprocess
import sys

from segmenter import pipeline
from tests.support.project import ROOT

CARELESS_TESTS = """
import threading, time
from PyQt6.QtCore import QTimer
from tests.gui.conftest import *

def test_worker(app):
    app.document.activity.new_worker().submit("", lambda: 1 / 0, print)
    app.settle()

def test_slot(app):
    QTimer.singleShot(0, lambda: 1 / 0)
    app.qtbot.wait(50)

def test_thread():
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()

def test_leak():
    threading.Thread(target=time.sleep, args=(60,), daemon=True).start()

def test_harmless(app):
    app.document.activity.new_worker().submit("", lambda: 1, print)
    app.settle()
"""


def test_a_fault_in_a_worker_is_shown_and_leaves_the_work(app, flag, faults, monkeypatch):
    result = app.open(flag)
    monkeypatch.setattr(pipeline, "analyse", lambda *_: 1 / 0)
    app.document.change(range_bandwidth=3)
    assert app.settle() is result
    assert "Something went wrong" in app.window.banner.label.text()
    assert isinstance(faults.pop(), ZeroDivisionError)


def test_faults_and_leaked_threads_fail_their_tests(tmp_path):
    (tmp_path / "test_careless.py").write_text(CARELESS_TESTS)
    command = [sys.executable, "-m", "pytest", "-q", "-rfE", "--tb=no", "test_careless.py"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_QT_API": "pyqt6"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
    failed = {line.split("::")[1].split()[0] for line in done.stdout.splitlines() if "::" in line}
    assert failed == {"test_worker", "test_slot", "test_thread", "test_leak"}, done.stdout
