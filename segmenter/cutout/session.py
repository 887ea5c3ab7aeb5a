"""All the cut-outs of one picture. It looks closer where a box holds only a small part of a large picture."""

import math
import threading
import weakref

import numpy as np

from segmenter.cutout.cutter import LARGEST_BORDER_SIDE, Cutter
from segmenter.cutout.marks import Gathered
from segmenter.cutout.model import load_model
from segmenter.imaging.parts import Box, bounds, part_of
from segmenter.imaging.picture import Picture
from segmenter.result import Segmentation, origin_of
from segmenter.settings.cutouts import DROP
from segmenter.settings.segmentation import BASIC, make_settings
from segmenter.styles import regions
from segmenter.styles.analysis import Analysis

CLOSE_UP = 0.6
"""A box is analysed by itself if, with its surroundings, it spans less than this share of the picture's long side."""
SURROUNDINGS = 0.25
"""To each side, in lengths of the box."""
STEPS = 24
"""A close-up's sides lie on so many steps along the picture, so that a box that changes a little keeps its analysis."""
_UNREAD = ("segments", "smooth", "smooth_radius", "stretch", "bands")
"""These settings do not change the analysis of a picture that has been read."""
_sessions: "weakref.WeakKeyDictionary[Analysis, dict[str, Session]]" = weakref.WeakKeyDictionary()


def close_up(spans: Box, shape: tuple[int, int]) -> Box | None:
    """Return the part of the picture to look at, or None for all of it. Beyond `spans`, all is dropped."""
    long_side = max(shape)
    margin = SURROUNDINGS * max(span.stop - span.start for span in spans)
    step = long_side / STEPS
    rows, columns = (
        slice(
            max(0, round(step * math.floor((span.start - margin) / step))),
            min(length, round(step * math.ceil((span.stop + margin) / step))),
        )
        for span, length in zip(spans, shape, strict=True)
    )
    side = max(rows.stop - rows.start, columns.stop - columns.start)
    return (rows, columns) if margin and side < CLOSE_UP * long_side and long_side > LARGEST_BORDER_SIDE else None


class Session:
    def __init__(self, picture: Picture, analysis: Analysis | None = None, features: str = BASIC) -> None:
        """`analysis` is the regions style's, with these features and its usual settings, if there is one already."""
        self.picture = picture
        self.features = features
        self.model = load_model(features)
        self._settings = make_settings({"features": features})
        self._analysis = analysis and weakref.ref(analysis)
        self._whole: Cutter | None = None
        self._close: tuple[Box, Cutter] | None = None
        self._lock = threading.Lock()

    def whole(self) -> Cutter:
        with self._lock:
            if self._whole is None:
                analysis = self._analysis() if self._analysis else None
                self._whole = Cutter(analysis or regions.analyse(self.picture, self._settings), self.model)
            return self._whole

    def cutter_for(self, undropped: Box) -> tuple[Cutter, Box]:
        """Return the cutter for marks that drop all beyond a box, and the part of the picture that it sees."""
        shape = self.picture.shape
        if (box := close_up(undropped, shape)) is None:
            return self.whole(), np.s_[0 : shape[0], 0 : shape[1]]
        with self._lock:
            if self._close is None or self._close[0] != box:
                part = part_of(self.picture, box)
                seen = part if part.alpha is None or part.alpha.any() else Picture(part.rgb)
                self._close = box, Cutter(regions.analyse(seen, self._settings), self.model)
            return self._close[1], box

    def matte(self, marks: Gathered, subject: bool = False) -> np.ndarray:
        """Return uint8 alpha, without the picture's own. With `subject`, the marks correct the picture's subject."""
        cutter, box = self.cutter_for(bounds(marks.plane != DROP))
        part, corner = marks.plane[box], [span.start for span in box]
        clicks = [(np.subtract(click, corner) + 0.5) / part.shape for click in marks.clicks]
        return placed(cutter.matte(part, subject, clicks), box, marks.plane.shape)


def placed(part: np.ndarray, box: Box, shape: tuple[int, ...]) -> np.ndarray:
    if part.shape == shape:
        return part
    whole = np.zeros(shape, part.dtype)
    whole[box] = part
    return whole


def session_of(result: Segmentation, features: str | None = None) -> Session:
    """Return the session that lasts as long as the result's analysis. The features are by default the result's own."""
    analysis, features = origin_of(result).analysis, features or result.settings.features
    sessions = _sessions.setdefault(analysis, {})
    if features not in sessions:
        ours, usual = result.settings.as_dict(), make_settings({}).as_dict()
        serves = all(ours.get(name) == value for name, value in usual.items() if name not in _UNREAD)
        serves = serves and result.settings.features == features
        sessions[features] = Session(analysis.picture, analysis if serves else None, features)
    return sessions[features]
