"""The cut-out's gestures, finishing and matte in a project."""

import dataclasses
from typing import Any

from segmenter.export.png import png
from segmenter.project.archive import Archive
from segmenter.project.checks import need, numbers, typed
from segmenter.project.state import Project
from segmenter.settings.cutouts import BOX, DROP, FEATHER, GROW, KEEP, MARK, TOUCH, CutOutEdits, Gesture

FARTHEST = 1e7
WIDEST = 16000
"""In pixels: the limits on a gesture's points and on its radius."""


def _gesture(stored: dict[str, Any]) -> Gesture:
    points = tuple(numbers(point, -FARTHEST, FARTHEST, "a mark") for point in stored["points"])
    (radius,) = numbers([stored["radius"]], 0, WIDEST, "a mark")
    need(stored["tool"] in (MARK, BOX, TOUCH) and typed(stored["kind"], int, "a mark") in (KEEP, DROP), "a mark")
    need({len(point) for point in points} == {2} and (stored["tool"] != BOX or stored["kind"] == KEEP), "a mark")
    return Gesture(stored["tool"], stored["kind"], points, radius)


def read(stored: dict[str, Any], archive: Archive, project: Project) -> Project:
    gestures = tuple(map(_gesture, stored["gestures"]))
    inverted = typed(stored["inverted"], bool, "the cut-out")
    edits = CutOutEdits(gestures, inverted, GROW.check(stored["grow"]), FEATHER.check(stored["feather"]))
    has_matte = typed(stored["matte"], bool, "the cut-out")
    matte = archive.plane("matte.png", project.picture.shape, 1) if has_matte else None
    return dataclasses.replace(project.with_work(cut_out=edits), matte=matte)


def write(project: Project) -> tuple[dict[str, Any], dict[str, bytes]]:
    members = {} if project.matte is None else {"matte.png": png(project.matte)}
    return dataclasses.asdict(project.state.cut_out) | {"matte": bool(members)}, members
