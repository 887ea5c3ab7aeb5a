"""Cut-outs against people's masks and true mattes. Each photograph is scored by a model that has not seen it."""

import functools
import itertools
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scoring import cutouts, mattes, subjects
from training.cutout import fold_folder
from training.cutout_subjects import fold_of, matted, photo_of

import segmenter
from bench.common import as_now, as_released, data, measured_command, seconds, show, show_speedup
from bench.peers import closed_form_matte, grabcut
from segmenter.cutout.cutting import MOST_DOUBT, cut_subject, cut_with
from segmenter.cutout.marks import Gathered
from segmenter.cutout.model import load_model
from segmenter.cutout.session import Session
from segmenter.settings.segmentation import BASIC, DEEP

UNSEEN = "val"
"""The Berkeley masks on this split of BSDS500 are also scored apart. The other split trained the merge trees."""
CORRECTIONS, HARM = 5, 0.02
"""A correction does harm if it lowers the overlap by more than this."""
FIRST_MARKS = {"a click": False, "a box": True}
ROUNDS = 3
TARGETS = {
    BASIC: {"strokes": ">= 0.76", "box": ">= 0.79", "clicks": "<= 5.5"},
    DEEP: {"strokes": ">= 0.86", "box": ">= 0.89", "clicks": "<= 3.0"},
}
Cut = Callable[..., segmenter.CutOut]

ONE_MORE_CLICK = """
import time, numpy as np, segmenter
from scoring import cutouts
times = []
for rgb, truth, _ in [*cutouts.cases("berkeley")][::5]:
    result = segmenter.segment(rgb, {settings})
    marks = np.zeros(truth.shape, np.uint8)
    mask = marks > 0
    for click in range(4):
        cutouts.click(marks, mask, truth)
        start = time.perf_counter()
        mask = segmenter.cut_out(result, marks=marks).mask
        times += [time.perf_counter() - start] * (click > 0)
print(np.mean(times[3:]))
"""
LARGE_CUT_OUT = """
import segmenter, timeit
work = lambda: segmenter.cut_out({path!r}, {marks}).alpha
work()
print(min(timeit.repeat(work, number=1, repeat=2)))
"""
FISH_BOX = 1080, 1080, 3400, 1900


def starter(features: str, folds: str | None) -> Callable[[np.ndarray], Cut]:
    """Return what the scorers call with each picture. Without `folds` it uses the model that is shipped."""
    sessions: dict[bytes, Session] = {}

    def start(rgb: np.ndarray) -> Cut:
        if rgb.tobytes() not in sessions:
            sessions[rgb.tobytes()] = session = Session(segmenter.Picture(rgb), features=features)
            if folds:
                session.model = load_model(features, fold_folder(Path(folds), features, fold_of(photo_of(rgb))))
        session = sessions[rgb.tobytes()]
        return lambda marks, clicks=(), subject=False: cut_with(session, Gathered(marks, clicks), subject)

    return start


def harmful_share(start: cutouts.Start, cases: list[cutouts.Case], boxed: bool) -> float:
    """Return the percentage of right corrections that do harm, after a first click or after a box."""
    changes = []
    for rgb, truth, _ in cases:
        overlaps = cutouts.overlaps_by_click(start(rgb), truth, cutouts.box_marks(truth) if boxed else None)
        changes.append(np.diff([*itertools.islice(overlaps, CORRECTIONS + 1)]))
    return round(100 * np.mean(np.less(changes, -HARM)), 1)


def quality(features: str, folds: str | None) -> None:
    start, targets = starter(features, folds), TARGETS[features]

    def selector(rgb: np.ndarray) -> cutouts.Select:
        cut = start(rgb)
        return lambda marks: cut(marks).mask

    def listing(rgb: np.ndarray) -> cutouts.Select:
        """As `selector`, but it tells the order of the clicks, as the lists `keep` and `drop` do."""
        cut, clicks, seen = start(rgb), [], np.zeros(rgb.shape[:2], np.uint8)

        def select(marks: np.ndarray) -> np.ndarray:
            clicks.append(tuple(np.argwhere(marks != seen)[0]))
            seen[:] = marks
            return cut(marks, clicks).mask

        return select

    print(f"  With {features} features")
    show("overlap from people's first strokes", cutouts.stroke_score(selector), targets["strokes"])
    berkeley = list(cutouts.cases("berkeley"))
    for cases in (berkeley, list(cutouts.cases("berkeley", UNSEEN))):
        show(f"overlap from a box, {len(cases)} Berkeley masks", cutouts.box_score(selector, cases), targets["box"])
        to_85, to_90 = cutouts.click_score(selector, cases)
        show("clicks to 90% overlap, the same", to_90, targets["clicks"], f"{to_85:.2f} to 85%")
    for (what, boxed), (how, one) in itertools.product(
        FIRST_MARKS.items(), (("painted", selector), ("listed", listing))
    ):
        show(f"% of right clicks that do harm, {how}, after {what}", harmful_share(one, berkeley, boxed), "<= 3")
    show(
        "error of alpha between broad marks", mattes.score(lambda rgb, marks: start(rgb)(marks).alpha / 255), "<= 0.047"
    )
    from_a_box = mattes.score(lambda rgb, marks: start(rgb)(mattes.box_marks(marks)).alpha / 255)
    show("error of alpha there, from a box alone", from_a_box)
    if features == DEEP:
        unmarked = mattes.score(lambda rgb, marks: start(rgb)(np.zeros_like(marks), subject=True).alpha / 255)
        show("error of alpha there, from the subject", unmarked)


def subject() -> None:
    doubts = []

    def find(rgb: np.ndarray) -> np.ndarray:
        cut = cut_subject(segmenter.Picture(rgb))
        doubts.append(cut.doubt)
        return cut.mask

    found = subjects.score(find, "val")
    show("subject: overlap", found.overlap, ">= 0.91")
    show("subject: % of pictures under 0.5", round(100 * found.failed, 1), "<= 2.5")
    show("subject: % of pictures said to have none", round(100 * np.mean(np.greater(doubts, MOST_DOUBT)), 1))


def peers() -> None:
    show("GrabCut: overlap from first strokes", cutouts.stroke_score(grabcut))
    show("GrabCut: overlap from a box, 43 masks", cutouts.box_score(grabcut, cutouts.cases("berkeley", UNSEEN)))
    show("pymatting: error of alpha between broad marks", mattes.score(closed_form_matte))
    times = []
    for one in matted()[::2]:
        ours = seconds(functools.partial(segmenter.cut_out, one.rgb, marks=one.marks))
        times.append((ours, seconds(functools.partial(closed_form_matte, one.rgb, one.marks))))
    show_speedup("alpha between broad marks, times faster than pymatting", *np.mean(times[1:], axis=0), ">= 3")


def _against_the_release(what: str, target: str, released: str, now: dict[str, str]) -> None:
    """Each piece of code prints its seconds."""
    rounds = [[float(as_released(released)), *(float(as_now(code)) for code in now.values())] for _ in range(ROUNDS)]
    then, *ours = np.median(rounds, axis=0)
    for name, time in zip(now, ours, strict=True):
        detail = f"{time * 1000:.0f} ms against {then * 1000:.0f} ms"
        show(f"{what}, {name}: against the release", round(time / then, 2), target, detail)


def speed() -> None:
    clicks = {features: ONE_MORE_CLICK.format(settings=f"features={features!r}") for features in (BASIC, DEEP)}
    _against_the_release("one more click", "<= 1.2", ONE_MORE_CLICK.format(settings=""), clicks)
    path = data() / "photos" / "clownfish.jpg"
    boxed, unmarked = (LARGE_CUT_OUT.format(path=str(path), marks=one) for one in (f"box={FISH_BOX}", "subject=True"))
    _against_the_release("24 megapixels", "<= 1.3", boxed, {"the subject": unmarked})
    with tempfile.TemporaryDirectory() as folder:
        for flags in (["--box", ",".join(map(str, FISH_BOX))], ["--subject"]):
            _, peak = measured_command("cutout", path, "-o", Path(folder, "fish.png"), *flags)
            show(f"peak MB for the command there, with {flags[0]}", round(peak), f"<= {400 + 30 * 24}")


def run() -> None:
    folds = os.environ.get("SEGMENTER_FOLDS")
    if not folds:
        print("  SEGMENTER_FOLDS names no folder from `train.py cutout --folds`, so the model has seen these images.")
    speed()
    subject()
    for features in (DEEP, BASIC):
        quality(features, folds)
    peers()
