"""The classes in a project: their names, the strokes and samples of every taught picture, and the picture's result."""

import dataclasses
from pathlib import Path
from typing import Any

from segmenter.classes.samples import TaughtPicture, encode_samples, read_samples
from segmenter.export.png import png
from segmenter.project.relocation import relative_path, relocated
from segmenter.project.state import Project
from segmenter.project.teaching import ERASED, ClassStroke, MarkedPicture, Teaching, fingerprint_of
from segmenter.runtime.archive import Archive
from segmenter.settings.classes import checked_classes
from segmenter.settings.jobs import CLASSES_JOB
from segmenter.settings.palette import one_line
from segmenter.settings.segmentation import BASIC, FEATURES
from segmenter.settings.stored import named_colors, need, path_or_none, stroke_of, typed

SAMPLES, CLASS_MAP = "classes.samples", "classes.png"
"""The samples of all pictures follow each other in one member, since an archive may have only a few."""


def _stroke(stored: dict[str, Any], class_count: int) -> ClassStroke:
    need(ERASED <= typed(stored["class"], int, "a mark") <= class_count, "a mark")
    return ClassStroke(stored["class"], *stroke_of(stored))


def _found(path: Path | None, stored: dict[str, Any], folder: Path | None) -> Path | None:
    return relocated(path, path_or_none(stored.get("relative_path"), "a picture's path"), folder)


def _picture(stored: dict[str, Any], samples: TaughtPicture, class_count: int, folder: Path | None) -> MarkedPicture:
    height, width = (typed(stored[side], int, "a taught picture") for side in ("height", "width"))
    picture = MarkedPicture(
        name=one_line(typed(stored["name"], str, "a taught picture")),
        path=_found(path_or_none(stored["path"], "a taught picture"), stored, folder),
        shape=(height, width),
        strokes=tuple(_stroke(one, class_count) for one in typed(stored["strokes"], list, "a mark")),
        samples=samples,
    )
    need(picture.strokes or not picture.path, "a taught picture")
    possible = {stroke.number for stroke in picture.strokes} or set(range(class_count + 1))
    need(picture.marked and picture.marked <= possible, "the samples")
    return picture


def _pictures(stored: list[Any], archive: Archive, class_count: int, folder: Path | None) -> tuple[MarkedPicture, ...]:
    samples = read_samples(archive, SAMPLES, [one["sample_bytes"] for one in stored])
    return tuple(_picture(one, own, class_count, folder) for one, own in zip(stored, samples, strict=True))


def read(stored: dict[str, Any], archive: Archive, project: Project) -> Project:
    classes = checked_classes(named_colors(stored["classes"]))
    need(classes, "the classes")
    pictures = _pictures(typed(stored["pictures"], list, "the taught pictures"), archive, len(classes), project.folder)
    teaching = Teaching(classes, pictures, FEATURES.check(stored["features"]))
    need(all(one.serves(teaching.features) for one in pictures), "the samples")
    if (place := stored["open"]) is not None:
        need(0 <= typed(place, int, "the open picture") < len(pictures), "the open picture")
        need(pictures[place].strokes and pictures[place].shape == project.picture.shape, "the open picture")
        own = dataclasses.replace(pictures[place], fingerprint=fingerprint_of(project.picture))
        pictures = (*pictures[:place], own, *pictures[place + 1 :])
        teaching = dataclasses.replace(teaching, pictures=pictures, open_key=own.key)
    has_map = typed(stored["result"], bool, "the classes")
    class_map = archive.plane(CLASS_MAP, project.picture.shape, 1) if has_map else None
    need(class_map is None or 0 < class_map.max() <= max(teaching.marked, default=0), "the classes")
    picture = dataclasses.replace(project.picture, path=_found(project.picture.path, stored, project.folder))
    return dataclasses.replace(project.with_work(teaching=teaching), picture=picture, class_map=class_map)


def needs_version_2(project: Project) -> bool:
    return project.state.teaching != Teaching() or project.state.job == CLASSES_JOB


def _stored_picture(picture: MarkedPicture, samples: bytes, folder: Path | None) -> dict[str, Any]:
    return {
        "name": picture.name,
        "path": picture.path and str(picture.path),
        "relative_path": relative_path(picture.path, folder),
        "width": picture.shape[1],
        "height": picture.shape[0],
        "strokes": [{"class": one.number, "points": one.points, "radius": one.radius} for one in picture.strokes],
        "sample_bytes": len(samples),
    }


def write(project: Project) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Every picture must have its samples. The features are those that all of them serve."""
    teaching = project.state.teaching
    if teaching == Teaching():
        return {}, {}
    pictures = teaching.pictures
    samples = [encode_samples(one.taught()) for one in pictures]
    members = {SAMPLES: b"".join(samples)}
    if project.class_map is not None:
        members[CLASS_MAP] = png(project.class_map)
    stored = {
        "classes": [one.text for one in teaching.classes],
        "features": teaching.features if all(one.serves(teaching.features) for one in pictures) else BASIC,
        "pictures": [_stored_picture(one, own, project.folder) for one, own in zip(pictures, samples, strict=True)],
        "relative_path": relative_path(project.picture.path, project.folder),
        "open": next((place for place, one in enumerate(pictures) if one.key is teaching.open_key), None),
        "result": CLASS_MAP in members,
    }
    return stored, members
