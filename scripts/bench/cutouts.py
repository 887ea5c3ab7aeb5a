"""Cut-outs against people's masks and true mattes. Each photograph is scored by a model that has not seen it."""

import os
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from scoring import cutouts, mattes
from training.cutout_subjects import fold_of, masked, matted

import segmenter
from bench.common import data, measured_command, seconds, show, show_speedup
from bench.peers import closed_form_matte, grabcut
from segmenter.cutout.model import load_model
from segmenter.cutout.session import session_of

UNSEEN = "val"
"""Only the Berkeley masks on this split of BSDS500 are scored. The other split trained the merge tree."""
CORRECTIONS = 6
FAR = 100
"""In pixels: a change this far from a correction, and not joined to it, is counted against it."""
CutOutEdits = Callable[[np.ndarray], segmenter.CutOut]


def starter(folds: Path | None) -> Callable[[np.ndarray], CutOutEdits]:
    """Return what the scorers call with each picture. Without `folds` it uses the model that is shipped."""
    photos = {one.rgb.tobytes(): one.photo for one in (*masked("iseg"), *masked("berkeley"), *matted())}

    def start(rgb: np.ndarray) -> CutOutEdits:
        result = segmenter.segment(rgb)
        if folds:
            session_of(result).whole().model = load_model(folds / f"{fold_of(photos[rgb.tobytes()])}.json")
        return lambda marks: segmenter.cut_out(result, marks=marks)

    return start


def stray_change(cut: CutOutEdits, truth: np.ndarray) -> float:
    """Return the mean share of the object's area that a correction changes far away."""
    marks = np.zeros(truth.shape, np.uint8)
    mask = np.zeros(truth.shape, bool)
    strays = []
    for _ in range(CORRECTIONS + 1):
        marks_before, mask_before = marks.copy(), mask
        cutouts.click(marks, mask, truth)
        mask, clicked = cut(marks).mask, marks != marks_before
        _, changes = cv2.connectedComponents((mask != mask_before).view(np.uint8))
        far = cv2.distanceTransform((~clicked).view(np.uint8), cv2.DIST_L2, 3) > FAR
        strays.append((far & ~np.isin(changes, [0, *changes[clicked]])).sum() / (truth > 128).sum())
    return statistics.mean(strays[1:])


def quality() -> None:
    folds = os.environ.get("SEGMENTER_FOLDS")
    if not folds:
        print("  SEGMENTER_FOLDS names no folder from `train.py cutout --folds`, so the model has seen these images.")
    start = starter(Path(folds) if folds else None)

    def selector(rgb: np.ndarray) -> cutouts.Select:
        cut = start(rgb)
        return lambda marks: cut(marks).mask

    berkeley = list(cutouts.cases("berkeley", UNSEEN))
    ours, peer = map(cutouts.stroke_score, (selector, grabcut))
    show("overlap from people's first strokes", ours, ">= 0.80", f"GrabCut {peer:.3f}")
    ours, peer = (cutouts.box_score(one, berkeley) for one in (selector, grabcut))
    show(f"overlap from a box, {len(berkeley)} Berkeley masks", ours, ">= 0.76", f"GrabCut {peer:.3f}")
    to_85, to_90 = cutouts.click_score(selector, berkeley)
    show("clicks to 90% overlap, the same", to_90, "<= 6.5", f"{to_85:.2f} to 85%")
    ours, peer = map(mattes.score, (lambda rgb, marks: start(rgb)(marks).alpha / 255, closed_form_matte))
    show("error of alpha between broad marks", ours, "<= 0.056", f"pymatting {peer:.3f}")
    strays = [stray_change(start(case.rgb), case.truth) for case in berkeley]
    show("share of the object that a correction changes far away", statistics.mean(strays))


def one_more_click() -> None:
    """A later click reuses our analysis of the picture, while GrabCut starts afresh. So ours is timed both ways."""
    first, ours, theirs = [], [], []
    for subject in masked("berkeley")[::7]:
        result = segmenter.segment(subject.rgb)
        marks = np.zeros(subject.rgb.shape[:2], np.uint8)
        mask = marks > 0
        for _ in range(3):
            cutouts.click(marks, mask, subject.alphas[0])
            mask = segmenter.cut_out(result, marks=marks).mask
        ours.append(seconds(lambda: segmenter.cut_out(result, marks=marks), 3))  # noqa: B023
        first.append(seconds(lambda: segmenter.cut_out(subject.rgb, marks=marks), 3))  # noqa: B023
        theirs.append(seconds(lambda: grabcut(subject.rgb)(marks)))  # noqa: B023
    show_speedup("one more click, times faster than GrabCut", np.mean(ours), np.mean(theirs), ">= 20")
    show_speedup("the same marks, with the analysis", np.mean(first), np.mean(theirs))


def matting_speed() -> None:
    times = []
    for one in [*matted()][::2]:
        ours = seconds(lambda: segmenter.cut_out(one.rgb, marks=one.marks))  # noqa: B023
        times.append((ours, seconds(lambda: closed_form_matte(one.rgb, one.marks))))  # noqa: B023
    show_speedup("alpha between broad marks, times faster than pymatting", *np.mean(times[1:], axis=0), ">= 3")


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        arguments = data() / "photos" / "clownfish.jpg", "-o", Path(folder, "fish.png"), "--box", "1080,1080,3400,1900"
        time, peak = measured_command("cutout", *arguments)
    show("peak MB for the command at 24 megapixels", round(peak), f"<= {400 + 30 * 24}", f"{time:.1f} s")


def run() -> None:
    quality()
    one_more_click()
    matting_speed()
    memory()
