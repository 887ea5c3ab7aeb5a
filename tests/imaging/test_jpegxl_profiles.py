"""JPEG XL files with an ICC profile, as libjxl writes them."""

import contextlib
import struct

import imagecodecs
import numpy as np
import pytest

from segmenter import SegmenterError, load_image
from segmenter.imaging.color.cielab import decode_srgb
from segmenter.imaging.color.spaces import DISPLAY_P3, SRGB, profile_of
from segmenter.imaging.reading.decoders.jpegxl_bits import Bits
from segmenter.imaging.reading.decoders.jpegxl_entropy import Stream
from segmenter.imaging.reading.decoders.jpegxl_header import read_header, read_past_color_space
from segmenter.imaging.reading.decoders.jpegxl_profile import read_profile
from tests.support.files import ADOBE_RGB, gap, read
from tests.support.libjxl import jpeg_xl

SIDE = 32
MIDDLES = np.s_[SIDE // 2, SIDE // 2 :: SIDE]
PROFILES = {"adobe": ADOBE_RGB, "p3": profile_of(DISPLAY_P3), "linear": profile_of(SRGB, 1.0)}


def patches(colors):
    return colors[None].repeat(SIDE, axis=0).repeat(SIDE, axis=1)


def stored(shares, kind):
    return np.rint(shares * np.iinfo(kind).max).astype(kind) if kind.startswith("u") else shares.astype(kind)


def in_space(colors, profile):
    options = {"colorspace": "rgb", "outcolorspace": "rgb", "planar": False}
    return imagecodecs.cms_transform(
        np.float32(colors[None] / 255), imagecodecs.cms_profile("srgb"), profile, **options
    )[0]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lossless", [True, False])
@pytest.mark.parametrize(
    ("space", "kind"),
    [
        ("adobe", "uint8"),
        ("p3", "uint8"),
        ("p3", "uint16"),
        ("linear", "uint16"),
        ("adobe", "float16"),
        ("linear", "float32"),
    ],
)
def test_colours_and_darks_come_back(tmp_path, seed, lossless, space, kind):
    rng = np.random.default_rng(seed)
    colors = np.vstack([rng.integers(60, 230, (3, 3)), [[6] * 3, [18] * 3]])
    alpha = rng.integers(100, 255, (len(colors), seed))  # With the second seed only.
    pixels = patches(stored(np.hstack([in_space(colors, PROFILES[space]), alpha / 255]), kind))
    modular = bool(seed) and kind.startswith("u")  # That encoder spoils floats with alpha.
    picture = read(tmp_path, jpeg_xl(pixels, PROFILES[space], lossless=lossless, boxed=bool(seed), modular=modular))
    assert gap(picture.rgb[MIDDLES], colors).max() <= (2 if lossless else 3)
    assert gap(picture.alpha[MIDDLES], alpha[:, 0]).max() <= 1 if seed else picture.alpha is None
    assert picture.notes == ()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lossless", [True, False])
@pytest.mark.parametrize(("gamma", "kind"), [(1.8, "uint8"), (1.0, "uint16"), (1.0, "float32")])
def test_greys(tmp_path, seed, lossless, gamma, kind):
    greys = np.append(np.random.default_rng(seed).integers(30, 250, 3), [7, 19, 250])[:, None]
    shares = np.hstack([decode_srgb(greys / 255) ** (1 / gamma), np.ones((len(greys), seed))])
    profile = with_tag(imagecodecs.cms_profile("gray", gamma=gamma), b"wtpt", b"XYZ \0\0\0\0" + ADOBE_RGB[68:80])
    content = jpeg_xl(patches(stored(shares, kind)), profile, lossless=lossless)
    assert gap(read(tmp_path, content).rgb[MIDDLES], greys).max() <= 2


def test_lossy_grey_with_another_white(tmp_path):
    greys = np.uint8([[8], [70], [200]])
    picture = read(tmp_path, jpeg_xl(patches(greys), lossless=False, grey_white=(0.3457, 0.3585)))
    assert gap(picture.rgb[MIDDLES], greys).max() <= 2


@pytest.mark.parametrize("lossless", [True, False])
def test_other_fields_of_the_header_stay(tmp_path, lossless):
    colors = np.array([[200, 90, 60], [60, 90, 200]])
    pixels = patches(stored(in_space(colors, ADOBE_RGB), "uint8"))
    picture = read(tmp_path, jpeg_xl(pixels, ADOBE_RGB, lossless=lossless, orientation=6, nits=300))
    assert gap(picture.rgb[MIDDLES[::-1]], colors).max() <= 3


def with_tag(profile, name, content):
    (count,) = struct.unpack_from(">I", profile, 128)
    end = 132 + 12 * count
    entries = [(tag, start + 12, size) for tag, start, size in struct.iter_unpack(">4sII", profile[132:end])]
    entries.append((name, len(profile) + 12, len(content)))
    table = struct.pack(">I", count + 1) + b"".join(struct.pack(">4sII", *entry) for entry in entries)
    return struct.pack(">I", len(profile) + 12 + len(content)) + profile[4:128] + table + profile[end:] + content


@pytest.mark.parametrize("seed", range(12))
def test_a_profile_is_unpacked_to_the_byte(seed):
    rng = np.random.default_rng(seed)
    profile = bytearray([*PROFILES.values(), imagecodecs.cms_profile("srgb")][seed % 4])
    profile[40:44] = [b"APPL", b"MSFT", b"SGI ", b"SUNW", bytes(4)][seed % 5]
    noise = rng.integers(0, rng.integers(2, 257), 4 * int(rng.integers(1, 2 ** (seed + 1))), np.uint8).tobytes()
    kind = [b"mluc", b"sf32", b"gbd ", b"text", b"XYZ ", b"data"][seed % 6]
    profile = with_tag(bytes(profile), b"priv", kind + bytes(4) + noise * int(rng.integers(1, 5)))
    content = jpeg_xl(np.zeros((8, 8, 3), np.uint8), profile, lossless=True)
    assert read_profile(read_past_color_space(content, read_header(content))) == profile


def tree_leaves(bits):
    """Read the decision tree of a lossless frame. A split has a property and a value, and a leaf four numbers."""
    stream, unread, leaves = Stream(bits, 6), 1, 0
    while 0 < unread < 1000 and not stream._is_prefix_coded:
        is_split = stream.read(1) > 0
        for context in [0] if is_split else range(2, 6):
            stream.read(context)
        unread, leaves = (unread + 1, leaves) if is_split else (unread - 1, leaves + 1)
    stream.finish()
    return leaves


@pytest.mark.parametrize("seed", range(4))
def test_a_stream_in_ans_ends_in_its_check_value(photo, seed):
    """libjxl writes profiles in prefix codes, but other encoders need not. Its trees are in ANS."""
    noise = np.random.default_rng(seed).integers(0, 1 + seed, photo.shape, np.uint8)
    content, found = imagecodecs.jpegxl_encode(photo // 2 + noise, lossless=True, effort=5 + seed), []
    for start in range(8, 24):  # The tree starts two bits into the frame's data.
        with contextlib.suppress(ValueError, LookupError):
            found.append(tree_leaves(Bits(content, 8 * start + 2)))
    assert max(found) > 10


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_profile_is_refused_in_one_line(tmp_path, seed):
    content = jpeg_xl(np.zeros((8, 8, 3), np.uint8), PROFILES["p3"], lossless=bool(seed % 2))
    with pytest.raises(SegmenterError, match=r"image is a truncated or corrupt JPEG XL file \(.*\)\. Copy"):
        read(tmp_path, content[: np.random.default_rng(seed).integers(20, len(content) // 2)])


def test_the_given_file(data):
    picture = load_image(data / "faults" / "lossy-with-profile.jxl")
    assert gap(picture.rgb[[8, -8], [8, -8]], [(129, 129, 129), (201, 110, 54)]).max() <= 3
