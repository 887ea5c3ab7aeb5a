"""The two calls by which most people use mean shift, beside scikit-learn's and OpenCV's."""

import functools
import itertools
from collections.abc import Callable, Iterable

import cv2
import numpy as np
from sklearn.cluster import MeanShift
from sklearn.metrics import adjusted_rand_score

import segmenter
from bench.common import data, mean_seconds, photographs, read, seconds, show, show_speedup
from bench.peers import opencv
from segmenter import modes
from tests.support.scenes import table

FLAT_RADIUS = 2.0
"""scikit-learn's kernel smooths as ours does when its radius is about so many sigmas."""
NOISE = 15


def estimator() -> None:
    rng = np.random.default_rng(0)
    points = rng.normal(size=(20_000, 3)) + rng.uniform(0, 30, (10, 3))[rng.integers(10, size=20_000)]
    modes.MeanShift().fit(points[:100])
    for what, sigma in (("bandwidths of 1 and 2", 1.0), ("each with its own bandwidth", None)):
        ours = modes.MeanShift(sigma)
        theirs = MeanShift(bandwidth=sigma and FLAT_RADIUS * sigma, bin_seeding=True)
        times = seconds(functools.partial(ours.fit, points), 3), seconds(functools.partial(theirs.fit, points))
        show_speedup(f"MeanShift, {what}", *times, ">= 15")
    for name in ("r15", "s1"):
        points, truth = table(data(), name)
        ours = modes.MeanShift().fit(points)
        own, matched = (
            adjusted_rand_score(truth, MeanShift(bandwidth=radius, bin_seeding=True).fit_predict(points))
            for radius in (None, FLAT_RADIUS * ours.bandwidth_)
        )
        detail = f"scikit-learn: {own:.3f} by its own bandwidth, {matched:.3f} by ours"
        score = round(adjusted_rand_score(truth, ours.labels_), 3)
        show(f"{name}: adjusted Rand index", score, f">= {max(own, matched):.3f}", detail)


def _denoised(filtered: Callable[..., np.ndarray], settings: Iterable[tuple[float, ...]]) -> tuple[float, tuple]:
    """Return the PSNR on val at the setting that is best on train, and that setting."""

    def psnr(setting: tuple[float, ...], count: int, split: str) -> float:
        rng, scores = np.random.default_rng(0), []
        for clean in photographs(count, split):
            noisy = np.rint(clean + rng.normal(0, NOISE, clean.shape)).clip(0, 255).astype(np.uint8)
            scores.append(cv2.PSNR(clean, filtered(noisy, *setting)))
        return float(np.mean(scores))

    best = max(settings, key=lambda setting: psnr(setting, 5, "train"))
    return psnr(best, 25, "val"), best


def flatten() -> None:
    images = photographs(10)
    show_speedup("flatten, 481 x 321", mean_seconds(segmenter.flatten, images), mean_seconds(opencv, images), ">= 5")
    harvesters = read(data() / "paintings" / "bruegel-the-harvesters.jpg")
    times = (seconds(functools.partial(work, harvesters)) for work in (segmenter.flatten, opencv))
    show_speedup("flatten, the Harvesters", *times, ">= 5")
    theirs, their_best = _denoised(
        lambda image, *radii: cv2.pyrMeanShiftFiltering(image, *radii[:2], maxLevel=radii[2]),
        itertools.product((1, 2, 3, 4), (40, 45, 50, 55, 60, 70), (0, 1)),
    )
    ours, our_best = _denoised(
        lambda image, pixels, color: segmenter.flatten(image, pixels / max(image.shape), color),
        itertools.product((0.7, 0.85, 1, 1.4), (5, 6, 7.5, 9)),
    )
    detail = f"{ours:.2f} at {our_best} against {theirs:.2f} at {their_best}"
    show("flatten: dB of PSNR over OpenCV, noise of 15", round(ours - theirs, 2), ">= 0.5", detail)


def run() -> None:
    estimator()
    flatten()
