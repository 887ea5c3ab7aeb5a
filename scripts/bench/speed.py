"""How many times faster a warm `segment` is than its peers."""

import functools

import numpy as np
from skimage.segmentation import felzenszwalb

import segmenter
from bench.common import data, opencv, photographs, read, seconds, show_speedup


def run() -> None:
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
