"""Whether the default regions hold beyond photographs, and across sizes."""

import cv2
import numpy as np
from scoring import bsds

import segmenter
from bench.common import data, show


def resized(image: np.ndarray, megapixels: float) -> np.ndarray:
    scale = (3e6 * megapixels / image.size) ** 0.5
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


def run() -> None:
    rows, counts = [], []
    for path in sorted([*data().glob("paintings/*.jpg"), *data().glob("photos/*.jpg")]):
        image = segmenter.load_image(path).rgb
        counts.append(segmenter.segment(image).count)
        if image.size > 3 * 7e6:
            small, *larger = (segmenter.segment(resized(image, size)).labels for size in (0.2, 2, 12))
            middle, large = (
                cv2.resize(one, small.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT) for one in larger
            )
            rows.append([bsds.compare(one, large)[:2] for one in (small, middle)])
    for size, (covering, rand) in zip((0.2, 2), np.mean(rows, axis=0), strict=True):
        show(f"{size} MP against 12 MP: covering", round(covering, 2), "", f"Rand index {rand:.3f}")
    show("paintings and large photos: median segments", np.median(counts), "", f"from {min(counts)} to {max(counts)}")
