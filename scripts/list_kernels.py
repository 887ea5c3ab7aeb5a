#!/usr/bin/env python3
"""Write segmenter/runtime/kernels.jsonl, by doing each job once and noting the kernels that it calls.

Run it after you add a kernel or change the types of its arguments. It needs no model.
"""

import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numba
import numpy as np

import segmenter
from segmenter.cutout.deep.likeness import Likeness
from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS, HEADS, WIDTH
from segmenter.imaging.color.matrices import light_tables
from segmenter.imaging.color.spaces import DISPLAY_P3, profile_of
from segmenter.runtime.jit import Kernel
from segmenter.runtime.kernel_list import PATH, Row, as_text, described, name_of
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import make_settings
from segmenter.styles import deep_regions
from segmenter.styles.superpixels import find_superpixels

PHOTO = Path(__file__).parents[1] / "sample_images" / "coffee.jpg"
GRID = 4, 6
LARGE = 14
"""So many times the small pictures' size takes the paths that only large pictures do."""
STYLES = "regions", "shapes", "tones", "poster"


def _small_pictures() -> tuple[np.ndarray, np.ndarray]:
    """Return a noisy picture like a photograph, and flat art with transparency."""
    rows, columns = np.indices((60, 84))
    inside = np.clip(20.5 - np.hypot(rows - 28, columns - 36), 0, 1)[..., None]
    art = inside * [210, 60, 40] + (1 - inside) * np.where(columns[..., None] > 66, [240, 220, 90], [30, 80, 160])
    photo = art * (0.6 + rows[..., None] / 160) + np.random.default_rng(0).normal(0, 6, art.shape)
    opacity = np.clip(64 * (38 - np.hypot(rows - 30, columns - 44)), 0, 255)
    return photo.clip(0, 255).astype(np.uint8), np.dstack([art, opacity]).astype(np.uint8)


def _cut_out(image: np.ndarray) -> object:
    return segmenter.cut_out(image, keep=[(image.shape[1] // 2, len(image) // 2)]).rgba


def _classify(image: np.ndarray) -> object:
    marks = np.zeros(image.shape[:2], np.uint8)
    marks[28, 30:40], marks[30, 60:70] = 1, 2
    return segmenter.teach([(image, marks)], features="basic").classify(image)


def _deep(image: np.ndarray) -> None:
    """Noise stands in for the tokens."""
    rng = np.random.default_rng(0)
    tokens = Tokens(rng.random((*GRID, len(BLOCKS), WIDTH), np.float32), rng.random((*GRID, HEADS), np.float32))
    deep_regions.merge(find_superpixels(segmenter.Picture(image), make_settings({})), tokens)
    Likeness(tokens).compare(np.ones(np.prod(GRID)), np.ones(np.prod(GRID), np.bool_))


def _other_pictures(folder: str) -> None:
    photo, art = _small_pictures()
    for image in (photo, art):
        segmenter.extract_palette(image, 8).repaint(image)
        _cut_out(image)
        _classify(image)
        for style in STYLES:
            result = segmenter.segment(image, style=style, segments=4)
            result.cut(None)
            segmenter.save_result(result, folder, exports="all")
    large = art.repeat(LARGE, axis=0).repeat(LARGE, axis=1)
    _cut_out(large)
    segmenter.segment(large, style="poster")
    segmenter.segment(large[..., :3].repeat(2, axis=1))
    light_tables(profile_of(DISPLAY_P3))


def _other_choices() -> None:
    photo = _small_pictures()[0]
    small = photo[::3, ::3]
    for method in METHODS:
        segmenter.segment(small, method=method)
        segmenter.segment(small, method=method, style="poster", range_bandwidth="auto", smooth_radius=2)
    for method in ("hmac", "kmodes"):
        segmenter.extract_palette(photo, 4, method, trim=True, skip_white=True)
    segmenter.modes.cluster(small.reshape(-1, 3), 20, "hmac").hierarchy.ridgeline(0, 0)
    segmenter.modes.cluster(small.reshape(-1, 3), 20, trajectories=1)
    segmenter.modes.cluster(small.reshape(-1, 3), 20, sparse=True)
    segmenter.modes.mode_test(photo[0, :, 0], 1, resamples=1, test="excess_mass")
    segmenter.modes.track([photo, photo], (20, 10, 30, 30))


def _jobs(folder: str) -> dict[str, Callable[[], object]]:
    """A command waits for its job's kernels, so each is only what a usual photograph needs."""
    photo = segmenter.load_image(PHOTO).rgb

    def in_style(style: str) -> Callable[[], object]:
        return lambda: segmenter.save_result(segmenter.segment(PHOTO, style=style), folder)

    return {style: in_style(style) for style in STYLES} | {
        "palette": lambda: segmenter.extract_palette(PHOTO, 8),
        "cutout": lambda: _cut_out(photo),
        "classes": lambda: _classify(photo),
        "deep": lambda: _deep(_small_pictures()[0]),
        "flatten": lambda: segmenter.flatten(photo),
        "other": lambda: (_other_pictures(folder), _other_choices()),
    }


def called_kernels() -> list[Row]:
    rows: dict[tuple[str, str], Row] = {}
    call = Kernel.__call__

    def noting(kernel: Kernel, *arguments: Any) -> Any:
        name, kinds = name_of(kernel.py_func), [described(numba.typeof(one)) for one in arguments]
        row = rows.setdefault((name, repr(kinds)), Row(name, [], kinds))
        if job not in row.jobs:
            row.jobs.append(job)
        return call(kernel, *arguments)

    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore"),
        mock.patch.object(Kernel, "__call__", noting),
        mock.patch.dict(os.environ, SEGMENTER_THREADS="1"),  # For a fixed order.
    ):
        for job, work in _jobs(folder).items():  # noqa: B007
            work()
    return list(rows.values())


if __name__ == "__main__":
    PATH.write_text(as_text(called_kernels()), "utf-8")
