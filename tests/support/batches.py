"""Make a batch's input, wait for it, and read its output."""

import time

import numpy as np
from PIL import Image


def fill(folder, names, photo):
    for turn, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(np.roll(photo, 7 * turn, axis=1)).save(folder / name, "PNG")
    return folder


def contents(output):
    return {path.relative_to(output): path.read_bytes() for path in output.rglob("*") if path.is_file()}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
