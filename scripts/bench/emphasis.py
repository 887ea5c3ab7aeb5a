"""Flat art and value studies of the photographs of `subjects/val` that show a face."""

import cv2
import numpy as np
from scoring import subjects

import segmenter
from bench.common import show
from segmenter.emphasis.maps import LIKELY_FACE, find_emphasis
from segmenter.features.filters import resized
from segmenter.imaging.color.cielab import to_lab
from segmenter.labels.pruning import connected_shapes

PHOTOGRAPHS = np.s_[::2]
LEAST_FACE = 0.01
"""As a share of the picture."""
WAYS = {
    "flat art": {"style": "shapes", "segments": 10},
    "emphasis by contrast": {"style": "shapes", "segments": 10, "emphasis": True},
    "emphasis by deep features": {"style": "shapes", "segments": 10, "features": "deep"},
    "values": {"style": "tones", "segments": 4},
    "values, simplify 0.5": {"style": "tones", "segments": 4, "simplify": 0.5},
}


def _scores(rgb: np.ndarray, faces: np.ndarray, settings: dict) -> tuple[float, float, int]:
    result = segmenter.segment(rgb, **settings)
    gaps = to_lab(result.colors)[result.labels - 1] - to_lab(rgb)
    errors = abs(gaps[..., 0]) if settings["style"] == "tones" else np.linalg.norm(gaps, axis=2)
    return errors[faces].mean(), errors[~faces].mean(), len(np.unique(connected_shapes(result.labels)[0][~faces]))


def _count_faces() -> None:
    """The model's map is the judge, since the photographs' faces are not marked."""
    found = stray = 0
    for rgb, _ in subjects.cases("val"):
        emphasis = find_emphasis(segmenter.Picture(rgb))
        if emphasis.has_faces:
            judged = resized(find_emphasis(segmenter.Picture(rgb), "deep").faces, emphasis.faces.shape)
            count, faces = cv2.connectedComponents(np.uint8(emphasis.faces > LIKELY_FACE))
            found += 1
            stray += any(judged[faces == face].mean() < LIKELY_FACE for face in range(1, count))
    show("photographs with a face, with no model", found, detail=f"in {stray}, the model sees none at that place")


def run() -> None:
    _count_faces()
    scores = []
    for rgb, _ in subjects.cases("val", PHOTOGRAPHS):
        faces = resized(find_emphasis(segmenter.Picture(rgb), "deep").faces, rgb.shape) > 0.5
        if faces.mean() >= LEAST_FACE:
            scores.append([_scores(rgb, faces, settings) for settings in WAYS.values()])
    show("photographs", len(scores))
    for name, (on_faces, elsewhere, shapes) in zip(WAYS, np.mean(scores, axis=0), strict=True):
        show(f"{name}: error on faces", round(on_faces, 1), detail=f"elsewhere {elsewhere:.1f}, in {shapes:.0f} shapes")
