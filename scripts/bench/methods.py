"""Each method on posters at bandwidths 0.1 and 8: agreement with exact mean shift, and speed."""

import functools

import numpy as np
from skimage.color import rgb2lab
from sklearn.cluster import MeanShift

import segmenter
from bench.common import mean_seconds, opencv, photographs, seconds, show, show_speedup
from segmenter import modes
from segmenter.modes.climbing import climb, distinct_modes
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate
from segmenter.settings.methods import METHODS
from tests.support.scenes import agreement

SETTINGS = {"style": "poster", "spatial_bandwidth": 0.1, "range_bandwidth": 8, "smooth": 0}
SAMPLE = 160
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
    cloud = make_cloud(points, np.ones(len(points)), np.ones(5))
    sample = np.random.default_rng(0).choice(len(points), SAMPLE, replace=False)
    density = estimate(cloud.points, cloud.weights, 5)
    return sample, distinct_modes(density, climb(density, cloud.points[sample], 2000)[0], 2000)[0]


def measure(images: list[np.ndarray], references: list, **options: object) -> tuple[float, float]:
    work = functools.partial(segmenter.segment, **SETTINGS, **options)
    shares = [
        agreement(work(image).labels.ravel()[at], truth) for image, (at, truth) in zip(images, references, strict=True)
    ]
    return 100 * float(np.mean(shares)), mean_seconds(work, images)


def run() -> None:
    images = photographs(50)
    references = [reference(image) for image in images]
    peer = mean_seconds(opencv, images)
    for method in (name for name in METHODS if name != "exact"):
        share, time = measure(images, references, method=method)
        show(f"{method}: % of pixels as exact", round(share, 1), ">= 95" if method in CONTROLS else "")
        show_speedup(f"{method}: against pyrMeanShiftFiltering", time, peer, ">= 4")
    for method, (control, values) in CONTROLS.items():
        for value in values:
            share, time = measure(images[::2], references[::2], method=method, **{control: value})
            show(f"{method}, {control} {value}: % error", round(100 - share, 1), "", f"{time * 1000:.0f} ms")
    # Its flat kernel needs a radius of about two sigmas to smooth as much.
    time = seconds(lambda: MeanShift(bandwidth=2, bin_seeding=True).fit(features(images[0])))
    show("scikit-learn's MeanShift, one image: seconds", round(time, 1))
    rng = np.random.default_rng(0)
    points = rng.normal(size=(100_000, 3)) + rng.uniform(0, 60, (30, 3))[rng.integers(30, size=100_000)]
    for method in (name for name in METHODS if name != "exact"):
        time = seconds(functools.partial(modes.cluster, points, 1, method))
        show(f"{method}: seconds for 100,000 points in 3-D", round(time, 2))
