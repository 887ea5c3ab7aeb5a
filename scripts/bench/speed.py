"""How many times faster a warm `segment` is than its peers, and than the release."""

import functools

import numpy as np

import segmenter
from bench.common import (
    as_now,
    as_released,
    data,
    photographs,
    read,
    seconds,
    seconds_now_and_released,
    show,
    show_speedup,
)
from bench.peers import felzenszwalb, opencv

SETUP = """
import segmenter, tempfile
from bench.common import data, photographs, read
photos, folder = photographs(10), tempfile.TemporaryDirectory()
harvesters = read(data() / "paintings" / "bruegel-the-harvesters.jpg")
"""
SMALL_POSTERS = """
import cv2
halves = [cv2.resize(one, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for one in photos]
settings = dict(style="poster", spatial_bandwidth=0.1, range_bandwidth=8, smooth=0)
work = lambda: [segmenter.segment(one, method="{}", **settings) for one in halves]
"""
WRITING = "result = segmenter.segment(harvesters); work = lambda: segmenter.save_result(result, folder.name)"


def against_the_release() -> None:
    for what, work, target in (
        ("481 x 321", "work = lambda: [segmenter.segment(photo) for photo in photos]", ">= 1.5"),
        ("Harvesters", "work = lambda: segmenter.segment(harvesters)", ">= 1.25"),
        ("its poster", "work = lambda: segmenter.segment(harvesters, style='poster')", ">= 1.3"),
        ("mopup at 240 x 160", SMALL_POSTERS.format("mopup"), ">= 1.3"),
        ("agglomerative at 240 x 160", SMALL_POSTERS.format("agglomerative"), ">= 1.3"),
        ("writing the Harvesters' usual files", WRITING, ""),
    ):
        show_speedup(f"{what}, against the release", *seconds_now_and_released(SETUP + work), target)
    size = f"{SETUP}{WRITING}; print(sum(path.stat().st_size for path in work()))"
    show("their size, against the release", round(int(as_now(size)) / int(as_released(size)), 2), "<= 1")


def run() -> None:
    against_the_release()
    images = photographs(25)
    segmenter.segment(images[0])
    contenders = (segmenter.segment, 3), (opencv, 1), (felzenszwalb, 1)
    times = [[seconds(functools.partial(work, image), repeats) for work, repeats in contenders] for image in images]
    ours, filtered, graphed = np.mean(times, axis=0)
    show_speedup("481 x 321, against pyrMeanShiftFiltering", ours, filtered, ">= 10")
    show_speedup("481 x 321, against felzenszwalb", ours, graphed, ">= 2")
    harvesters = read(data() / "paintings" / "bruegel-the-harvesters.jpg")
    ours = seconds(lambda: segmenter.segment(harvesters), 5)
    show_speedup("Harvesters, against pyrMeanShiftFiltering", ours, seconds(lambda: opencv(harvesters)), ">= 30")
