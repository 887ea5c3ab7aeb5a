"""Only true frames of a JPEG get a note, and not its previews and maps."""

import struct

import numpy as np
import pytest

from segmenter import load_image
from tests.support.files import encoded, read

PRIMARY, UNDEFINED, PREVIEW, STEREO = 0x030000, 0, 0x010002, 0x020002
XMP = b"http://ns.adobe.com/xap/1.0/\0"
DEPENDENT_CHILD = 1 << 30


def segment(marker, content):
    return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content


def image(seed, shape=(32, 48, 3), metadata=b""):
    content = encoded(np.random.default_rng(seed).integers(0, 256, shape, np.uint8), "JPEG")
    return content[:2] + metadata + content[2:]


def joined(first, *others, order="<", first_type=PRIMARY):
    """`others` are pairs of MP type and JPEG."""
    count, table_start = 1 + len(others), 8 + 2 + 2 * 12 + 4
    index = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HIH", 42, 8, 2)
    index += struct.pack(f"{order}HHIIHHII4x", 0xB001, 4, 1, count, 0xB002, 7, 16 * count, table_start)
    index += struct.pack(f"{order}III4x", first_type, len(first), 0)
    offset = table_start + 16 * count + len(first) - 2
    for kind, content in others:
        index += struct.pack(f"{order}III4x", kind, len(content), offset)
        offset += len(content)
    return first[:2] + segment(0xE2, b"MPF\0" + index) + first[2:] + b"".join(content for _, content in others)


@pytest.mark.parametrize(("seed", "order"), list(enumerate("<>")))
@pytest.mark.parametrize("kind", [*range(0x010001, 0x010006), 0x040000, 0x050000])
def test_previews_originals_and_gain_maps_are_no_frames(tmp_path, seed, order, kind):
    picture = read(tmp_path, joined(image(seed), (kind | DEPENDENT_CHILD, image(9)), order=order))
    assert picture.notes == () and (picture.rgb == read(tmp_path, image(seed)).rgb).all()


@pytest.mark.parametrize(
    "companion",
    [
        image(1, metadata=segment(0xE1, XMP + b"<apdi:AuxiliaryImageType>depth</apdi:AuxiliaryImageType>")),
        image(2, metadata=segment(0xE1, XMP + b'<rdf:Description hdrgm:Version="1.0"/>')),
        image(3, metadata=segment(0xE2, b"urn:iso:std:iso:ts:21496:-1\0\0\0\0\0")),
        image(4, (32, 48)),
        image(5, (16, 24, 3)),
        b"",
    ],
    ids=["apple", "adobe", "iso", "grey", "smaller", "stripped"],
)
def test_companions_of_undefined_type(tmp_path, companion):
    assert read(tmp_path, joined(image(0), (UNDEFINED, companion))).notes == ()


def test_a_depth_map_that_the_first_image_declares(tmp_path):
    first = image(0, metadata=segment(0xE1, XMP + b'<Container:Item Item:Semantic="Depth"/>'))
    assert read(tmp_path, joined(first, (UNDEFINED, image(1)))).notes == ()


@pytest.mark.parametrize(("seed", "order"), list(enumerate("<>")))
@pytest.mark.parametrize("kind", [0x020001, STEREO, 0x020003, UNDEFINED])
def test_true_frames_are_counted_without_their_previews(tmp_path, seed, order, kind):
    others = [(PREVIEW, image(7)), (kind, image(8))] * (seed + 1)
    (note,) = read(tmp_path, joined(image(seed), *others, order=order, first_type=kind)).notes
    assert f"has {seed + 2} frames" in note


def test_the_given_file(data):
    assert load_image(data / "faults" / "camera-preview.jpg").notes == ()
