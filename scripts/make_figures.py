#!/usr/bin/env python3
"""Draw the README's first picture, and those of docs/methods.md and docs/compare.md. It needs the model."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import segmenter
from segmenter.comparison.sheet import sheet as comparison_sheet
from segmenter.comparison.trials import Comparison
from segmenter.export.pictures import distinct_colors, outlines
from segmenter.settings.comparison import USUAL_METHODS, settings_for
from segmenter.settings.methods import METHODS

ROOT = Path(__file__).resolve().parents[1]
FONT = ImageFont.load_default(15)
JOB_SIZE, TILE_SIZE = (600, 400), (330, 220)
SWATCH_HEIGHT = 64
COMPARISON_WIDTH = 1280
TINT, CLASS_TINT = 0.3, 0.4
STROKE_WIDTH = 6
STROKES = {
    (70, 160, 255): [[(130, 60), (270, 40)], [(350, 200), (390, 300)], [(130, 250), (160, 330)]],
    (255, 170, 30): [[(22, 120), (26, 330)], [(535, 150), (540, 330)], [(419, 200), (419, 340)]],
    (255, 70, 140): [[(302, 140), (302, 350)]],
    (90, 220, 110): [[(90, 386), (215, 368)], [(335, 370), (470, 388)]],
}
"""The colours of sky, towers, rocket and ground, and their lines on the rocket's picture."""


def sheet(tiles: dict[str, np.ndarray], columns: int, name: str) -> None:
    """Save captioned tiles of one size in a grid."""
    height, width = np.add(next(iter(tiles.values())).shape[:2], (30, 8))
    page = Image.new("RGB", (columns * width, -(-len(tiles) // columns) * height), "white")
    for i, (caption, tile) in enumerate(tiles.items()):
        left, top = i % columns * width + 4, i // columns * height
        page.paste(Image.fromarray(tile), (left, top + 24))
        ImageDraw.Draw(page).text((left, top + 4), caption, "black", FONT)
    page.save(ROOT / "docs" / "images" / name, quality=88)


def sample(name: str, size: tuple[int, int]) -> np.ndarray:
    return np.array(Image.open(ROOT / "sample_images" / name).resize(size, Image.Resampling.LANCZOS))


def flat(result: segmenter.Segmentation) -> np.ndarray:
    return result.colors[result.labels - 1]


def palette_tile() -> np.ndarray:
    """The artwork over its swatches."""
    width, height = JOB_SIZE
    tile = sample("harbour.jpg", JOB_SIZE)
    palette = segmenter.extract_palette(ROOT / "sample_images" / "harbour.jpg", 9, sort="lightness")
    colors = np.array([swatch.rgb for swatch in palette], np.uint8)
    tile[height - SWATCH_HEIGHT - 4 :] = 255
    tile[height - SWATCH_HEIGHT :] = colors[np.arange(width) * len(colors) // width]
    return tile


def portrait(scale: int = 1) -> np.ndarray:
    with Image.open(ROOT / "sample_images" / "astronaut.jpg") as whole:
        size = scale * JOB_SIZE[0], scale * JOB_SIZE[1]
        return np.array(whole.resize(size, Image.Resampling.LANCZOS, (0, 0, 512, 341)))


def subject_tile() -> np.ndarray:
    cut = segmenter.cut_out(sample("coffee.jpg", JOB_SIZE), subject=True)
    squares = (np.indices(cut.alpha.shape) // 16).sum(axis=0) % 2
    ground = Image.fromarray(np.uint8(255 - 26 * squares)).convert("RGBA")
    return np.array(Image.alpha_composite(ground, Image.fromarray(cut.rgba)).convert("RGB"))


def classes_tile() -> np.ndarray:
    """The classes as tints, under the strokes that taught them."""
    image, marks = sample("rocket.jpg", JOB_SIZE), Image.new("L", JOB_SIZE)
    for number, strokes in enumerate(STROKES.values(), 1):
        for stroke in strokes:
            ImageDraw.Draw(marks).line(stroke, number, STROKE_WIDTH)
    drawn = np.array(marks)
    colors = np.array([(0, 0, 0), *STROKES])
    labels = segmenter.teach([(image, drawn)]).classify(image).labels
    tinted = (1 - CLASS_TINT) * image + CLASS_TINT * colors[labels]
    return np.where(drawn[..., None], colors[drawn], tinted).astype(np.uint8)


def values_tile() -> np.ndarray:
    study = segmenter.segment(portrait(2), style="tones", segments=4, simplify=0.5)
    return np.array(Image.fromarray(flat(study)).reduce(2))


def flat_art_tile() -> np.ndarray:
    """Worked at twice the size, which gives smooth edges."""
    art = segmenter.segment(portrait(2), style="shapes", segments=16, emphasis=True)
    return np.array(Image.fromarray(flat(art)).reduce(2))


def regions_tile() -> np.ndarray:
    """Each region is tinted, so that it shows at a small size."""
    image = portrait()
    result = segmenter.segment(image, features="deep")
    tinted = (1 - TINT) * image + TINT * distinct_colors(result.count)[result.labels - 1]
    return outlines(result.labels, segmenter.Picture(tinted.astype(np.uint8)))


def jobs() -> None:
    makers = {
        "The subject, with no click": subject_tile,
        "Classes, taught by a few strokes": classes_tile,
        "The palette": palette_tile,
        "Regions": regions_tile,
        "Flat art": flat_art_tile,
        "A value study": values_tile,
    }
    tiles = {name: Image.fromarray(make()).resize(TILE_SIZE, Image.Resampling.LANCZOS) for name, make in makers.items()}
    sheet({name: np.array(tile) for name, tile in tiles.items()}, 3, "jobs.jpg")


def methods() -> None:
    image = sample("coffee.jpg", (270, 180))
    tiles = {"original": image}
    for method in METHODS:
        result = segmenter.segment(image, method=method, style="poster", spatial_bandwidth=0.1, range_bandwidth=6)
        tiles[f"{method}: {result.count} segments"] = flat(result)
    sheet(tiles, 4, "methods.jpg")


def comparison() -> None:
    """What `segmenter compare` draws when it is given no options."""
    compared = Comparison(segmenter.load_image(ROOT / "sample_images" / "coffee.jpg"))
    trials = [compared.trial(settings_for(method, {})) for method in USUAL_METHODS]
    page = Image.fromarray(comparison_sheet(compared.original, trials))
    page.thumbnail((COMPARISON_WIDTH, page.height), Image.Resampling.LANCZOS)
    page.save(ROOT / "docs" / "images" / "compare.jpg", quality=85)


def bandwidths() -> None:
    image = sample("harbour.jpg", (360, 240))
    results = {
        one: segmenter.segment(image, style="poster", spatial_bandwidth=math.inf, range_bandwidth=one)
        for one in (1.5, "auto", 12)
    }
    sheet(
        {f"range_bandwidth={one}: {result.count} segments": flat(result) for one, result in results.items()},
        3,
        "bandwidths.jpg",
    )


def tones() -> None:
    image = sample("astronaut.jpg", (300, 300))
    results = {f"segments={one}": flat(segmenter.segment(image, style="tones", segments=one)) for one in (2, 4)}
    sheet({"original": image, **results}, 3, "tones.jpg")


if __name__ == "__main__":
    jobs()
    methods()
    comparison()
    bandwidths()
    tones()
