"""Compile every kernel ahead of its first use, by doing each job once on a small picture.

`python -m segmenter.warmup` runs it. The app starts that in the background, and scripts/run as part of its set-up.
"""

import os
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import segmenter
from segmenter.cutout.deep.likeness import Likeness
from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import BLOCKS, HEADS, WIDTH
from segmenter.imaging.color.matrices import light_tables
from segmenter.imaging.color.spaces import DISPLAY_P3, profile_of
from segmenter.runtime.code_cache import digest, read_entry, write_entry
from segmenter.runtime.jit import code_folder
from segmenter.runtime.resources import collect_garbage_seldom
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import make_settings
from segmenter.styles import deep_regions
from segmenter.styles.superpixels import find_superpixels

NICENESS = 15
GRID = 4, 6
LARGE = 14
"""So many times the small picture's size takes the paths that only large pictures do."""


def _pictures() -> tuple[np.ndarray, np.ndarray]:
    """Return a noisy picture like a photograph, and flat art with transparency."""
    rows, columns = np.indices((60, 84))
    inside = np.clip(20.5 - np.hypot(rows - 28, columns - 36), 0, 1)[..., None]
    art = inside * [210, 60, 40] + (1 - inside) * np.where(columns[..., None] > 66, [240, 220, 90], [30, 80, 160])
    photo = art * (0.6 + rows[..., None] / 160) + np.random.default_rng(0).normal(0, 6, art.shape)
    opacity = np.clip(64 * (38 - np.hypot(rows - 30, columns - 44)), 0, 255)
    return photo.clip(0, 255).astype(np.uint8), np.dstack([art, opacity]).astype(np.uint8)


def _jobs(image: np.ndarray, folder: str) -> Iterator[object]:
    """Go through the jobs in the order in which people are likely to want them."""
    yield segmenter.extract_palette(image, 8).repaint(image)
    yield segmenter.cut_out(image, keep=[(image.shape[1] // 2, len(image) // 2)]).rgba
    marks = np.zeros(image.shape[:2], np.uint8)
    marks[28, 30:40], marks[30, 60:70] = 1, 2
    yield segmenter.teach([(image, marks)], features="basic").classify(image)
    for style in ("regions", "shapes", "tones", "poster"):
        result = segmenter.segment(image, style=style, segments=4)
        yield result.cut(None)
        yield segmenter.save_result(result, folder, exports="all")


def _deep_jobs(image: np.ndarray) -> Iterator[object]:
    """Noise stands in for the tokens, so this needs no model."""
    rng = np.random.default_rng(0)
    tokens = Tokens(rng.random((*GRID, len(BLOCKS), WIDTH), np.float32), rng.random((*GRID, HEADS), np.float32))
    yield deep_regions.merge(find_superpixels(segmenter.Picture(image), make_settings({})), tokens)
    yield Likeness(tokens).compare(np.ones(np.prod(GRID)), np.ones(np.prod(GRID), np.bool_))


def _large_jobs(art: np.ndarray) -> Iterator[object]:
    large = art.repeat(LARGE, axis=0).repeat(LARGE, axis=1)
    yield segmenter.cut_out(large, keep=[(large.shape[1] // 2, len(large) // 2)])
    yield segmenter.segment(large, style="poster")
    yield segmenter.segment(large[..., :3].repeat(2, axis=1))


def _choices(photo: np.ndarray) -> Iterator[object]:
    small = photo[::3, ::3]
    for method in METHODS:
        yield segmenter.segment(small, method=method)
        yield segmenter.segment(small, method=method, style="poster", range_bandwidth="auto", smooth_radius=2)
    hierarchy = segmenter.modes.cluster(small.reshape(-1, 3), 20, "hmac").hierarchy
    yield hierarchy and hierarchy.ridgeline(0, 0)
    yield segmenter.flatten(photo.repeat(2, axis=1), 0.1)
    yield segmenter.modes.cluster(small.reshape(-1, 3), 20, trajectories=1)
    yield segmenter.modes.cluster(small.reshape(-1, 3), 20, sparse=True)
    yield segmenter.modes.track([photo, photo], (20, 10, 30, 30))
    yield segmenter.modes.mode_test(photo[0, :, 0], 1, resamples=1, test="excess_mass")
    yield light_tables(profile_of(DISPLAY_P3))
    for method in ("hmac", "kmodes"):
        yield segmenter.extract_palette(photo, 4, method, trim=True, skip_white=True)


def compile_all() -> None:
    collect_garbage_seldom()
    photo, art = _pictures()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for steps in (_jobs(photo, folder), _deep_jobs(photo), _large_jobs(art), _jobs(art, folder), _choices(photo)):
            list(steps)


def main() -> None:
    """Do nothing if this very source has been compiled, or if there is nowhere to keep the result."""
    folder = code_folder()
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    stamp = folder / f"complete-{digest(*map(Path.read_bytes, sources))}" if folder else None
    if stamp and read_entry(stamp) is None:
        if hasattr(os, "nice"):
            os.nice(NICENESS)
        compile_all()
        write_entry(stamp, b"")


if __name__ == "__main__":
    main()
