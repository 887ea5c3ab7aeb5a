"""The model behind deep features: whether it can run, the offer to download it, and that download.

The library fetches a missing or damaged model by itself. The app must ask first, so its work calls `check` beforehand.
"""

from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.errors import SegmenterError
from segmenter.features.deep import weights
from segmenter.gui.models.preferences import Preferences
from segmenter.gui.models.worker import Worker

USUAL_PURPOSE = "Finding subjects and whole objects"
_ASKED = "asked_for_model"
Stamp = tuple[str, int]
"""A file's path and the time of its last change."""


def download_question(purpose: str = USUAL_PURPOSE) -> str:
    return (
        f"{purpose} needs a model of {weights.MEGABYTES} MB, which is downloaded once. "
        "It runs on your computer, and no picture ever leaves it. Download it?"
    )


def _stamp() -> Stamp | None:
    try:
        return (str(weights.path()), weights.path().stat().st_mtime_ns) if weights.is_present() else None
    except OSError:
        return None


class DeepModel(QObject):
    changed = pyqtSignal()
    arrived = pyqtSignal()
    """The download that the user agreed to has ended well."""

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        QObject.__init__(self, parent)
        self.is_offered = False
        """Whether the question about the download is open."""
        self.runtime_problem = ""
        """Why ONNX Runtime could not be loaded when that was last tried."""
        self.worker = Worker(self)
        """It is no part of the window's activity, so nothing waits for the download."""
        self._preferences = preferences
        self._soundness: dict[Stamp, bool] = {}
        self.worker.changed.connect(self.changed)

    @property
    def is_present(self) -> bool:
        """Whether the file is there, and not known to be damaged."""
        stamp = _stamp()
        return stamp is not None and self._soundness.get(stamp, True)

    @property
    def is_ready(self) -> bool:
        return self.is_present and not self.runtime_problem

    @property
    def hindrance(self) -> str:
        """Why the subject cannot be found, or nothing if it can."""
        lack = "" if self.is_present else f"Finding the subject needs a download of {weights.MEGABYTES} MB."
        return self.runtime_problem or lack

    def _load_runtime(self) -> None:
        try:
            weights.import_runtime()
        except SegmenterError as error:
            self.runtime_problem = str(error)
            raise
        self.runtime_problem = ""

    def check(self) -> None:
        """Raise unless deep features can run without a download. This is slow the first time, so a worker calls it."""
        self._load_runtime()
        stamp = _stamp()
        if stamp and stamp not in self._soundness:
            self._soundness[stamp] = weights.is_sound()
        if not self.is_present:
            raise SegmenterError(f"The model {weights.path()} is damaged or missing. Download it again.")

    def fetch(self) -> None:
        """Download the model. A worker calls this, once the user has agreed."""
        self._load_runtime()  # Without it the download would be of no use.
        weights.download()

    def offer(self) -> None:
        self.is_offered = not self.worker.busy
        self._preferences.put(_ASKED, value=True)
        self.changed.emit()

    def offer_once(self) -> None:
        """Ask unless the user has been asked before, in this run or an earlier one."""
        if not self.is_present and not self._preferences.get(_ASKED, default=False):
            self.offer()

    def withdraw_offer(self) -> None:
        self.is_offered = False
        self.changed.emit()

    def download(self) -> None:
        self.is_offered = False
        self.worker.submit("Starting the download", self.fetch, lambda _: self.arrived.emit())
