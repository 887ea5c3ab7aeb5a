"""Each method on posters at bandwidths 0.1 and 8: agreement with exact mean shift, and speed."""

import functools

import cv2
import numpy as np
from skimage.color import rgb2lab

import segmenter
from bench.common import mean_seconds, photographs, seconds, show, show_speedup
from bench.peers import opencv
from segmenter import modes
from segmenter.comparison.agreement import exact_basins, matched_share
from segmenter.modes.cloud import make_cloud
from segmenter.settings.methods import METHODS

SETTINGS = {"style": "poster", "spatial_bandwidth": 0.1, "range_bandwidth": 8, "smooth": 0}
IMAGES, SAMPLE = 50, 160
TIMED = 4
"""Every so-manieth image is timed."""
CONTROLS = {
    "mopup": ("tube_radius", (0.3, 0.6, 1, 2)),
    "discretized": ("cell_size", (0.25, 0.5, 1, 2)),
    "agglomerative": ("cover", (0.2, 0.45, 0.7, 1)),
}


def features(image: np.ndarray) -> np.ndarray:
    """Return every pixel's position and colour, in bandwidths."""
    y, x = np.indices(image.shape[:2]) / (SETTINGS["spatial_bandwidth"] * max(image.shape))
    return np.dstack([x, y, rgb2lab(image) / SETTINGS["range_bandwidth"]]).reshape(-1, 5)


def reference(image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a random sample of pixels, and their basins in the density of all pixels."""
    points = features(image)
    cloud = make_cloud(points, np.ones(len(points)), np.ones(5), reach=5)
    sample = np.random.default_rng(0).choice(len(points), SAMPLE, replace=False)
    return sample, exact_basins(cloud, sample, 2000)


def measure(images: list[np.ndarray], references: list, **options: object) -> tuple[np.ndarray, float]:
    """Return the percentage of each image's pixels that are labelled as by exact, and the mean time."""
    work = functools.partial(segmenter.segment, **SETTINGS, **options)
    shares = [
        matched_share(work(image).labels.ravel()[at], truth)
        for image, (at, truth) in zip(images, references, strict=True)
    ]
    return 100 * np.array(shares), mean_seconds(work, images[::TIMED])


def sized(images: list[np.ndarray]) -> dict[str, list[np.ndarray]]:
    halves = [cv2.resize(one, (one.shape[1] // 2, len(one) // 2), interpolation=cv2.INTER_AREA) for one in images]
    return {"240 x 160": halves, "481 x 321": images}


def fidelity() -> None:
    for size, images in sized(photographs(IMAGES)).items():
        references = list(map(reference, images))
        peer = mean_seconds(opencv, images[::TIMED])
        for method in CONTROLS:
            shares, time = measure(images, references, method=method)
            show(f"{size}, {method}: % of pixels as exact", shares.mean().round(1), ">= 97")
            show(f"{size}, {method}: the worst image", shares.min().round(1), ">= 88", f"{(shares < 88).sum()} below")
            show_speedup(f"{size}, {method}: against OpenCV", time, peer, ">= 4")


def others() -> None:
    images = sized(photographs(IMAGES))["240 x 160"][::2]
    references = list(map(reference, images))
    peer = mean_seconds(opencv, images[::TIMED])
    for method in (name for name in METHODS if name not in (*CONTROLS, "exact")):
        shares, time = measure(images, references, method=method)
        show(f"{method}: % of pixels as exact", shares.mean().round(1), "", f"{peer / time:.1f}x OpenCV")
    for method, (control, values) in CONTROLS.items():
        for value in values:
            shares, time = measure(images, references, method=method, **{control: value})
            show(f"{method}, {control} {value}: % error", round(100 - shares.mean(), 1), "", f"{time * 1000:.0f} ms")


def many_points() -> None:
    rng = np.random.default_rng(0)
    points = rng.normal(size=(100_000, 3)) + rng.uniform(0, 60, (30, 3))[rng.integers(30, size=100_000)]
    for method in (name for name in METHODS if name != "exact"):
        time = seconds(functools.partial(modes.cluster, points, 1, method))
        show(f"{method}: seconds for 100,000 points in 3-D", round(time, 2))


def run() -> None:
    fidelity()
    others()
    many_points()
