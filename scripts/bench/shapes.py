"""Flat art from paintings, and traces of logos beside vtracer."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from PIL import Image
from scoring import artwork, tracing

import segmenter
from bench.common import data, measured_command, seconds, show
from bench.peers import vtracer

UNTUNED = np.s_[1::2]
"""The paintings and the logos that no constant was chosen on."""


def flattened(rgb: np.ndarray) -> np.ndarray:
    result = segmenter.segment(rgb, style="shapes", segments=8)
    return result.colors[result.labels - 1]


def traced(picture: Path) -> str:
    segmenter.save_result(segmenter.segment(picture, style="shapes"), picture.parent, exports="svg")
    return picture.with_suffix(".svg").read_text("utf-8")


def paintings() -> None:
    errors, shapes = artwork.shape_scores(flattened)
    for name, values, summary, target in (
        ("error against k-means", errors, np.mean, "<= 1.22"),
        ("worst error", errors, np.max, "<= 1.4"),
        ("shapes", shapes, np.mean, "<= 400"),
    ):
        show(f"8 colours: {name}", round(summary(values), 3), target, f"untuned {summary(values[UNTUNED]):.4g}")


def logos() -> None:
    (wrong, sizes), (peer_wrong, peer_sizes) = map(tracing.scores, (traced, vtracer))
    detail = f"untuned {wrong[UNTUNED].mean():.3f}; vtracer {peer_wrong.mean():.2f}"
    show("tracing: percent of pixels wrong", round(wrong.mean(), 3), "<= 0.35", detail)
    detail = f"untuned {np.median(sizes[UNTUNED]):.2f}; vtracer {np.median(peer_sizes):.1f}"
    show("tracing: size against the original", round(np.median(sizes), 2), "<= 2.5", detail)
    wrong, peer_wrong = (tracing.scores(trace, jpeg=True).wrong for trace in (traced, vtracer))
    untuned = wrong[UNTUNED].mean() / peer_wrong[UNTUNED].mean()
    detail = f"untuned {untuned:.2f}; {wrong.mean():.2f}% against {peer_wrong.mean():.2f}%"
    show("from JPEG: wrong pixels against vtracer's", round(wrong.mean() / peer_wrong.mean(), 2), "<= 0.5", detail)


def harvesters(folder: Path) -> None:
    path = data() / "paintings" / "bruegel-the-harvesters.jpg"

    def to_svg() -> Path:
        return segmenter.save_result(segmenter.segment(path, style="shapes", segments=8), folder, exports="svg")[0]

    show("Harvesters: SVG in kB", round(to_svg().stat().st_size / 1000), "<= 500")
    turns = [(seconds(to_svg), seconds(lambda: Image.open(path).load(), 5)) for _ in range(5)]
    time, decoding = np.median(turns, axis=0)
    show(
        "Harvesters: file to SVG, in JPEG decodes",
        round(time / decoding, 1),
        "<= 30",
        f"{time:.2f} s; {decoding:.3f} s",
    )
    flags = "--style", "shapes", "--segments", 8, "--export", "svg,numbers,layers"
    _, peak = measured_command("segment", path, "-o", folder, *flags)
    limit = 400 + 30 * np.prod(Image.open(path).size) / 1e6
    show("Harvesters: peak MB, with svg, numbers and layers", round(peak), f"<= {limit:.0f}")


def run() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        harvesters(Path(folder))
    paintings()
    logos()
