"""Classes taught by a few strokes, beside a random forest on filters."""

import functools
import os
import statistics
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from scoring import classes

import segmenter
from bench.app import fresh_window, wait_until
from bench.common import data, measured_command, seconds, show, show_speedup
from bench.peers import random_forest
from tests.support.class_scenes import cracked, overlap, stroked

CLOWNFISH_STROKES = (
    (1, ((2200, 2100), (2900, 2000))),
    (2, ((300, 300), (1500, 600))),
    (3, ((4500, 3400), (5600, 3000))),
    (1, ((3300, 1500), (3950, 1750))),
    (2, ((4200, 300), (5600, 900))),
    (3, ((400, 3300), (1800, 3700))),
    (1, ((1600, 2500), (1950, 2350))),
    (2, ((300, 1200), (900, 2200))),
)
"""A class, and the ends of its stroke."""
STROKE_RADIUS = 30


def ours(examples: list[classes.Labelled], features: str) -> classes.Classify:
    classifier = segmenter.teach(examples, features=features)
    return lambda rgb: classifier.classify(rgb).labels


def quality() -> None:
    forest = classes.score(random_forest)
    for features, least, most in (("deep", ">= 0.70", "<= 5.5"), ("basic", ">= 0.59", "")):
        for name, learned in classes.score(functools.partial(ours, features=features)).items():
            peer, is_mean = forest[name], name == "mean"
            target = least if is_mean else f">= {peer.overlap:.3f}" * (features == "deep")
            show(f"{features}, {name}: overlap", round(learned.overlap, 3), target, f"forest {peer.overlap:.3f}")
        show(
            f"{features}: areas off by, in %", round(100 * learned.area_error, 1), most, f"forest {peer.area_error:.1%}"
        )


def thin_things() -> None:
    for shape in ((600, 800), (3000, 4000)):
        examples, (rgb, truth) = [stroked(cracked(seed, shape)) for seed in (10, 11)], cracked(12, shape)
        for features in ("deep", "basic"):
            found = overlap(ours(examples, features)(rgb), truth, 2)
            show(f"{features}, cracks 3 pixels wide at {shape[1]} x {shape[0]}: overlap", round(found, 3))


def speed() -> None:
    for name in ("aerial", "weeds"):
        examples, others = classes.cases(data() / "classes" / name)
        rgb = cv2.resize(others[0][0], (800, 600), interpolation=cv2.INTER_AREA)
        deep, forest = (functools.partial(one, rgb) for one in (ours(examples, "deep"), random_forest(examples)))
        times = np.median([[seconds(deep, 3), seconds(forest)] for _ in range(5)], axis=0)
        show_speedup(f"{name}, a new 800 x 600 picture, deep: times faster", *times, ">= 5")


def strokes() -> None:
    path, times = data() / "photos" / "clownfish.jpg", []
    with fresh_window() as window:
        model, teacher = window.models.classes, window.models.teacher
        window.document.take_up("classes")
        window.open(path)
        wait_until(lambda: not window.document.busy)
        teacher.add_class("third")
        for number, points in CLOWNFISH_STROKES:
            before, start = model.labels, time.perf_counter()
            teacher.choose(number)
            teacher.paint(points, STROKE_RADIUS)
            wait_until(lambda: model.labels is not before or not window.document.busy)  # noqa: B023
            window.canvas.repaint()
            times.append(time.perf_counter() - start)
            wait_until(lambda: not window.document.busy)
    stroke = statistics.median(times[3:])
    decode = seconds(lambda: Image.open(path).load(), 5)
    show("24 MP, deep: decodes to a stroke's overlay", round(stroke / decode, 2), "<= 2", f"{stroke * 1000:.0f} ms")


def memory() -> None:
    examples, others = classes.cases(data() / "classes" / "roads")
    (rgb, marks), other = examples[0], others[0][0]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").mkdir()
        taught, new, classifier = folder / "taught.jpg", folder / "in" / "new.jpg", folder / "roads.classes"
        for size in ((800, 600), (5656, 4243), (12650, 9487)):
            for path, pixels in ((taught, rgb), (new, other)):
                Image.fromarray(cv2.resize(pixels, size, interpolation=cv2.INTER_CUBIC)).save(path, quality=90)
            gapless = np.unique(marks, return_inverse=True)[1].astype(np.uint8)
            cv2.imwrite(os.fspath(folder / "marks.png"), cv2.resize(gapless, size, interpolation=cv2.INTER_NEAREST))
            megapixels = size[0] * size[1] / 1e6
            for command in (
                ("teach", taught, folder / "marks.png", "-o", classifier),
                ("segment", new, "-o", folder / "out", "--classes", classifier),
                ("batch", new.parent, "-o", folder / "out", "--classes", classifier, "--objects", "--coco"),
            ):
                took, peak = measured_command(*command)
                limit = f"<= {800 + 30 * megapixels:.0f}"
                show(f"{megapixels:.3g} MP, deep, {command[0]}: peak MB", round(peak), limit, f"{took:.1f} s")


def run() -> None:
    for part in (quality, thin_things, speed, strokes, memory):
        part()
