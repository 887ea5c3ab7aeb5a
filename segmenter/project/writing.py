"""Write a project: a ZIP archive of JSON, PNG and runs of labels. docs/formats.md describes it."""

import json
import weakref
from typing import Any

import numpy as np

from segmenter.classes.bands import COLOR, GREY
from segmenter.editing.drawn import Drawn
from segmenter.export.png import png
from segmenter.imaging.color.cielab import to_hex
from segmenter.imaging.picture import Picture
from segmenter.project.parts import PARTS
from segmenter.project.state import Partition, Project
from segmenter.runtime.zipping import zipped
from segmenter.settings.files import settings_document
from segmenter.settings.segmentation import NEWER_OPTIONS

FORMAT_VERSION, FIRST_VERSION = 2, 1
"""Version 2 adds the newer options, the subject, filled holes and classes. Others stay at 1, for older releases."""
MEDIA_TYPE = b"application/x-segmenter"
RUN_TYPE = "<i4"
_encoded: "weakref.WeakKeyDictionary[Picture, dict[str, bytes]]" = weakref.WeakKeyDictionary()
"""A picture is saved again after every edit, and never changes."""


def _picture_members(picture: Picture) -> dict[str, bytes]:
    if picture not in _encoded:
        planes = {"picture.png": picture.rgb, "opacity.png": picture.alpha}
        _encoded[picture] = {name: png(plane) for name, plane in planes.items() if plane is not None}
    return _encoded[picture]


def _picture(picture: Picture) -> dict[str, Any]:
    return {
        "width": picture.shape[1],
        "height": picture.shape[0],
        "transparent": picture.alpha is not None,
        "path": picture.path and str(picture.path),
        "notes": picture.notes,
        "stretched": picture.stretched,
        "dpi": picture.dpi,
        "bands": picture.bands,
        "geo": picture.geo,
    }


def _band_count(project: Project) -> dict[str, int]:
    """Classes need it. Without them it is left out where the pixels tell it. A reader of version 1 passes over it."""
    picture = project.picture
    is_plain = picture.band_count == COLOR or (picture.band_count == GREY and not picture.bands)
    is_needed = not is_plain or not project.state.teaching.is_blank
    return {"band_count": picture.band_count} if picture.band_count and is_needed else {}


def _levels(picture: Picture) -> dict[str, Any]:
    """A reader of version 1 passes over them."""
    return {"levels": picture.levels} if picture.levels else {}


def _segments(drawn: Drawn) -> dict[str, Any]:
    tables = {name: list(map(to_hex, getattr(drawn, name))) for name in ("colors", "mode_colors", "seen_colors")}
    more = {"painted": drawn.painted.tolist(), "names": drawn.names, "edited": drawn.edited}
    return tables | more | {"tone_cuts": drawn.tone_cuts} | ({} if drawn.base is None else {"has_base": True})


def _partition(partition: Partition) -> dict[str, Any]:
    assert partition.edits_of is None, "Edits mean nothing on another version's cut. Save the drawn segments."
    return {
        "settings": settings_document(partition.settings)["settings"],
        "segments": partition.drawn and _segments(partition.drawn),
    }


def _runs(partitions: tuple[Partition, ...]) -> dict[str, bytes]:
    members: dict[str, np.ndarray | None] = {}
    for partition in partitions:
        if drawn := partition.drawn:
            members |= {f"{partition.job}.runs": drawn.runs, f"{partition.job}.base.runs": drawn.base}
    return {name: runs.astype(RUN_TYPE).tobytes() for name, runs in members.items() if runs is not None}


def _version(project: Project) -> int:
    stored = {name for partition in project.state.partitions for name in partition.settings.as_dict()}
    has_newer_option = any(option.name in stored for option in NEWER_OPTIONS)
    has_newer_part = any(part.needs_version_2(project) for part in PARTS.values())
    return FORMAT_VERSION if has_newer_option or has_newer_part else FIRST_VERSION


def encode_project(project: Project) -> bytes:
    """The same project gives the same bytes."""
    state = project.state
    document = {
        "format_version": _version(project),
        "job": state.job,
        "picture": _picture(project.picture) | _band_count(project) | _levels(project.picture),
        "cuts": list(map(_partition, state.partitions)),
        "selection": sorted(project.selection),
    }
    members = _runs(state.partitions) | _picture_members(project.picture)
    for part in PARTS.values():
        entry, more = part.write(project)
        document |= {part.key: entry} if entry else {}
        members |= more
    head = {"mimetype": MEDIA_TYPE, "project.json": json.dumps(document).encode()}
    return zipped(head | members, deflated=(".json", ".runs"))
