"""Start the app, or say why it cannot start."""

import contextlib
import os
import signal
import sys
from pathlib import Path
from typing import Any

from segmenter.errors import SegmenterError, reason
from segmenter.features.deep.weights import import_runtime
from segmenter.runtime.spare_cores import JOBS, compiling
from segmenter.settings.jobs import SEGMENT_JOBS

_WITHOUT_APP = "These need no display: segmenter palette, cutout, flatten, segment and batch (see segmenter --help)."
_LIBRARIES = (
    "On Debian or Ubuntu, run: sudo apt-get install libegl1 libgl1 libdbus-1-3 libfontconfig1 libxcb-cursor0 "
    "libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0."
)


def _explain_qt_failure(kind: Any, _context: Any, _message: str | None) -> None:
    """Qt would abort the process if it cannot open the display."""
    if kind.name == "QtFatalMsg":
        display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or "in use"
        cause = f"Error: The app cannot open the display {display}. Check that it runs, and that Qt has its libraries."
        print(cause, _LIBRARIES, _WITHOUT_APP, file=sys.stderr, flush=True)
        os._exit(1)


def _jobs_to_compile(first: str) -> list[str]:
    """All of them, starting with that of the app's job on show."""
    return list(dict.fromkeys([SEGMENT_JOBS.get(first, {}).get("style", first), *JOBS]))


def _import_runtime_before_qt() -> None:
    """On Windows, ONNX Runtime is reported not to load after Qt. A failure is told when deep features are used."""
    if sys.platform == "win32":
        with contextlib.suppress(SegmenterError):
            import_runtime()


def launch(path: Path | None) -> None:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise SegmenterError(f"There is no display for the app. Run it on a desktop, or with ssh -X. {_WITHOUT_APP}")
    _import_runtime_before_qt()
    try:
        from PyQt6.QtCore import QTimer, qInstallMessageHandler
        from PyQt6.QtWidgets import QApplication
    except ImportError as error:
        raise SegmenterError(f"The app cannot load Qt ({reason(error)}). {_LIBRARIES} {_WITHOUT_APP}") from None
    qInstallMessageHandler(_explain_qt_failure)
    app = QApplication(["Segmenter"])
    qInstallMessageHandler(None)
    app.setDesktopFileName("segmenter")
    from segmenter.gui.window import Window

    window = Window()
    sys.excepthook = window.show_fault  # PyQt would otherwise abort, and take the user's edits with it.
    window.show()
    signal.signal(signal.SIGINT, lambda *_: app.exit(130))
    heartbeat = QTimer(app)  # Python handles signals only while it runs some code.
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start(200)
    with compiling(_jobs_to_compile(window.document.job), when_idle=True):
        if not window.files.offer_unsaved_work() and path:
            window.open(path)
        status = app.exec()
    if not window.shut_down(1.5):
        os._exit(status)  # The compiler cannot be interrupted, and has nothing of the user's to lose.
    if status:
        raise KeyboardInterrupt
