"""Sound pixels open whatever surrounds them. A file that lacks pixels does not."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import segmenter
from tests.support.files import COLORS, chunk, encoded, gap, png_with, read

PNG = encoded(COLORS, "PNG")
DATA = PNG[41:-16]
ROWS = zlib.decompress(DATA)


def png_of(*chunks):
    return PNG[:33] + b"".join(chunks) + PNG[-12:]


@pytest.mark.parametrize(
    ("content", "noted"),
    [
        (png_with(chunk(b"iCCP", b"a\0\0" + zlib.compress(b"x"), 0)), True),
        (png_with(chunk(b"iCCP", b"a\0\0junk")), True),
        (png_with(chunk(b"iCCP", b"a\0\0" + zlib.compress(bytes(2**26 + 1), 1))), True),
        (png_with(chunk(b"tEXt", b"a\0b", 0), chunk(b"pHYs", b"short")), True),
        (png_with(chunk(b"zTXt", b"Comment\0\0" + zlib.compress(bytes(2**23)))), False),
        (png_with(chunk(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(bytes(2**23)))), False),
        (png_with(chunk(b"eXIf", b"junk")), True),
        (png_with(chunk(b"a1_z", b"x"), chunk(b"tRNS", b"x")), False),
        (PNG[:-12], True),
        (PNG[:-14], True),
        (PNG + b"trailing", False),
        (png_of(chunk(b"IDAT", DATA, 0)), True),
        (png_of(chunk(b"IDAT", DATA[:-4])), True),
        (png_of(chunk(b"IDAT", DATA[:-4] + bytes(4))), None),
        (png_of(chunk(b"IDAT", zlib.compress(ROWS + bytes(99)))), None),
        (png_of(chunk(b"IDAT", DATA[:9]), chunk(b"tEXt", b"a\0b"), chunk(b"IDAT", DATA[9:])), False),
    ],
    ids=range(16),
)
def test_pngs_with_all_their_pixels_open(tmp_path, content, noted):
    picture = read(tmp_path, content)
    assert (picture.rgb == COLORS).all()
    assert noted in (None, bool(picture.notes))


@pytest.mark.parametrize(
    "content",
    [
        png_of(chunk(b"IDAT", zlib.compress(ROWS[:-200]))),
        png_of(chunk(b"IDAT", zlib.compress(ROWS, 0).replace(ROWS[:9], bytes(9)), 0)),
        png_of(),
    ],
    ids=range(3),
)
def test_pngs_that_lack_pixels_are_refused(tmp_path, content):
    with pytest.raises(segmenter.SegmenterError, match="truncated or corrupt"):
        read(tmp_path, content)


def segment(marker, content):
    return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content


@pytest.mark.parametrize("progressive", [False, True])
def test_jpegs(tmp_path, photo, progressive):
    whole = encoded(photo, "JPEG", progressive=progressive)
    (tmp_path / "whole.jpg").write_bytes(whole)
    expected = np.array(Image.open(tmp_path / "whole.jpg"))
    odd = [(0xE2, b"MPF\0junk"), (0xED, b"Photoshop 3.0\0008BIM"), (0xE0, b"JFIF\0"), (0xEE, b"Adobe"), (0xE1, b"")]
    for content, noted in (
        (whole + b"trailing", False),
        (whole[:2] + b"".join(segment(*one) for one in odd) + whole[2:], False),
        (whole[:2] + segment(0xE1, bytes(65_000)) * 200 + whole[2:], False),
        (whole[:2] + segment(0xE2, b"ICC_PROFILE\0\2\3part") + whole[2:], True),
        (whole[:20] + b"\0stray" + whole[20:], True),
        (whole[:-2], True),
    ):
        picture = read(tmp_path, content)
        assert ((picture.rgb == expected).all(), bool(picture.notes)) == (True, noted)
    for content in (whole[:-40], whole[:300], *([] if progressive else [whole[:3000] + whole[-2:]])):
        with pytest.raises(segmenter.SegmenterError, match="truncated or corrupt"):
            read(tmp_path, content)
    assert (read(tmp_path, encoded(np.full((20, 30, 3), 128, np.uint8), "JPEG")).rgb == 128).all()


def test_other_formats(tmp_path, photo):
    frames = encoded(COLORS, "GIF", save_all=True, append_images=[Image.fromarray(photo[:32, :64])])
    pages = encoded(COLORS, "TIFF", save_all=True, append_images=[Image.fromarray(photo)])
    webp = encoded(COLORS, "WEBP", lossless=True, xmp=bytes(500))
    for content in (encoded(COLORS, "GIF")[:-1], frames[:-300], pages[:-300], webp[:-100], webp + b"trailing"):
        assert gap(read(tmp_path, content).rgb, COLORS).max() == 0
