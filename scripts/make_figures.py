#!/usr/bin/env python3
"""Draw the pictures of docs/methods.md."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import segmenter
from segmenter.settings.methods import METHODS

ROOT = Path(__file__).resolve().parents[1]
FONT = ImageFont.load_default(15)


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


def methods() -> None:
    image = sample("coffee.jpg", (270, 180))
    tiles = {"original": image}
    for method in METHODS:
        result = segmenter.segment(image, method=method, style="poster", spatial_bandwidth=0.1, range_bandwidth=6)
        tiles[f"{method}: {result.count} segments"] = flat(result)
    sheet(tiles, 3, "methods.jpg")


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
    methods()
    bandwidths()
    tones()
