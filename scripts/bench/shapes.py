"""Flat art from paintings, and traces of logos beside vtracer."""

import gzip
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

import segmenter
from bench.common import data, measured_command, scorer, seconds, show

UNTUNED = np.s_[1::2]
"""The paintings and the logos that no constant was chosen on."""
JPEG_QUALITY = 85


def linked(paths: list[Path], folder: Path) -> Path:
    folder.mkdir(parents=True)
    for path in paths:
        (folder / path.name).symlink_to(path)
    return folder


def flattened(rgb: np.ndarray) -> np.ndarray:
    result = segmenter.segment(rgb, style="shapes", segments=8)
    return result.colors[result.labels - 1]


def paintings(folder: Path) -> None:
    untuned = linked(sorted((data() / "paintings").glob("*.jpg"))[UNTUNED], folder / "paintings").parent
    scores = (scorer("artwork").shape_score(flattened, root) for root in (data(), untuned))
    names = ("error against k-means", "worst error", "shapes")
    targets = ("<= 1.22", "<= 1.4", "<= 400")
    for name, target, whole, half in zip(names, targets, *scores, strict=True):
        show(f"8 colours: {name}", round(whole, 3), target, f"untuned {half:.4g}")


def on_white(image: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)


def traced(trace: Callable[[Path], str], folder: Path, compressed: bool) -> np.ndarray:
    """As the scorer's `score`, but for each logo, and perhaps from a JPEG on white: percent wrong, and size."""
    tracing, rows = scorer("tracing"), []
    for path in sorted((data() / "vectors").glob("*.svg")):
        original = path.read_text("utf-8")
        sent = folder / f"{trace.__name__}.{'jpg' if compressed else 'png'}"
        small, wanted = (tracing.render(original, side) for side in (tracing.SMALL, tracing.LARGE))
        (on_white(small).convert("RGB") if compressed else small).save(sent, quality=JPEG_QUALITY)
        document = trace(sent)
        found = tracing.render(document, tracing.LARGE).resize(wanted.size)
        gaps = np.abs(tracing.on_grey(found) - tracing.on_grey(on_white(wanted) if compressed else wanted))
        ours, theirs = (len(gzip.compress(text.encode())) for text in (document, original))
        rows.append((100 * (gaps.max(axis=2) > tracing.WRONG).mean(), ours / theirs))
    return np.array(rows).T


def logos(folder: Path) -> None:
    tracing = scorer("tracing")
    (wrong, sizes), (peer_wrong, peer_sizes) = (traced(one, folder, False) for one in (tracing.ours, tracing.peer))
    detail = f"untuned {wrong[UNTUNED].mean():.3f}; vtracer {peer_wrong.mean():.2f}"
    show("tracing: percent of pixels wrong", round(wrong.mean(), 3), "<= 0.35", detail)
    detail = f"untuned {np.median(sizes[UNTUNED]):.2f}; vtracer {np.median(peer_sizes):.1f}"
    show("tracing: size against the original", round(np.median(sizes), 2), "<= 2.5", detail)
    wrong, peer_wrong = (traced(one, folder, True)[0] for one in (tracing.ours, tracing.peer))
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
    for part in (harvesters, paintings, logos):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
