"""`MeanShift` with no bandwidth, the choice of neighbours, and sparse EM."""

import functools

import cv2
import numpy as np
from sklearn.metrics import adjusted_rand_score

from bench.common import data, photographs, seconds, show, show_speedup
from segmenter import modes
from segmenter.imaging.color.cielab import image_to_lab
from tests.support.scenes import ring, table

FIRST_SEED, SAMPLES = 5000, 40
"""The thresholds of `modes/humps.py` were chosen on earlier seeds."""
SMALL = 120, 80


def _share_with(count: int, dimensions: int, gap: float) -> float:
    offsets = np.outer(np.arange(500) % 2 * gap, np.eye(dimensions)[0])
    samples = (np.random.default_rng(FIRST_SEED + seed).normal(offsets) for seed in range(SAMPLES))
    return 100 * np.mean([len(modes.MeanShift().fit(points).cluster_centers_) == count for points in samples])


def _sparse_em(name: str, clouds: list[np.ndarray], bandwidth: object) -> None:
    found, times = {False: [], True: []}, {False: 0.0, True: 0.0}
    for points in clouds:
        for sparse, results in found.items():
            modes.cluster(points[:20], bandwidth, sparse=sparse)
            work = functools.partial(modes.cluster, points, bandwidth, sparse=sparse)
            times[sparse] += seconds(lambda: results.append(work()), 1)  # noqa: B023
    pairs = list(zip(*found.values(), strict=True))
    show_speedup(f"sparse EM, {name}", times[True], times[False])
    counts = " and ".join(str(sum(len(one.modes) for one in results)) for results in found.values())
    agreement = np.mean([adjusted_rand_score(plain.labels, sparse.labels) for plain, sparse in pairs])
    show("  adjusted Rand index with plain steps", round(agreement, 4), detail=f"{counts} modes")


def run() -> None:
    for dimensions in range(1, 6):
        show(f"one normal in {dimensions} dimensions: % with one cluster", _share_with(1, dimensions, 0), ">= 90")
    for gap in (3, 4):
        show(f"two normals {gap} sigmas apart: % with two clusters", _share_with(2, 2, gap))
    for name in ("r15", "s1"):
        points = table(data(), name)[0]
        found = modes.MeanShift().fit(np.vstack([points, 1000 * points.max(axis=0)]))
        show(f"{name} and a far outlier: clusters, of 16", len(found.cluster_centers_))
    choices = [modes.suggest_neighbours(ring(seed)[0], 0.3, local_mean=True) for seed in range(3)]
    counts = [int(choice.counts[choice.score.argmax()]) for choice in choices]
    show(
        "ring: the local mean's neighbours",
        np.median([one.neighbours for one in choices]),
        detail=f"clusters {counts}",
    )

    places = np.indices(SMALL[::-1]).reshape(2, -1).T
    pixels = [image_to_lab(cv2.resize(rgb, SMALL, interpolation=cv2.INTER_AREA)) for rgb in photographs(6)]
    clouds = [np.column_stack([places, lab.reshape(-1, 3)]) for lab in pixels]
    _sparse_em("pixels, as for a poster", clouds, [30, 30, 3, 3, 3])
    _sparse_em("pixels, at a narrow reach", clouds, [5, 5, 6, 6, 6])
    _sparse_em("S1", [table(data(), "s1")[0]] * 5, 25_000)
