"""JPEG 2000, JPEG XL and HEIC, beyond their plain forms."""

import io
import struct
import subprocess
import sys

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import rasterio
from PIL import Image

from segmenter.imaging.color.spaces import DISPLAY_P3
from segmenter.imaging.reading.decoders.jpegxl_header import read_header
from tests.support.files import ADOBE_RGB, CENTRES, COLORS, encoded, gap, read

ALPHA = np.tile(np.repeat(np.uint8([0, 128, 255, 255]), 16), (32, 1))
CAPPED = """
import resource, sys, segmenter
from segmenter.imaging.reading.decoders import jpeg2000, jpegxl, tiff
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, used + 2**27))
for path in sys.argv[1:]:
    try:
        segmenter.load_image(path)
    except segmenter.SegmenterError as error:
        print(error)
"""


def box(kind, content):
    return struct.pack(">I4s", len(content) + 8, kind) + content


def jp2(array, *boxes):
    head = box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jp2 \0\0\0\0jp2 ") + box(b"jp2h", b"".join(boxes))
    return head + box(b"jp2c", imagecodecs.jpeg2k_encode(array, codecformat="j2k", mct=False))


def bits(*fields):
    """Pack (value, length) pairs, lowest bit first, after the signature of JPEG XL."""
    starts = np.cumsum([0] + [length for _, length in fields]).tolist()
    return b"\xff\x0a" + sum(value << start for (value, _), start in zip(fields, starts, strict=False)).to_bytes(
        32, "little"
    )


@pytest.mark.parametrize(
    "encode", [imagecodecs.jpeg2k_encode, lambda *one, **more: imagecodecs.jpegxl_encode(*one, lossless=True, **more)]
)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("depth", [8, 12, 16])
def test_depths_and_channels(tmp_path, encode, channels, depth):
    color = COLORS[..., : 1 if channels < 3 else 3]
    stored = np.rint(np.dstack([color, ALPHA])[..., :channels] * ((2**depth - 1) / 255))
    picture = read(
        tmp_path, encode(stored.astype(np.uint8 if depth == 8 else np.uint16).squeeze(), bitspersample=depth)
    )
    assert gap(picture.rgb, color)[ALPHA > 0].max() == 0
    assert all("marked as linear" in note for note in picture.notes)
    assert picture.alpha is None if channels % 2 else (picture.alpha == ALPHA).all()


def test_what_a_jp2_says_of_itself(tmp_path):
    resolution = box(b"res ", box(b"resc", struct.pack(">4H2b", 300, 254, 600, 254, 4, 4)))
    master = read(tmp_path, jp2(COLORS, box(b"colr", b"\2\0\0" + ADOBE_RGB), resolution))
    assert (master.rgb == read(tmp_path, encoded(COLORS, "PNG", icc_profile=ADOBE_RGB)).rgb).all()
    assert master.dpi == (600, 300)
    ycc = np.array(Image.fromarray(COLORS).convert("YCbCr"))
    assert gap(read(tmp_path, jp2(ycc, box(b"colr", b"\1\0\0\0\0\0\x12"))).rgb, COLORS).max() <= 3
    palette = box(b"pclr", b"\0\4\3\7\7\7" + COLORS[CENTRES].tobytes())
    assert (read(tmp_path, jp2(np.tile(np.arange(64, dtype=np.uint8) // 16, (32, 1)), palette)).rgb == COLORS).all()
    roles = box(b"cdef", struct.pack(">13H", 4, 0, 1, 0, 1, 0, 3, 2, 0, 2, 3, 0, 1))
    turned = read(tmp_path, jp2(np.dstack([ALPHA, COLORS[..., ::-1]]), roles))
    assert ((turned.rgb == COLORS).all(), (turned.alpha == ALPHA).all()) == (True, True)


def test_a_geo_jp2_keeps_its_place(tmp_path):
    place = {
        "crs": "EPSG:32633",
        "transform": rasterio.Affine(2, 0, 500, 0, -2, 900),
        "reversible": True,
        "quality": 100,
    }
    with rasterio.open(tmp_path / "a.jp2", "w", "JP2OpenJPEG", 64, 32, 3, dtype="uint8", **place) as file:
        file.write(COLORS.transpose(2, 0, 1))
    picture = read(tmp_path, (tmp_path / "a.jp2").read_bytes())
    assert ((picture.rgb == COLORS).all(), dict(picture.geo)[33550][:2]) == (True, (2, 2))


def test_jpeg_xl_made_from_a_jpeg_has_its_profile_and_orientation(tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    source = encoded(COLORS, "JPEG", icc_profile=ADOBE_RGB, exif=exif, dpi=(300, 300))
    first, second = read(tmp_path, source), read(tmp_path, imagecodecs.jpegxl_encode_jpeg(source))
    assert ((first.rgb == second.rgb).all(), second.shape, second.dpi) == (True, (64, 32), (300, 300))


def test_lossy_linear_and_animated_jpeg_xl(tmp_path):
    assert gap(read(tmp_path, imagecodecs.jpegxl_encode(COLORS, distance=1.0)).rgb, COLORS)[CENTRES].mean() <= 3
    linear = imagecodecs.jpegxl_encode(np.full((8, 9, 3), 0.5, np.float32), lossless=True)
    assert gap(read(tmp_path, linear).rgb, 188).max() <= 1
    frames = read(tmp_path, imagecodecs.jpegxl_encode(np.stack([COLORS, 255 - COLORS]), lossless=True))
    assert ((frames.rgb == COLORS).all(), "first frame" in frames.notes[0]) == (True, True)


def test_a_jpeg_xl_header_with_orientation_and_wide_colours():
    size, extra_fields = [(1, 1), (3, 5), (7, 3)], [(0, 1), (1, 1), (5, 3), (0, 3)]
    samples, colors = (
        [(0, 1), (2, 2), (1, 1), (0, 2), (0, 1)],
        [(0, 2), (0, 2), (1, 2), (2, 2), (9, 4), (0, 1), (2, 2), (14, 4)],
    )
    header = read_header(bits(*size, *extra_fields, *samples, *colors))
    assert (header.width, header.height, header.orientation, header.depth) == (64, 32, 6, 12)
    assert (header.chromaticities, header.transfer) == (DISPLAY_P3, 16)


def test_premultiplied_heic(tmp_path):
    file, half = io.BytesIO(), np.dstack([COLORS // 2, np.full((32, 64), 128, np.uint8)])
    pillow_heif.from_bytes("RGBa", (64, 32), half.tobytes()).save(file, quality=-1, chroma=444)
    assert gap(read(tmp_path, file.getvalue()).rgb, COLORS)[CENTRES].max() <= 5


@pytest.mark.skipif("sys.platform != 'linux'")
def test_the_limit_holds_before_memory_is_spent(tmp_path):
    small = imagecodecs.jpeg2k_encode(COLORS, codecformat="j2k")
    huge = small[:8] + struct.pack(">II", 40_000, 30_000) + small[16:]
    deep = small[:8] + struct.pack(">II", 4000, 3000) + small[16:40] + struct.pack(">H", 9000) + small[42:]
    wide = bits((0, 1), (2, 2), (39_999, 18), (1, 3), (1, 1))
    contents = (
        huge,
        deep,
        jp2(COLORS).replace(small[:16], huge[:16]),
        wide,
        box(b"JXL ", b"\r\n\x87\n") + box(b"jxlc", wide),
    )
    for number, content in enumerate(contents):
        (tmp_path / str(number)).write_bytes(content)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *tmp_path.iterdir()], capture_output=True, text=True, timeout=300
    )
    assert done.stdout.count("over the limit") == len(contents), done.stdout + done.stderr
