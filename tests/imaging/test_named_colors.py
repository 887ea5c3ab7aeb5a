"""Colour spaces that are named without a profile. Expected values come from the spaces' own matrices."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms

from segmenter.imaging.color import matrices
from segmenter.imaging.color.cielab import decode_srgb, encode_srgb
from segmenter.imaging.color.spaces import ADOBE_RGB, DISPLAY_P3, PRIMARIES, SRGB, profile_of
from segmenter.imaging.reading.loading import as_picture
from tests.support import files
from tests.support.files import CENTRES, COLORS, chunk, encoded, gap, png_with, read, read_tiff


def to_xyz(points):
    white, *primaries = (np.array([x, y, 1 - x - y]) / y for x, y in np.reshape(points, (4, 2)))
    return np.transpose(primaries) * np.linalg.solve(np.transpose(primaries), white)


def shown(points, gamma=None):
    light = (COLORS / 255) ** gamma if gamma else decode_srgb(COLORS / 255)
    return 255 * encode_srgb(light @ np.linalg.solve(to_xyz(SRGB), to_xyz(points)).T)


def gama(gamma):
    return chunk(b"gAMA", struct.pack(">I", round(1e5 / gamma)))


def chrm(points):
    return chunk(b"cHRM", struct.pack(">8I", *(round(1e5 * one) for one in points)))


def exif(camera, index=None, **tags):
    made = Image.Exif()
    made[0x8769] = camera | ({0xA005: {1: index}} if index else {})
    made.update({318: tags["points"][:2], 319: tags["points"][2:]} if tags else {})
    return made.tobytes()


ICC = chunk(b"iCCP", b"a\0\0" + zlib.compress(files.ADOBE_RGB))


@pytest.mark.parametrize(
    ("chunks", "expected"),
    [
        ([chrm(ADOBE_RGB), gama(2.2)], shown(ADOBE_RGB, 2.2)),
        ([chrm(DISPLAY_P3)], shown(DISPLAY_P3)),
        ([chrm(SRGB), gama(1.8)], shown(SRGB, 1.8)),
        ([gama(1)], shown(SRGB, 1)),
        ([chunk(b"cICP", bytes([12, 13, 0, 1])), ICC], shown(DISPLAY_P3)),
        ([chunk(b"cICP", bytes([9, 8, 0, 1]))], shown(PRIMARIES[9], 1)),
        ([chunk(b"cICP", bytes([1, 13, 0, 0]))], ((COLORS - 16.0) * 255 / 219).clip(0, 255)),
        ([ICC, gama(1)], shown(ADOBE_RGB, 2.2)),
        ([chunk(b"eXIf", exif({0xA001: 65535}, "R03")[6:])], shown(ADOBE_RGB, 2.2)),
    ],
)
def test_each_png_chunk_is_honoured_in_its_rank(tmp_path, chunks, expected):
    content = png_with(*chunks)
    assert gap(read(tmp_path, content).rgb, expected).max() <= 2
    if b"cICP" not in content:
        assert gap(as_picture(Image.open(io.BytesIO(content))).rgb, expected).max() <= 2


@pytest.mark.parametrize(
    "chunks",
    [[gama(2.2)], [gama(2.2), chrm(SRGB)], [chunk(b"sRGB", b"\0"), gama(1)], [chunk(b"cICP", bytes([1, 13, 0, 1]))]],
)
def test_plain_srgb_keeps_its_exact_values(tmp_path, photo, chunks):
    picture = read(tmp_path, png_with(*chunks, array=photo))
    assert ((picture.rgb == photo).all(), picture.notes) == (True, ())


@pytest.mark.parametrize(
    "named", [chunk(b"cICP", bytes([99, 13, 0, 1])), chrm([0] * 8), chunk(b"gAMA", b"x"), gama(900)]
)
def test_what_cannot_be_honoured_gets_a_note(tmp_path, named):
    picture = read(tmp_path, png_with(named))
    assert ((picture.rgb == COLORS).all(), "cannot be honoured" in picture.notes[0]) == (True, True)


@pytest.mark.parametrize(("transfer", "paper"), [(16, 0.58), (18, 0.75)])
def test_hdr_shows_a_white_sheet_as_nearly_white(tmp_path, transfer, paper):
    greys = np.uint16(65535 * np.array([[0, paper, 1]]))
    picture = read(tmp_path, png_with(chunk(b"cICP", bytes([9, transfer, 0, 1])), array=greys))
    assert (picture.rgb[0, :, 1].tolist(), "HDR" in picture.notes[0]) == (pytest.approx([0, 248, 255], abs=4), True)


@pytest.mark.parametrize("kind", ["JPEG", "WEBP"])
@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (exif({0xA001: 65535}, "R03"), shown(ADOBE_RGB, 2.2)),
        (exif({0xA001: 2}), shown(ADOBE_RGB, 2.2)),
        (exif({0xA001: 65535, 0xA500: 1.8}, points=DISPLAY_P3), shown(DISPLAY_P3, 1.8)),
        (exif({0xA001: 1}, "R98"), COLORS),
        (exif({0xA001: 65535}), COLORS),
    ],
)
def test_a_cameras_exif(tmp_path, kind, tags, expected):
    picture = read(tmp_path, encoded(COLORS, kind, exif=tags, quality=100, lossless=True, subsampling=0))
    assert gap(picture.rgb, expected)[CENTRES].max() <= 5
    assert bool(picture.notes) == (tags == exif({0xA001: 65535}))


def test_tiff_tags(tmp_path):
    def tags(points):
        numbers = [one for value in points for one in (round(1e4 * value), 10_000)]
        return [(318, 5, 2, numbers[:4]), (319, 5, 6, numbers[4:])]

    assert gap(read_tiff(tmp_path, COLORS, extratags=tags(ADOBE_RGB)).rgb, shown(ADOBE_RGB, 2.2)).max() <= 2
    assert (read_tiff(tmp_path, COLORS, extratags=tags(SRGB)).rgb == COLORS).all()
    camera = encoded(COLORS, "TIFF", tiffinfo={0x8769: {0xA001: 65535, 0xA005: 1234}})
    index = struct.pack("<HHHI4sI", 1, 1, 2, 4, b"R03", 0)
    camera = camera.replace(struct.pack("<H", 1234), struct.pack("<H", len(camera))) + index
    assert gap(read(tmp_path, camera).rgb, shown(ADOBE_RGB, 2.2)).max() <= 2


@pytest.mark.parametrize(
    "profile", [files.ADOBE_RGB, profile_of(DISPLAY_P3), profile_of(PRIMARIES[9], 1.8)], ids=range(3)
)
def test_the_quick_conversion_is_little_cms(profile):
    color = np.random.default_rng(1).integers(0, 256, (200, 300, 3), np.uint8)
    expected = ImageCms.profileToProfile(Image.fromarray(color), io.BytesIO(profile), ImageCms.createProfile("sRGB"))
    assert gap(matrices.convert(color.copy(), matrices.light_tables(profile)), expected).max() <= 1
