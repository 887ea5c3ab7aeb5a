"""Read a project. Nothing in it is trusted: its labels reach kernels that check no index."""

import json
import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from segmenter.editing.drawn import Drawn
from segmenter.errors import SegmenterError
from segmenter.imaging.geo import GEO_TAGS
from segmenter.imaging.level_map import stored_levels
from segmenter.imaging.picture import Picture
from segmenter.project.parts import PARTS
from segmenter.project.signature import starts_as_project
from segmenter.project.state import Partition, Project, State, usual_settings
from segmenter.project.writing import FORMAT_VERSION, RUN_TYPE
from segmenter.runtime.archive import Archive, opened
from segmenter.settings.jobs import JOB_OF_STYLE, SEGMENT_JOBS
from segmenter.settings.palette import one_line
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, STYLE, changed, make_settings
from segmenter.settings.stored import check_version, named_colors, need, numbers, path_or_none, texts, typed

LARGEST_DOCUMENT = 2**26
"""In bytes: the JSON of a million segments."""
MOST_BANDS = 2**16
_RUN_BYTES = 8
_KNOWN_KEYS = {"format_version", "job", "picture", "cuts", "selection", *(part.key for part in PARTS.values())}


def _shape(stored: dict[str, Any], path: Path, max_megapixels: float) -> tuple[int, int]:
    height, width = (typed(stored[side], int, "its size") for side in ("height", "width"))
    need(min(height, width) > 0 and max(height, width) < 2**31, "its size")
    if (megapixels := height * width / 1e6) > max_megapixels:
        raise SegmenterError(
            f"{path} holds a picture of {width} x {height} ({megapixels:.4g} megapixels), over the limit of "
            f"{max_megapixels:g}. Pass --max-megapixels {math.ceil(megapixels)} to 'segmenter segment' to export it."
        )
    return height, width


def _geo_tag(stored: list[Any]) -> tuple[int, Any]:
    code, value = stored
    need(code in GEO_TAGS, "its place on the map")
    if GEO_TAGS[code] == "s":
        return code, typed(value, str, "its place on the map")
    return code, numbers(value, -math.inf, math.inf, "its place on the map")


def _picture(stored: dict[str, Any], archive: Archive, shape: tuple[int, int]) -> Picture:
    dpi = None if stored["dpi"] is None else numbers(stored["dpi"], 1e-3, 1e9, "its resolution")
    need(dpi is None or len(dpi) == 2, "its resolution")
    source = path_or_none(stored["path"], "its picture's name")
    band_count = stored.get("band_count")
    need(band_count is None or 0 < typed(band_count, int, "its bands") <= MOST_BANDS, "its bands")
    alpha = archive.plane("opacity.png", shape, 1) if typed(stored["transparent"], bool, "its picture") else None
    need(alpha is None or alpha.any(), "its opacity")
    return Picture(
        archive.plane("picture.png", shape, 3),
        alpha,
        path=source,
        notes=texts(stored["notes"], "its notes"),
        stretched=typed(stored["stretched"], bool, "its picture"),
        dpi=dpi,
        bands=BANDS.check(stored["bands"]),
        geo=tuple(map(_geo_tag, stored["geo"])),
        band_count=band_count,
        levels=stored_levels(stored["levels"]) if "levels" in stored else None,
    )


def _runs(archive: Archive, name: str, pixels: int, highest: int) -> np.ndarray:
    runs = np.frombuffer(archive.read(name, _RUN_BYTES * pixels), RUN_TYPE).reshape(-1, 2).astype(np.int32)
    labels, lengths = runs.T
    need(lengths.sum(dtype=np.int64) == pixels and lengths.min() > 0, "the labels")
    need(labels.min() >= 0 and 0 < labels.max() <= highest, "the labels")
    return runs


def _drawn(stored: dict[str, Any], archive: Archive, job: str, pixels: int) -> Drawn:
    names = tuple(map(one_line, texts(stored["names"], "the segments' names")))
    colors, mode_colors, seen_colors = (
        np.array([color.rgb for color in named_colors(stored[table])], np.uint8)
        for table in ("colors", "mode_colors", "seen_colors")
    )
    painted = np.array([typed(one, bool, "a segment") for one in stored["painted"]], np.bool_)
    need(len(names) == len(colors) == len(mode_colors) == len(seen_colors) == len(painted) > 0, "the segments")
    runs = _runs(archive, f"{job}.runs", pixels, len(names))
    has_base = typed(stored.get("has_base", False), bool, "the segments")
    base = _runs(archive, f"{job}.base.runs", pixels, max(pixels, len(names))) if has_base else None
    edited = typed(stored["edited"], bool, "the segments")
    cuts = numbers(stored["tone_cuts"], 0, 100, "the cuts")
    return Drawn(runs, colors, mode_colors, seen_colors, painted, names, edited, cuts, base)


def _partition(stored: dict[str, Any], archive: Archive, pixels: int) -> Partition:
    settings = make_settings(typed(stored["settings"], dict, "its settings"))
    if stored["segments"] is None:
        return Partition(settings)
    drawn = _drawn(stored["segments"], archive, JOB_OF_STYLE[settings.style], pixels)
    need(len(drawn.names) >= len(settings.palette), "the segments")
    return Partition(settings, drawn=drawn)


def _style(stored: dict[str, Any]) -> str:
    return typed(stored["settings"].get("style") or STYLE.default, str, "its settings")


def _state(job: str, held: list[Partition], picture: Picture) -> State:
    """A job that the project does not hold gets its defaults, and reads the picture as the others do."""
    jobs = {partition.job for partition in held}
    need(len(jobs) == len(held), "its jobs")
    reading = held[-1].reading if held else {"stretch": picture.stretched, "bands": picture.bands}
    missing = [Partition(changed(usual_settings(name), reading)) for name in SEGMENT_JOBS if name not in jobs]
    partitions = (*missing, *held)
    job = job if job in SEGMENT_JOBS or job in PARTS else partitions[-1].job
    return State(job, partitions).at_job(job)


def _selection(stored: list[Any], partition: Partition) -> frozenset[int]:
    selection = frozenset(typed(label, int, "its selection") for label in stored)
    count = len(partition.drawn.names) if partition.drawn else 0
    need(all(0 < label <= count for label in selection), "its selection")
    return selection


def _project(file: BinaryIO, path: Path, max_megapixels: float) -> Project:
    archive = Archive(file)
    document = json.loads(archive.read("project.json", LARGEST_DOCUMENT))
    check_version(document, FORMAT_VERSION, path)
    shape = _shape(document["picture"], path, max_megapixels)
    picture = _picture(document["picture"], archive, shape)

    entries = typed(document.get("cuts", []), list, "its jobs")
    known = [entry for entry in entries if _style(entry) in JOB_OF_STYLE]
    need(len(known) <= len(SEGMENT_JOBS), "its jobs")
    held = [_partition(entry, archive, math.prod(shape)) for entry in known]
    state = _state(typed(document["job"], str, "its jobs"), held, picture)
    unknown = [style for style in map(_style, entries) if style not in JOB_OF_STYLE]
    unknown += [key for key in document if key not in _KNOWN_KEYS]

    # The selection is among the segments that were saved last, which may be those of an unknown job.
    selects = known and known[-1] is entries[-1] and state.partition in held
    selection = _selection(document.get("selection", []), state.partition) if selects else frozenset()
    project = Project(picture, state, selection, folder=path.parent, unknown_jobs=tuple(unknown))
    for part in PARTS.values():
        if part.key in document:
            project = part.read(document[part.key], archive, project)
    return project


def read_project(path: Path, max_megapixels: float = MAX_MEGAPIXELS.default) -> Project:
    with opened(path, "project", "Open a backup, or copy it again.") as file:
        if not starts_as_project(file):
            raise SegmenterError(f"{path} is not a Segmenter project, or is damaged. Choose one that the app saved.")
        return _project(file, path, max_megapixels)
