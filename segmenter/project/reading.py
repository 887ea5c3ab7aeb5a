"""Read a project. Nothing in it is trusted: its labels reach kernels that check no index."""

import json
import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from segmenter.editing.drawn import Drawn
from segmenter.errors import SegmenterError, SettingError, reason
from segmenter.imaging.geo import GEO_TAGS
from segmenter.imaging.picture import Picture
from segmenter.project.archive import Archive
from segmenter.project.signature import starts_as_project
from segmenter.project.state import Colouring, Partition, Project, State
from segmenter.project.writing import FORMAT_VERSION, RUN_TYPE
from segmenter.settings.cutouts import BOX, DROP, FEATHER, GROW, KEEP, MARK, TOUCH, CutOutEdits, Gesture
from segmenter.settings.jobs import JOB_OF_STYLE, JOBS, PALETTE_SOURCES
from segmenter.settings.palette import COLORS, Named, make_palette_settings, one_line
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, make_settings

LARGEST_DOCUMENT = 2**26
"""In bytes: the JSON of a million segments."""
FARTHEST = 1e7
WIDEST = 16000
"""In pixels: the limits on a gesture's points and on its radius."""
_RUN_BYTES = 8


def _need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"{what} cannot be right")


def _typed(value: Any, kind: type, what: str) -> Any:
    _need(type(value) is kind, what)
    return value


def _numbers(values: Any, low: float, high: float, what: str) -> tuple[Any, ...]:
    _need(all(type(value) in (int, float) and low <= value <= high for value in _typed(values, list, what)), what)
    return tuple(values)


def _texts(values: Any, what: str) -> tuple[str, ...]:
    return tuple(_typed(value, str, what) for value in _typed(values, list, what))


def _colors(texts: Any) -> tuple[Named, ...]:
    return tuple(map(Named.from_text, _texts(texts, "a colour")))


def _shape(stored: dict[str, Any], path: Path, max_megapixels: float) -> tuple[int, int]:
    height, width = (_typed(stored[side], int, "its size") for side in ("height", "width"))
    _need(min(height, width) > 0 and max(height, width) < 2**31, "its size")
    if (megapixels := height * width / 1e6) > max_megapixels:
        raise SegmenterError(
            f"{path} holds a picture of {width} x {height} ({megapixels:.4g} megapixels), over the limit of "
            f"{max_megapixels:g}. Pass --max-megapixels {math.ceil(megapixels)} to 'segmenter segment' to export it."
        )
    return height, width


def _geo_tag(stored: list[Any]) -> tuple[int, Any]:
    code, value = stored
    _need(code in GEO_TAGS, "its place on the map")
    if GEO_TAGS[code] == "s":
        return code, _typed(value, str, "its place on the map")
    return code, _numbers(value, -math.inf, math.inf, "its place on the map")


def _picture(stored: dict[str, Any], archive: Archive, shape: tuple[int, int]) -> Picture:
    dpi = None if stored["dpi"] is None else _numbers(stored["dpi"], 1e-3, 1e9, "its resolution")
    _need(dpi is None or len(dpi) == 2, "its resolution")
    source = None if stored["path"] is None else _typed(stored["path"], str, "its picture's name")
    _need(source is None or "\0" not in source, "its picture's name")
    alpha = archive.plane("opacity.png", shape, 1) if _typed(stored["transparent"], bool, "its picture") else None
    _need(alpha is None or alpha.any(), "its opacity")
    return Picture(
        archive.plane("picture.png", shape, 3),
        alpha,
        path=Path(source) if source else None,
        notes=_texts(stored["notes"], "its notes"),
        stretched=_typed(stored["stretched"], bool, "its picture"),
        dpi=dpi,
        bands=BANDS.check(stored["bands"]),
        geo=tuple(map(_geo_tag, stored["geo"])),
    )


def _drawn(stored: dict[str, Any], content: bytes, pixels: int) -> Drawn:
    names = tuple(map(one_line, _texts(stored["names"], "the segments' names")))
    colors, mode_colors, seen_colors = (
        np.array([color.rgb for color in _colors(stored[table])], np.uint8)
        for table in ("colors", "mode_colors", "seen_colors")
    )
    painted = np.array([_typed(one, bool, "a segment") for one in stored["painted"]], np.bool_)
    _need(len(names) == len(colors) == len(mode_colors) == len(seen_colors) == len(painted) > 0, "the segments")
    runs = np.frombuffer(content, RUN_TYPE).reshape(-1, 2).astype(np.int32)
    labels, lengths = runs.T
    _need(lengths.sum(dtype=np.int64) == pixels and lengths.min() > 0, "the labels")
    _need(labels.min() >= 0 and 0 < labels.max() <= len(names), "the labels")
    edited = _typed(stored["edited"], bool, "the segments")
    cuts = _numbers(stored["tone_cuts"], 0, 100, "the cuts")
    return Drawn(runs, colors, mode_colors, seen_colors, painted, names, edited, cuts)


def _partition(stored: dict[str, Any], archive: Archive, pixels: int) -> Partition:
    settings = make_settings(_typed(stored["settings"], dict, "its settings"))
    if stored["segments"] is None:
        return Partition(settings)
    content = archive.read(f"{JOB_OF_STYLE[settings.style]}.runs", _RUN_BYTES * pixels)
    drawn = _drawn(stored["segments"], content, pixels)
    _need(len(drawn.names) >= len(settings.palette), "the segments")
    return Partition(settings, drawn=drawn)


def _colouring(stored: dict[str, Any], shape: tuple[int, int]) -> Colouring:
    keep, drop, swatches, places = (_colors(stored[name]) for name in ("keep", "drop", "swatches", "places"))
    shares = _numbers(stored["shares"], 0, 1, "the palette's shares")
    _need(len(swatches) <= COLORS.high and len(shares) in (0, len(swatches)), "the palette")
    _need(stored["source"] in PALETTE_SOURCES, "the palette's source")
    rect = stored["rect"]
    if rect is not None:
        left, top, width, height = rect = tuple(_typed(side, int, "the rectangle") for side in rect)
        _need(0 <= left < left + width <= shape[1] and 0 <= top < top + height <= shape[0], "the rectangle")
    settings = make_palette_settings(stored["settings"] | {"keep": keep, "drop": drop, "use": ()})
    return Colouring(settings, stored["source"], rect, swatches, tuple(color.rgb for color in places), shares)


def _gesture(stored: dict[str, Any]) -> Gesture:
    points = tuple(_numbers(point, -FARTHEST, FARTHEST, "a mark") for point in stored["points"])
    (radius,) = _numbers([stored["radius"]], 0, WIDEST, "a mark")
    _need(stored["tool"] in (MARK, BOX, TOUCH) and _typed(stored["kind"], int, "a mark") in (KEEP, DROP), "a mark")
    _need({len(point) for point in points} == {2} and (stored["tool"] != BOX or stored["kind"] == KEEP), "a mark")
    return Gesture(stored["tool"], stored["kind"], points, radius)


def _cut_out(stored: dict[str, Any]) -> CutOutEdits:
    gestures = tuple(map(_gesture, stored["gestures"]))
    inverted = _typed(stored["inverted"], bool, "the cut-out")
    return CutOutEdits(gestures, inverted, GROW.check(stored["grow"]), FEATHER.check(stored["feather"]))


def _project(file: BinaryIO, path: Path, max_megapixels: float) -> Project:
    archive = Archive(file)
    document = json.loads(archive.read("project.json", LARGEST_DOCUMENT))
    version = _typed(document["format_version"], int, "its version")
    _need(version > 0, "its version")
    if version > FORMAT_VERSION:
        raise SegmenterError(
            f"{path} has format version {version}, newer than this one, {FORMAT_VERSION}. Update Segmenter to open it."
        )
    shape = _shape(document["picture"], path, max_megapixels)
    _need(len(document["cuts"]) == len(set(JOB_OF_STYLE.values())) and document["job"] in JOBS, "its jobs")
    partitions = tuple(_partition(stored, archive, math.prod(shape)) for stored in document["cuts"])
    _need(len({partition.job for partition in partitions}) == len(partitions), "its jobs")
    state = State(document["job"], partitions, _colouring(document["palette"], shape), _cut_out(document["cut_out"]))
    state = state.at_job(state.job)
    selection = frozenset(_typed(label, int, "its selection") for label in document["selection"])
    count = len(state.partition.drawn.names) if state.partition.drawn else 0
    _need(all(0 < label <= count for label in selection), "its selection")
    matte = archive.plane("matte.png", shape, 1) if _typed(document["cut_out"]["matte"], bool, "the cut-out") else None
    return Project(_picture(document["picture"], archive, shape), state, selection, matte)


def read_project(path: Path, max_megapixels: float = MAX_MEGAPIXELS.default) -> Project:
    if not path.is_file():
        raise SegmenterError(f"{path} does not exist, or is no file. Check the name and the folder.")
    try:
        file = path.open("rb")
    except OSError as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check its permissions.") from error
    with file:
        try:
            if not starts_as_project(file):
                raise SegmenterError(
                    f"{path} is not a Segmenter project, or is damaged. Choose one that the app saved."
                )
            return _project(file, path, max_megapixels)
        except SettingError as error:
            cause = str(error).split(". ")[0].rstrip(".")
        except (SegmenterError, MemoryError):
            raise
        except KeyError as error:
            cause = f"{error} is missing"
        except Exception as error:  # Archives and decoders meet damaged data with every kind of exception.
            cause = reason(error)
    raise SegmenterError(f"{path} is a damaged project ({cause[:120]}). Open a backup, or copy it again.")
