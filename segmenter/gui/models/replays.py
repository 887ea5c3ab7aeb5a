"""What the cut-out and the subject's palette share: one analysis of the picture for each choice of features."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import cutout_work
from segmenter.settings.segmentation import DEEP

if TYPE_CHECKING:
    from segmenter.cutout.gestures import Replay


class Replays:
    def __init__(self, document: Document) -> None:
        """Make it before the models that use it, so that it hears of another picture first."""
        self._document = document
        self._by_features: dict[str, Replay] = {}
        document.picture_changed.connect(self._forget)

    def _forget(self) -> None:
        self._by_features = {}

    def getter(self, features: str, *, analyses: bool = True) -> "Callable[[], Replay]":
        """Return a function, for a worker, that gives the replay of the present picture.

        It raises if that would need a model which cannot run, unless the caller `analyses` nothing with it.
        """
        document, known = self._document, self._by_features
        assert document.opened
        picture = document.opened.picture
        analysed = document.analysed_regions.get(features)

        def get() -> "Replay":
            if analyses and features == DEEP:
                document.deep_model.check()
            return known.get(features) or known.setdefault(
                features, cutout_work.replay_for(picture, analysed, features)
            )

        return get
