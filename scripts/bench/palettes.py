"""Palettes beside Color Thief, Pylette and k-means in CIELAB."""

import io
import warnings

import cv2
import numpy as np
from colorthief import ColorThief
from PIL import Image
from pylette import extract_colors
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

import segmenter
from bench.common import data, scorer, seconds, show, show_speedup
from segmenter.imaging.color import to_lab, to_rgb

SEEDS = range(100)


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


def ours(method: str):
    return lambda rgb, count: [swatch.rgb for swatch in segmenter.extract_palette(rgb, count, method)]


def misfit(rgb: np.ndarray, swatches: list) -> float:
    return cdist(sampled_lab(rgb), to_lab(np.array(swatches))).min(axis=1).mean()


def run() -> None:
    warnings.simplefilter("ignore")
    paintings = {path.stem: segmenter.load_image(path).rgb for path in sorted((data() / "paintings").glob("*.jpg"))}
    best = [misfit(rgb, k_means(rgb, 8)) for rgb in paintings.values()]
    peers = {"k-means": k_means, "Color Thief": color_thief, "Pylette": pylette}
    for name, extract in ({method: ours(method) for method in ("auto", "hmac", "kmodes")} | peers).items():
        figures = (
            *scorer("pigments").score(extract, SEEDS),
            np.mean([misfit(rgb, extract(rgb, 8)) for rgb in paintings.values()] / np.array(best)),
        )
        for what, figure, target in zip(
            ("pigments", "accents", "fit against k-means"), figures, (">= 0.95", ">= 0.88", "<= 1.12"), strict=True
        ):
            show(f"{name}: {what}", round(figure, 3), target if name == "auto" else "")
    show(
        "Impression, Sunrise: highest a*",
        round(to_lab(ours("auto")(paintings["monet-impression-sunrise"], 8))[:, 1].max()),
        ">= 25",
    )
    gaps = []
    for rgb in paintings.values():
        half = cv2.resize(rgb, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        gaps.append(cdist(*(to_lab(ours("auto")(one, 8)) for one in (rgb, half))).min(axis=1).mean())
    show("half size: mean CIELAB distance to the nearest swatch", round(np.mean(gaps), 1), "", f"worst {max(gaps):.1f}")
    path = str(data() / "paintings" / "bruegel-the-harvesters.jpg")
    time = seconds(lambda: segmenter.extract_palette(path), 7)
    show_speedup(
        "Harvesters from its file, against Color Thief",
        time,
        seconds(lambda: ColorThief(path).get_palette(8), 3),
        ">= 8",
    )
    show_speedup(
        "Harvesters from its file, against Pylette",
        time,
        seconds(lambda: extract_colors(path, palette_size=8), 7),
        ">= 1",
    )
