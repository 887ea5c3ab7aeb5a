"""Whole processes on the 300 BSDS500 images, files written, by the wall clock."""

import shutil
import tempfile
from pathlib import Path

from PIL import Image

from bench.common import data, measured_command, python, seconds, show

DEEP_EVERY = 5
PLAIN_SCRIPT = """
import cv2, pathlib, sys
for path in pathlib.Path(sys.argv[1]).rglob("*.jpg"):
    cv2.imwrite(f"{sys.argv[2]}/{path.stem}.png", cv2.pyrMeanShiftFiltering(cv2.imread(str(path)), 10, 20))
"""


def run() -> None:
    images = data() / "bsds500" / "images"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python("-m", "segmenter", "segment", next(images.rglob("*.jpg")), "-o", folder / "warm")
        first, _ = measured_command("batch", images, "-r", "-o", folder / "a", "--jobs", 2)
        again, _ = measured_command("batch", images, "-r", "-o", folder / "a")
        single, _ = measured_command("batch", images, "-r", "-o", folder / "b", "--jobs", 1, SEGMENTER_THREADS="1")
        plain = seconds(lambda: python("-c", PLAIN_SCRIPT, images, folder / "warm"))
        show(
            "two jobs against one loop of pyrMeanShiftFiltering",
            round(plain / first, 1),
            ">= 5",
            f"{first:.1f} s against {plain:.0f} s",
        )
        show("two jobs against one on one thread", round(single / first, 2), ">= 1.8", f"against {single:.1f} s")
        some = folder / "some"
        some.mkdir()
        for path in sorted(images.rglob("*.jpg"))[::DEEP_EVERY]:
            shutil.copy(path, some)
        deep = ("batch", some, "--features", "deep", "--force", "-o", folder / "deep", "--jobs")
        python("-m", "segmenter", "segment", next(some.iterdir()), "--features", "deep", "-o", folder / "warm")
        two, one = measured_command(*deep, 2)[0], measured_command(*deep, 1, SEGMENTER_THREADS="1")[0]
        show("the same with deep features", round(one / two, 2), ">= 1.8", f"{two:.1f} s against {one:.1f} s")
        show("nothing to do, as a share of the first run", round(again / first, 3), "<= 0.2", f"{again:.2f} s")
        show("kB written for an image", round(sum(path.stat().st_size for path in (folder / "a").rglob("*.*")) / 3e5))
        # Small images, since it is their number that must not cost memory.
        small, peaks = folder / "small.jpg", []
        Image.open(next(images.rglob("*.jpg"))).reduce(8).save(small)
        for count in (300, 3000):
            (folder / str(count)).mkdir()
            for copy in range(count):
                shutil.copy(small, folder / str(count) / f"{copy}.jpg")
            peaks.append(measured_command("batch", folder / str(count), "-o", folder / f"out{count}", "--jobs", 2)[1])
        show("peak memory at 3,000 images against 300", round(peaks[1] / peaks[0], 2), "<= 1.1", f"{peaks[1]:.0f} MB")
