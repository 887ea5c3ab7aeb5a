"""Reading large JPEGs, in multiples of the time that Pillow takes for their bare decoding."""

import tempfile
from pathlib import Path

from PIL import Image

import segmenter
from bench.common import data, seconds, show
from segmenter.imaging.color.spaces import DISPLAY_P3, profile_of

FILES = "photos/clownfish.jpg", "photos/sunset-pier.jpg", "paintings/bruegel-the-harvesters.jpg"
TURNED = 6
"""The EXIF orientation of a phone that was held upright."""


def compare(what: str, path: Path) -> None:
    ours = seconds(lambda: segmenter.load_image(path), 7)
    bare = seconds(lambda: Image.open(path).load(), 7)
    show(what, round(ours / bare, 2), "<= 1.5", f"{ours * 1000:.0f} ms against {bare * 1000:.0f} ms")


def run() -> None:
    for name in FILES:
        compare(name, data() / name)
    with tempfile.TemporaryDirectory() as folder:
        path, exif = Path(folder, "phone.jpg"), Image.Exif()
        for what, orientation in (("with a Display P3 profile", 1), ("also turned upright", TURNED)):
            exif[274] = orientation
            Image.open(data() / FILES[-1]).save(path, quality=92, icc_profile=profile_of(DISPLAY_P3), exif=exif)
            compare(f"the last, {what}", path)
