"""Regions with deep features: agreement with people on BSDS500 val, and what they cost."""

import functools
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from scoring import boundaries, bsds
from scoring.files import listed
from skimage import measure

import segmenter
from bench.common import data, in_grey, mean_seconds, measured_command, photographs, seconds, show, show_speedup
from bench.peers import dinov2, opencv
from bench.quality import show_scores
from segmenter.features.deep import encoder, weights
from segmenter.labels.components import join
from segmenter.regions.adjacency import Graph
from segmenter.regions.deep import tree
from segmenter.regions.deep.model import load_model
from segmenter.regions.ensemble import consensus
from tests.support.scenes import flat_shapes, jpeg, wrong_pixels
from tests.support.vectors import on_ground, render

SMALL_THINGS = 0.001, 0.02
"""The least and the largest share of the picture."""
FOUND = 0.5
"""A region that overlaps a drawn one by more than this has found it."""
LINKAGE_CUT = 0.1
"""The logit at which average linkage covers `train` best."""
COMMAND_ROUNDS = 7
VECTOR_WIDTH, JPEG_QUALITY = 480, 85


def deep(rgb: np.ndarray) -> np.ndarray:
    return segmenter.segment(rgb, features="deep").labels


def basic(rgb: np.ndarray) -> np.ndarray:
    return segmenter.segment(rgb).labels


def things_found(labels: np.ndarray, truth: np.ndarray, least: float, largest: float = 1.0) -> list[bool]:
    """Say whether each connected region of the truth, between two shares of the picture, is found."""
    found, areas = [], np.bincount(labels.ravel())
    for thing in measure.regionprops(measure.label(truth)):
        if least < thing.area / labels.size <= largest:
            shared = np.bincount(labels[thing.slice][thing.image], minlength=len(areas))
            found.append((shared / (thing.area + areas - shared)).max() > FOUND)
    return found


def vector_drawings() -> list[tuple[np.ndarray, np.ndarray]]:
    """Return emoji, flags and logos on white, each with its exact colours as the truth."""
    documents = (path.read_text("utf-8") for path in listed("vectors", "*.svg"))
    pictures = [np.rint(on_ground(render(one, width=VECTOR_WIDTH), 255)).astype(np.uint8) for one in documents]
    return [(rgb, 1 + rgb.astype(np.int32) @ [1, 2**8, 2**16]) for rgb in pictures]


def by_average_linkage(affinities: np.ndarray, areas: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Stand in for `meeting_bandwidths`, with the default cut at LINKAGE_CUT."""
    apart = (1 - affinities.astype(float)).clip(1e-6, 1 - 1e-6)
    pairs, logits = consensus(Graph(areas, None, None, ends, None, None), apart)
    still_apart = [np.ptp(join(pairs[: done + 1], len(areas))[ends], axis=1) > 0 for done in range(len(pairs))]
    costs = np.maximum.accumulate(logits)[np.sum(still_apart, axis=0)] - LINKAGE_CUT
    return load_model().bandwidth * np.exp(costs / tree.COST_SCALE)


def quality() -> None:
    labels = {rgb.tobytes(): deep(rgb) for rgb, _ in bsds.cases("val")}

    def remembered(rgb: np.ndarray) -> np.ndarray:
        return labels[rgb.tobytes()]

    covering = show_scores("deep", remembered, ">= 0.705", ">= 0.865", "<= 1.21")[0]
    accuracy = boundaries.score(remembered, "val")
    show("boundary F", round(accuracy.f, 3), ">= 0.71", f"precision {accuracy.precision:.3f}")
    for name, segment in (("deep", remembered), ("basic", basic)):
        results = ((segment(rgb), truths) for rgb, truths in bsds.cases("val"))
        found = np.hstack([things_found(ours, truth, *SMALL_THINGS) for ours, truths in results for truth in truths])
        show(f"{name}: % of small drawn regions found", round(100 * np.mean(found), 1))
    show_scores("deep, in grey", lambda rgb: deep(in_grey(rgb)))
    with mock.patch.object(tree, "HIGHEST_OWN_COST", -np.inf):
        show_scores("with no veto by a border's own affinity", deep)
    with (
        mock.patch.object(tree, "meeting_bandwidths", by_average_linkage),
        mock.patch.object(tree, "HIGHEST_OWN_COST", -np.inf),
    ):
        linked = show_scores("with average linkage in place of mean shift", deep)[0]
    show("its lead in covering", round(linked - covering, 3), "<= 0.005")


def flat_art() -> None:
    def shapes(segment: bsds.Segment) -> np.ndarray:
        return np.hstack([wrong_pixels(segment(rgb), truth)[1] > 0.95 for rgb, truth in drawings])

    def vector_shapes(segment: bsds.Segment) -> np.ndarray:
        return np.hstack([things_found(segment(rgb), truth, SMALL_THINGS[0]) for rgb, truth in vectors])

    drawings, vectors = [flat_shapes(600, 800, seed, noise=0) for seed in range(20)], vector_drawings()
    for what, found_by in (("flat drawings", shapes), ("emoji, flags and logos", vector_shapes)):
        for kind, saved in (("exact", np.copy), ("as JPEG", functools.partial(jpeg, quality=JPEG_QUALITY))):
            ours, basics = (
                round(100 * found_by(lambda rgb, segment=segment, saved=saved: segment(saved(rgb))).mean(), 1)
                for segment in (deep, basic)
            )
            show(f"{what}, {kind}: % of shapes found", ours, f">= {basics}", "the target is what basic features find")


def speed() -> None:
    images = photographs(20)
    deep(images[0])
    times = [[seconds(functools.partial(work, image)) for work in (deep, opencv)] for image in images]
    ours, theirs = np.mean(times, axis=0)
    show(
        "time against OpenCV", round(ours / theirs, 2), "<= 0.9", f"{ours * 1000:.0f} ms against {theirs * 1000:.0f} ms"
    )
    pixels = [encoder.scaled(image, encoder.grid_shape(image.shape)) for image in images]
    contenders = functools.partial(encoder.run, encoder.session()), dinov2(weights.path())
    ours, theirs = np.median(
        [[mean_seconds(work, pixels[turn::5]) for work in contenders] for turn in range(5)], axis=0
    )
    show_speedup("the encoder, against transformers on PyTorch", ours, theirs, ">= 1.5")


def commands() -> None:
    pictures = {
        "481 x 321": min((data() / "bsds500" / "images" / "val").glob("*.jpg")),
        "the Harvesters": data() / "paintings" / "bruegel-the-harvesters.jpg",
    }
    with tempfile.TemporaryDirectory() as folder:
        with_bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}  # As in an ordinary install.
        for name, path in pictures.items():
            command = functools.partial(measured_command, "segment", path, "-o", Path(folder, "out"), **with_bytecode)
            rounds = [[command("--features", kind) for kind in ("deep", "basic")] for _ in range(COMMAND_ROUNDS)]
            (ours, our_peak), (basics, basic_peak) = np.median(rounds, axis=0)
            show(f"command, {name}: against basic", round(ours / basics, 2), "<= 1.7", f"{ours:.2f} s, {basics:.2f} s")
            show(f"command, {name}: more MB at its peak", round(our_peak - basic_peak), "<= 400")


def run() -> None:
    commands()
    speed()
    flat_art()
    quality()
