"""Which of the images in a JPEG are frames, by its Multi-Picture index (CIPA DC-007).

Cameras and phones also list previews, gain maps, depth maps and mattes there, and those are no loss to the user.
"""

import math
import re
import struct
from typing import BinaryIO

from segmenter.imaging.reading.decoders.jpeg_segments import START, XMP, Frame, Segment, frame_of, read_segments, tagged

_INDEX = b"MPF\0"
_ENTRIES_TAG, _ENTRY_BYTES = 0xB002, 16
_UNDEFINED, _MULTI_FRAME, _PRIMARY = 0, 2, 3
"""Classes of MP types. The others are large thumbnails (1), the unedited original (4) and gain maps (5)."""
_ISO_GAIN_MAP = b"urn:iso:std:iso:ts:21496:-1\0"
_AUXILIARY = re.compile(
    rb"hdrgm:|HDRGainMap|AuxiliaryImageType|depthData:|GDepth:|Semantic\W{1,3}(GainMap|Depth|Confidence)"
)
"""How Adobe, Apple and Google speak of such images in XMP."""
_MOST_INSPECTED = 16
"""A photograph has fewer companions than this."""
_SAME_PROPORTIONS = 0.05


def _entries(index: bytes) -> list[tuple[int, int]]:
    """Return each image's class and offset. The index is laid out like a TIFF directory."""
    order = "<" if index[:2] == b"II" else ">"
    try:
        (start,) = struct.unpack_from(f"{order}I", index, 4)
        (count,) = struct.unpack_from(f"{order}H", index, start)
        tags = struct.iter_unpack(f"{order}H2xII", index[start + 2 :][: 12 * count])
        table = next((index[place:][:length] for tag, length, place in tags if tag == _ENTRIES_TAG), b"")
        rows = struct.iter_unpack(f"{order}I4xI4x", table[: len(table) // _ENTRY_BYTES * _ENTRY_BYTES])
        return [(attributes >> 16 & 0xFF, offset) for attributes, offset in rows]
    except struct.error:
        return []


def _mentions_auxiliary(segments: list[Segment]) -> bool:
    return bool(tagged(segments, _ISO_GAIN_MAP) or _AUXILIARY.search(b"".join(tagged(segments, XMP))))


def _looks_derived(frame: Frame, first: Frame) -> bool:
    """Maps are grey beside a picture in colour, and previews are smaller copies."""
    is_alike = math.isclose(frame.width * first.height, frame.height * first.width, rel_tol=_SAME_PROPORTIONS)
    return frame.channels == 1 < first.channels or (is_alike and frame.width < first.width)


def _is_frame(file: BinaryIO, start: int, first: list[Segment]) -> bool:
    """Judge an image of undefined type, which phones give to their maps and Pillow to true frames."""
    file.seek(start)
    if file.read(len(START)) != START:  # An editor has kept the index, but not the image.
        return False
    try:
        own = list(read_segments(file, [], start))
        return not (_mentions_auxiliary(own + first) or _looks_derived(frame_of(own), frame_of(first)))
    except (ValueError, struct.error):
        return False


def frame_count(file: BinaryIO, segments: list[Segment]) -> int:
    """`segments` are those of the first image."""
    index = next((one for one in segments if tagged([one], _INDEX)), None)
    if index is None:
        return 1
    others = _entries(index.content[len(_INDEX) :])[1:]
    undefined = [index.start + len(_INDEX) + offset for kind, offset in others if kind == _UNDEFINED]
    if len(undefined) <= _MOST_INSPECTED:
        undefined = [start for start in undefined if _is_frame(file, start, segments)]
    return 1 + len(undefined) + sum(kind in (_MULTI_FRAME, _PRIMARY) for kind, _ in others)
