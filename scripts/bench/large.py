"""Borders, re-cutting and memory on large images."""

import tempfile
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import segmenter
from bench.common import data, measured_command, seconds, show
from segmenter.labels.outlines import edges
from tests.support.scenes import flat_shapes, wrong_pixels


def whole_command(image: np.ndarray, folder: Path, *flags: str) -> tuple[float, float]:
    Image.fromarray(image).save(folder / "scan.jpg", quality=90)
    return min(measured_command("segment", folder / "scan.jpg", "-o", folder, *flags) for _ in range(2))


def run() -> None:
    errors, found = [], []
    for seed in range(3):
        image, truth = flat_shapes(3000, 4000, seed)
        result = segmenter.segment(image, segments=truth.max() + 1)
        wrong, overlaps = wrong_pixels(result.labels, truth)
        errors.append(wrong / np.count_nonzero(edges(truth)))
        found.append(overlaps > 0.95)
    show("12 MP flat shapes: share of shapes found", np.mean(found), ">= 1")
    show("12 MP flat shapes: wrong pixels per pixel of border", round(max(errors), 3), "<= 0.5", "worst of 3")

    painting = segmenter.load_image(data() / "paintings" / "bruegel-the-harvesters.jpg").rgb
    twelve = cv2.resize(painting, (4000, 3000), interpolation=cv2.INTER_CUBIC)
    for what, pixels in (("flat shapes", image), ("painting", twelve)):
        result = segmenter.segment(pixels)
        whole, again = seconds(lambda: segmenter.segment(pixels), 5), seconds(lambda: result.cut(8), 5)  # noqa: B023
        show(
            f"12 MP {what}: cut(8) as a share of segment", round(again / whole, 3), "<= 0.333", f"{again * 1000:.0f} ms"
        )

    scan = cv2.resize(painting, (12650, 9487), interpolation=cv2.INTER_CUBIC)
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for pixels, style in ((twelve, "regions"), (scan, "regions"), (twelve, "poster")):
            time, peak = whole_command(pixels, Path(folder), "--style", style)
            count = pixels.size / 3e6
            show(
                f"{count:.0f} MP command, {style}: peak MB", round(peak), f"<= {400 + 30 * count:.0f}", f"{time:.1f} s"
            )
            times.append(time)
    show("120 MP against 12 MP: time of the command", round(times[1] / times[0], 1), "<= 12")
    ratio = seconds(lambda: segmenter.segment(scan), 3) / seconds(lambda: segmenter.segment(twelve), 3)
    show("120 MP against 12 MP: time of segment", round(ratio, 1), "<= 12")
