"""Palettes beside Color Thief, Pylette and k-means in CIELAB."""

import csv
import io
import warnings

import numpy as np
from colorthief import ColorThief
from PIL import Image
from pylette import extract_colors
from scipy.spatial.distance import cdist
from scoring import accents, artwork, pigments
from sklearn.cluster import KMeans

import segmenter
from bench.common import data, seconds, seconds_now_and_released, show, show_speedup
from segmenter.imaging.color.cielab import to_lab, to_rgb

SEEDS = range(100)
UNTUNED = np.s_[1::2]
"""The colour names that no rule was chosen on."""


def sampled_lab(rgb: np.ndarray) -> np.ndarray:
    return to_lab(np.random.default_rng(0).choice(rgb.reshape(-1, 3), 30_000))


def k_means(rgb: np.ndarray, count: int) -> np.ndarray:
    found = KMeans(count, n_init=3, random_state=0).fit(sampled_lab(rgb))
    return to_rgb(found.cluster_centers_[np.argsort(-np.bincount(found.labels_))])


def color_thief(rgb: np.ndarray, count: int) -> list:
    file = io.BytesIO()
    Image.fromarray(rgb).save(file, "BMP")
    return ColorThief(file).get_palette(count + (count > 7))[:count]  # Above 7 it returns one fewer than asked.


def pylette(rgb: np.ndarray, count: int) -> list:
    return [color.rgb for color in extract_colors(rgb, palette_size=count).colors]


def ours(method: str) -> pigments.Extract:
    return lambda rgb, count: [swatch.rgb for swatch in segmenter.extract_palette(rgb, count, method)]


def misfit(rgb: np.ndarray, swatches: list) -> float:
    return cdist(sampled_lab(rgb), to_lab(np.array(swatches))).min(axis=1).mean()


def quality() -> None:
    paintings = [segmenter.load_image(path).rgb for path in sorted((data() / "paintings").glob("*.jpg"))]
    best = np.array([misfit(rgb, k_means(rgb, 8)) for rgb in paintings])
    peers = {"k-means": k_means, "Color Thief": color_thief, "Pylette": pylette}
    for name, extract in ({method: ours(method) for method in ("auto", "hmac", "kmodes")} | peers).items():
        found = pigments.score(extract, SEEDS)
        fits = np.array([misfit(rgb, extract(rgb, 8)) for rgb in paintings]) / best
        targets = (">= 0.975", ">= 0.92", "<= 1.08") if name == "auto" else ("", "", "")
        show(f"{name}: pigments", round(found.pigments, 3), targets[0])
        show(f"{name}: accents", round(found.accents, 3), targets[1])
        show(f"{name}: fit against k-means", round(fits.mean(), 3), targets[2])
    sunrise = segmenter.extract_palette(data() / "paintings" / "monet-impression-sunrise.jpg")
    show("Impression, Sunrise: highest a*", round(max(swatch.lab[1] for swatch in sunrise)), ">= 25")


def photographs() -> None:
    show("auto: accents on subjects", round(accents.score(ours("auto"), "val"), 3))


def steadiness() -> None:
    means, swaps = artwork.drift_scores(ours("auto"))
    show("mean move of a swatch", round(means.mean(), 2), "<= 1")
    show("copies with a swap", round(swaps.mean(), 3), "<= 0.06")
    show("largest move in a mirrored or turned copy", means[..., :2].max(), "<= 0")


def titles() -> None:
    rows = list(csv.DictReader((data() / "tables" / "xkcd-colour-names.csv").read_text("utf-8").splitlines()))
    swatches = (segmenter.Swatch(tuple(bytes.fromhex(row["hex"][1:])), 0) for row in rows)
    held = np.array([row["name"].split()[-1] in one.title.split() for row, one in zip(rows, swatches, strict=True)])
    show("titles that hold people's basic word", round(held.mean(), 3), ">= 0.8", f"untuned {held[UNTUNED].mean():.3f}")


def speed() -> None:
    for name in ("bruegel-the-harvesters", "monet-impression-sunrise"):
        path = str(data() / "paintings" / f"{name}.jpg")
        timing = f"import segmenter; work = lambda: segmenter.extract_palette({path!r})"
        show_speedup(f"{name}, against the release", *seconds_now_and_released(timing), ">= 1")
    path = str(data() / "paintings" / "bruegel-the-harvesters.jpg")
    time = seconds(lambda: segmenter.extract_palette(path), 7)
    show_speedup("Harvesters, against Color Thief", time, seconds(lambda: ColorThief(path).get_palette(8), 3), ">= 8")
    show_speedup("Harvesters, against Pylette", time, seconds(lambda: extract_colors(path, palette_size=8), 7), ">= 1")


def run() -> None:
    warnings.simplefilter("ignore")
    for part in (quality, photographs, steadiness, titles, speed):
        part()
