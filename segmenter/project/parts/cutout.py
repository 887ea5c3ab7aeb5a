"""The cut-out's gestures, finishing and matte in a project."""

import dataclasses
from typing import Any

from segmenter.export.png import png
from segmenter.project.state import Project
from segmenter.runtime.archive import Archive
from segmenter.settings.cutouts import BOX, DROP, FEATHER, GROW, KEEP, MARK, TOUCH, CutOutEdits, Gesture
from segmenter.settings.segmentation import DEEP, FEATURES
from segmenter.settings.stored import need, stroke_of, typed

_OPTIONAL = {name: getattr(CutOutEdits(), name) for name in ("fill_holes", "subject", "features")}
"""The first release has none of these keys. Each is written only where it differs from this value."""


def _gesture(stored: dict[str, Any]) -> Gesture:
    points, radius = stroke_of(stored)
    need(stored["tool"] in (MARK, BOX, TOUCH) and typed(stored["kind"], int, "a mark") in (KEEP, DROP), "a mark")
    need(stored["tool"] != BOX or stored["kind"] == KEEP, "a mark")
    return Gesture(stored["tool"], stored["kind"], points, radius)


def read(stored: dict[str, Any], archive: Archive, project: Project) -> Project:
    stored = _OPTIONAL | typed(stored, dict, "the cut-out")
    edits = CutOutEdits(
        gestures=tuple(map(_gesture, stored["gestures"])),
        inverted=typed(stored["inverted"], bool, "the cut-out"),
        grow=GROW.check(stored["grow"]),
        feather=FEATHER.check(stored["feather"]),
        fill_holes=typed(stored["fill_holes"], bool, "the cut-out"),
        subject=typed(stored["subject"], bool, "the cut-out"),
        features=FEATURES.check(stored["features"]),
    )
    need(edits.features == DEEP or not edits.subject, "the cut-out")
    has_matte = typed(stored["matte"], bool, "the cut-out")
    matte = archive.plane("matte.png", project.picture.shape, 1) if has_matte else None
    return dataclasses.replace(project.with_work(cut_out=edits), matte=matte)


def needs_version_2(project: Project) -> bool:
    """A subject that nobody has looked at is no work yet, and a reader of version 1 passes over its keys."""
    edits = project.state.cut_out
    is_begun = bool(edits.gestures) or project.matte is not None
    return edits.fill_holes or (edits.needs_model and is_begun)


def write(project: Project) -> tuple[dict[str, Any], dict[str, bytes]]:
    members = {} if project.matte is None else {"matte.png": png(project.matte)}
    stored = dataclasses.asdict(project.state.cut_out)
    for name, usual in _OPTIONAL.items():
        if stored[name] == usual:
            del stored[name]
    return stored | {"matte": bool(members)}, members
