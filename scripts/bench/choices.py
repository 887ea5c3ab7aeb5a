"""Choosing the bandwidth, testing the number of modes, and splitting tones."""

import functools
import io
import math
from unittest import mock

import numpy as np
from PIL import Image
from scoring.pigments import paint
from skimage.filters import threshold_multiotsu

import segmenter
from bench.common import data, mean_seconds, photographs, show
from segmenter import modes
from segmenter.modes.univariate.mode_tests import TESTS
from segmenter.styles import tones as tones_style
from tests.support.scenes import ring, tones, wrong_pixels

TONE_SHARES = (0.5, 0.3, 0.2), (0.9, 0.08, 0.02), (0.97, 0.02, 0.01), (0.85, 0.1, 0.04, 0.01)


def clusters_at_the_choice(points: np.ndarray) -> int:
    return len(modes.cluster(points, modes.suggest_bandwidth(points).bandwidth, "blurring").modes)


def mode_tests() -> None:
    """Level and power at 5%, on 200 samples of 200. Then how often each counts the tones of a picture."""
    rng, every = np.random.default_rng(0), np.arange(200)
    samples = {
        "level on a normal": rng.normal(size=(200, 200)),
        "level on a skewed gamma": rng.gamma(3, size=(200, 200)),
        "power on halves 3 apart": rng.normal(size=(200, 200)) + 3 * (every % 2),
        "power on a twentieth 6 apart": rng.normal(size=(200, 200)) + 6 * (every % 20 == 0),
    }
    pictures = [(tones(seed, shares, noise=8)[0], len(shares)) for shares in TONE_SHARES for seed in range(10)]
    for name, test in TESTS.items():
        for what, some in samples.items():
            rejected = [modes.mode_test(one, 1, resamples=99, test=name) <= 0.05 for one in some]
            show(f"{name}: % {what}", 100 * np.mean(rejected))
        with mock.patch.object(tones_style, "TEST", test):
            right = [segmenter.segment(image, style="tones").count == count for image, count in pictures]
        show(f"{name}: % of pictures with their tones counted right", 100 * np.mean(right))


def run() -> None:
    show(
        "ring: samples of 100 with 16 clusters",
        sum(clusters_at_the_choice(ring(seed)[0]) == 16 for seed in range(100)),
        ">= 90",
    )
    for name in ("r15", "s1"):
        points = np.loadtxt(data() / "tables" / f"{name}.csv", delimiter=",", skiprows=1, usecols=(0, 1))
        show(f"{name}: clusters, of 15", clusters_at_the_choice(points))

    canvases = [(np.array(Image.open(io.BytesIO(jpeg))), len(pigments)) for jpeg, pigments in map(paint, range(60))]
    alone = {"style": "poster", "spatial_bandwidth": math.inf}
    close = [
        abs(segmenter.segment(image, range_bandwidth="auto", **alone).count - count) <= 1 for image, count in canvases
    ]
    show("canvases: % within one of their pigments", round(100 * np.mean(close)), ">= 80")
    for what, images, settings in (
        ("canvases", [image for image, _ in canvases[:10]], alone),
        ("regions", photographs(10), {}),
    ):
        auto, plain = (
            mean_seconds(functools.partial(segmenter.segment, range_bandwidth=one, **settings), images)
            for one in ("auto", None)
        )
        show(f"{what}: time with auto, against without", round(auto / plain, 1), "<= 10")

    mode_tests()

    for shares in TONE_SHARES:
        cases = [tones(seed, shares, noise=8) for seed in range(10)]
        counted = np.mean([segmenter.segment(image, style="tones").count == len(shares) for image, _ in cases])
        ours, otsu = (
            np.mean([wrong_pixels(split(image), truth)[1].min() for image, truth in cases])
            for split in (
                lambda image: segmenter.segment(image, style="tones", segments=len(shares), smooth=0).labels,  # noqa: B023
                lambda image: np.digitize(image, threshold_multiotsu(image, len(shares)), right=True),  # noqa: B023
            )
        )
        show(
            f"tones {shares}: worst tone's IoU",
            round(ours, 3),
            "",
            f"multi-Otsu {otsu:.3f}; count right in {counted:.0%}",
        )
