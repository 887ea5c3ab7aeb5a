"""Following a thing through a clip, beside OpenCV's meanShift and CamShift."""

import functools
from collections.abc import Callable

import cv2
import numpy as np

from bench.common import data, read, seconds, show
from segmenter import modes

TUNED_ON = "blackswan", "horsejump-high", "parkour"
"""The constants of `modes/tracking.py` were chosen on these, played both ways."""
STOP = cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 10, 1
HISTOGRAMS = {
    "hue": ([0], [180], [0, 180]),
    "hue and saturation": ([0, 1], [30, 32], [0, 180, 0, 256]),
    "all three": ([0, 1, 2], [16, 16, 16], [0, 180, 0, 256, 0, 256]),
}
"""Channels of HSV, bins and ranges. The first is that of OpenCV's tutorial."""


def opencv(search: Callable, histogram: str, frames: list[np.ndarray], box: np.ndarray) -> np.ndarray:
    channels, bins, ranges = HISTOGRAMS[histogram]
    left, top, width, height = window = tuple(box.astype(int).tolist())
    target = cv2.cvtColor(frames[0][top : top + height, left : left + width], cv2.COLOR_RGB2HSV)
    counts = cv2.calcHist([target], channels, None, bins, ranges)
    counts = cv2.Mat(255 * counts / counts.max(), wrap_channels=False)
    boxes = [window]
    for frame in frames[1:]:
        chances = cv2.calcBackProject([cv2.cvtColor(frame, cv2.COLOR_RGB2HSV)], channels, counts, ranges, 1)
        found = search(chances, boxes[-1], STOP)[1]
        boxes.append(found if min(found[2:]) > 0 else boxes[-1])
    return np.array(boxes, float)


def overlap(found: np.ndarray, truth: np.ndarray) -> float:
    """The mean intersection over union, after the first frame."""
    ends = np.minimum(found[:, :2] + found[:, 2:], truth[:, :2] + truth[:, 2:])
    common = (ends - np.maximum(found[:, :2], truth[:, :2])).clip(0).prod(axis=1)
    return float((common / (found[:, 2:].prod(axis=1) + truth[:, 2:].prod(axis=1) - common))[1:].mean())


def run() -> None:
    clips = {
        path.parent.name: ([*map(read, sorted(path.parent.glob("*.jpg")))], np.loadtxt(path, delimiter=",", skiprows=1))
        for path in sorted(data().glob("clips/*/boxes.csv"))
    }
    trackers = {"track": modes.track, "a box that stays": lambda frames, box: np.tile(box, (len(frames), 1))}
    for search in (cv2.meanShift, cv2.CamShift):
        trackers |= {f"{search.__name__}, {name}": functools.partial(opencv, search, name) for name in HISTOGRAMS}
    for name, tracker in trackers.items():
        scores = {clip: overlap(tracker(frames, truth[0]), truth) for clip, (frames, truth) in clips.items()}
        unseen = np.mean([score for clip, score in scores.items() if clip not in TUNED_ON])
        each = " ".join(f"{score:.2f}" for score in scores.values())
        show(f"{name}: overlap", round(np.mean([*scores.values()]), 3), detail=f"not tuned on: {unseen:.3f}; {each}")
    ours, theirs = (
        sum(seconds(functools.partial(trackers[name], frames, truth[0]), 5) for frames, truth in clips.values())
        for name in ("track", "CamShift, hue")
    )
    frames = sum(len(truth) for _, truth in clips.values())
    show("time against CamShift", round(ours / theirs, 2), "<= 2", f"{1000 * ours / frames:.2f} ms a frame")
