"""Tune the constants in segmenter/palette/extraction/tuning.py by an evolution strategy, and print them.

It uses pigment canvases from seed 1000, every second painting with four crops of each, and those with a small accent
painted in, and training photographs with an accent on the subject. The benchmark reports on other canvases and
photographs. It takes about 10 minutes.
"""

import argparse
import io
import multiprocessing
from typing import NamedTuple

import cv2
import numpy as np
from bench.common import data
from PIL import Image
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scoring import accents, artwork
from scoring.pigments import paint, recovered
from sklearn.cluster import KMeans

from segmenter import Picture
from segmenter.imaging.color.cielab import to_lab, to_rgb
from segmenter.palette.extraction.averaging import average, averaged_shape
from segmenter.palette.extraction.cells import gather, unrest_of
from segmenter.palette.extraction.choosing import choose
from segmenter.palette.extraction.salience import salience_of
from segmenter.palette.extraction.tuning import TUNED, Tuning

CANVASES = range(1000, 1080)
PHOTOGRAPHS = np.s_[::5]
POPULATION, PARENTS = 8, 3
FIRST_STEP, NARROWING = 0.3, 0.9
"""The spread of a generation in the logarithm of each constant, and its factor from one to the next."""
AIMS = {
    "missed pigments": 0.02,
    "missed accents": 0.06,
    "misfit": 0.055,
    "move": 1.5,
    "swaps": 0.12,
    "missed dots": 0.09,
    "missed on subjects": 0.25,
}
"""The loss is the sum of the squares of each figure as a share of its aim. Moves and swaps are of the copies that
can differ: trimmed, halved and resaved. Their aims are loose, since a few chance ties sway them."""
DOT_GAP = 25, 45
"""In CIELAB units: how far a painted-in accent lies from all but a five-hundredth of the picture."""
NO_LOCKS = np.empty((0, 3))


class Averaged(NamedTuple):
    lab: np.ndarray
    unrest: np.ndarray
    salience: np.ndarray


class Painting(NamedTuple):
    copies: list[Averaged]  # the first is the painting itself
    pixels: np.ndarray
    k_means_error: float
    dotted: Averaged
    dot: np.ndarray


def averaged(rgb: np.ndarray) -> Averaged:
    picture = Picture(np.ascontiguousarray(rgb))
    lab = cv2.cvtColor(average(picture, averaged_shape(picture))[..., :3].copy(), cv2.COLOR_RGB2Lab)
    opacity = np.ones(lab.shape[:2])
    return Averaged(lab.reshape(-1, 3), unrest_of(lab, opacity > 0).ravel(), salience_of(lab, opacity).ravel())


def with_dot(rgb: np.ndarray, pixels: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Paint a disc of 0.1 to 0.3% of the area, with the picture's own texture. Also return its colour."""
    colors = rng.integers(0, 256, (400, 3))
    gaps = np.quantile(cdist(to_lab(colors), pixels), 0.002, axis=1)
    color = colors[((DOT_GAP[0] < gaps) & (gaps < DOT_GAP[1])).argmax()]
    radius = round(np.sqrt(rng.uniform(0.001, 0.003) * rgb[..., 0].size / np.pi))
    centre = rng.integers(radius, min(rgb.shape[:2]) - radius, 2).tolist()
    inside = cv2.circle(np.zeros(rgb.shape[:2], np.uint8), centre, radius, 1, -1) > 0
    texture = rgb - cv2.GaussianBlur(rgb, (0, 0), radius / 2).astype(float)
    return np.where(inside[..., None], (color + texture).clip(0, 255), rgb).astype(np.uint8), to_lab(color)


def painting(rgb: np.ndarray, rng: np.random.Generator) -> Painting:
    pixels = to_lab(rng.choice(rgb.reshape(-1, 3), 10_000))
    means = KMeans(8, n_init=3, random_state=0).fit(pixels).cluster_centers_
    copies = [averaged(one) for one in (rgb, *artwork.copies(rgb)[2:])]
    dotted, dot = with_dot(rgb, pixels, rng)
    return Painting(copies, pixels, cdist(pixels, means).min(axis=1).mean(), averaged(dotted), dot)


def load() -> tuple[list[tuple[Averaged, np.ndarray]], list[Painting], list[tuple[Averaged, np.ndarray]]]:
    rng = np.random.default_rng(0)
    canvases = [(averaged(Image.open(io.BytesIO(jpeg))), pigments) for jpeg, pigments in map(paint, CANVASES)]
    paintings = []
    for rgb in list(artwork.paintings(1600, data()))[::2]:
        rows, columns = (side * 3 // 5 for side in rgb.shape[:2])
        parts = rgb, rgb[:rows], rgb[-rows:], rgb[:, :columns], rgb[:, -columns:]
        paintings += [painting(np.ascontiguousarray(part), rng) for part in parts]
    return canvases, paintings, [(averaged(rgb), accent) for rgb, accent in accents.cases("train", PHOTOGRAPHS)]


def palettes(picture: Averaged, counts: tuple[int, ...], tuning: Tuning) -> list[np.ndarray]:
    colors = gather(picture.lab, np.ones(len(picture.lab)), picture.unrest, picture.salience, tuning)
    return [choose(colors, count, NO_LOCKS, tuning) for count in counts]


def figures(tuning: Tuning) -> dict[str, float]:
    canvases, paintings, photographs = cases
    found = [
        recovered(to_rgb(palettes(canvas, (len(pigments),), tuning)[0]), pigments) for canvas, pigments in canvases
    ]
    fits, moves, dots = [], [], []
    for one in paintings:
        first, *others = (palettes(copy, (5, 8), tuning) for copy in one.copies)
        fits.append(cdist(one.pixels, first[-1]).min(axis=1).mean() / one.k_means_error)
        gaps = [cdist(own, copied) for other in others for own, copied in zip(first, other, strict=True)]
        moves += [matrix[linear_sum_assignment(matrix)] for matrix in gaps]
        dots.append(cdist([one.dot], palettes(one.dotted, (8,), tuning)[0]).min())
    on_subjects = [accents.is_found(accent, palettes(photo, (8,), tuning)[0]) for photo, accent in photographs]
    swap = artwork.SWAP
    return {
        "missed pigments": 1 - np.concatenate(found).mean(),
        "missed accents": 1 - np.mean([one[-2:] for one in found]),
        "misfit": np.mean(fits) - 1,
        "move": np.mean([move.mean() for move in moves]),
        "swaps": np.mean([move.max() > swap for move in moves]),
        "missed dots": np.mean(np.array(dots) > swap),
        "missed on subjects": 1 - np.mean(on_subjects),
    }


def share_cases(loaded: object) -> None:
    global cases
    cases = loaded


def as_tuning(logarithms: np.ndarray) -> Tuning:
    return Tuning(*(float(f"{value:.2g}") for value in np.exp(logarithms)))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("generations", type=int, nargs="?", default=5)


def run(arguments: argparse.Namespace) -> None:
    rng, middle = np.random.default_rng(0), np.log(TUNED)
    with multiprocessing.get_context("spawn").Pool(initializer=share_cases, initargs=(load(),)) as pool:
        for generation in range(arguments.generations):
            steps = rng.normal(0, FIRST_STEP * NARROWING**generation, (POPULATION // 2, len(middle)))
            trials = np.vstack([middle + steps, middle - steps])
            results = pool.map(figures, map(as_tuning, trials))
            losses = [sum((max(result[name], 0) / aim) ** 2 for name, aim in AIMS.items()) for result in results]
            middle = trials[np.argsort(losses)[:PARENTS]].mean(axis=0)
            print(
                f"generation {generation}: median loss {np.median(losses):.2f}, around {tuple(as_tuning(middle))}",
                flush=True,
            )
        print(as_tuning(middle), pool.apply(figures, (as_tuning(middle),)), sep="\n")
