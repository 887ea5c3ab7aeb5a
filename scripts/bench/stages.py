"""Where a warm `segment` of a 481 x 321 photograph spends its time."""

import cProfile
import os
import pstats
from collections.abc import Callable
from unittest import mock

import numpy as np
from skimage import measure

import segmenter
from bench.common import mean_seconds, photographs, seconds, show, show_speedup
from segmenter.labels.components import components
from segmenter.labels.measures import centroids_and_boxes
from segmenter.modes.density import estimate, step

STAGES = {
    "cells": ["gather_cells"],
    "mean shift": ["seek", "make_cloud"],
    "filter responses": ["filter_responses", "mark_blends", "as_seen"],
    "textons": ["find_textons"],
    "superpixels": ["make_superpixels"],
    "bands": ["form_bands"],
    "graph": ["describe", "find_edges", "build_graph"],
    "merge tree": ["grow_tree"],
    "cut and filter": ["cut"],
}


def against_libraries(images: list[np.ndarray]) -> None:
    """Time each kernel that does what a library could."""
    maps = [segmenter.segment(image).labels for image in images]
    for what, ours, theirs in (
        ("measure.label", components, lambda labels: measure.label(labels, connectivity=2)),
        (
            "regionprops",
            lambda labels: centroids_and_boxes(labels, labels.max() + 1),
            lambda labels: measure.regionprops_table(labels, properties=("centroid", "bbox")),
        ),
    ):
        show_speedup(f"against scikit-image's {what}", mean_seconds(ours, maps, 3), mean_seconds(theirs, maps, 3))


def gain_from_cores(work: Callable[[], object]) -> float:
    with mock.patch.dict(os.environ, SEGMENTER_THREADS="1"):
        alone = seconds(work)
    return alone / seconds(work)


def run() -> None:
    images = photographs(20)
    rng = np.random.default_rng(0)
    against_libraries(images)
    points = rng.random((5000, 5), np.float32)
    density = estimate(points, np.ones(len(points), np.float32), 6)
    jobs = (
        lambda: [segmenter.segment(image) for image in images[::4]],
        lambda: [step(density, points) for _ in range(9)],
    )
    gain, most = np.median([list(map(gain_from_cores, jobs)) for _ in range(21)], axis=0)
    show("gain from all cores", round(gain, 2), ">= 1.6", f"the kernel sum, which is wholly parallel, gains {most:.2f}")
    with mock.patch.dict(os.environ, SEGMENTER_THREADS="1"):
        show(
            "kernel sum on one core: G pairs a second",
            round(len(points) ** 2 / seconds(lambda: step(density, points), 9) / 1e9, 2),
        )
        with cProfile.Profile() as profile:
            for image in images:
                segmenter.segment(image)
    times = {name: row.cumtime for name, row in pstats.Stats(profile).get_stats_profile().func_profiles.items()}
    shares = {stage: 100 * sum(times[name] for name in names) / times["segment"] for stage, names in STAGES.items()}
    for stage, share in (shares | {"colours, borders and the rest": 100 - sum(shares.values())}).items():
        show(f"% on one core: {stage}", round(share))
