"""Swatches in each of Krita's colour models and versions, and with profiles."""

import colorsys
import json

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from skimage import color as reference

from segmenter import SegmenterError, load_palette
from segmenter.imaging.color.cielab import decode_srgb
from segmenter.imaging.color.spaces import DISPLAY_P3, SRGB, profile_of
from segmenter.runtime.zipping import zipped
from tests.support.files import ADOBE_RGB, gap

SRGB_PROFILE = imagecodecs.cms_profile("srgb")


@pytest.fixture(params=range(3))
def seed(request):
    return request.param


def some_colors(seed):
    rng = np.random.default_rng(seed)
    return np.vstack([rng.integers(30, 256, (6, 3)), rng.integers(0, 25, (6, 3)), [[0] * 3, [255] * 3]])


def converted(colors, profile, space="rgb"):
    options = {"colorspace": "rgb", "outcolorspace": space, "planar": False, "outdtype": "float32"}
    return imagecodecs.cms_transform(np.float32(colors[None] / 255), SRGB_PROFILE, profile, **options)[0]


def loaded(tmp_path, tag, channels, rows, *, depth="U16", version="2.0", name="own", profile=None, point="."):
    def entry(row):
        values = " ".join(f'{channel}="{value:.8f}"' for channel, value in zip(channels, row, strict=True))
        return f'<ColorSetEntry bitdepth="{depth}"><{tag} space="{name}" {values.replace(".", point)}/></ColorSetEntry>'

    members = {"colorset.xml": f'<ColorSet version="{version}">{"".join(map(entry, rows))}</ColorSet>'}
    if profile:
        members |= {"profiles.xml": f'<Profiles><Profile name="{name}" filename="a.icc"/></Profiles>', "a.icc": profile}
    (tmp_path / "a.kpl").write_bytes(zipped({"mimetype": "krita/x-colorset"} | members))
    return np.array([swatch.rgb for swatch in load_palette(tmp_path / "a.kpl")])


@pytest.mark.parametrize(
    ("version", "depth", "is_scaled"),
    [("1.0", "U8", True), ("1.0", "U16", True), ("1.0", "F32", False), ("2.0", "U16", False)],
)
def test_lab_of_each_version(tmp_path, seed, version, depth, is_scaled):
    colors = some_colors(seed)
    lab = converted(colors, imagecodecs.cms_profile("lab4"), "lab")
    scaled = np.column_stack([lab[:, 0] / 100, 0.5 + lab[:, 1:] / np.where(lab[:, 1:] < 0, 256, 254)])
    found = loaded(tmp_path, "Lab", "Lab", scaled if is_scaled else lab, depth=depth, version=version, point=",")
    assert gap(found, colors).max() <= 1


@pytest.mark.parametrize("depth", ["U16", "F32"])
@pytest.mark.parametrize("profile", [profile_of(SRGB, 1.0), ADOBE_RGB], ids=["linear", "adobe"])
def test_a_profile_keeps_the_darks(tmp_path, seed, depth, profile):
    colors = some_colors(seed)
    assert (loaded(tmp_path, "RGB", "rgb", converted(colors, profile), depth=depth, profile=profile) == colors).all()


def test_linear_profiles_that_are_held_or_only_named(tmp_path, seed):
    colors = some_colors(seed)
    light = decode_srgb(colors / 255)
    assert (loaded(tmp_path, "RGB", "rgb", light, name="sRGB-elle-V2-g10.icc") == colors).all()
    for source in ({"name": "Gray-D50-elle-V2-g10.icc"}, {"profile": imagecodecs.cms_profile("gray", gamma=1.0)}):
        assert (loaded(tmp_path, "Gray", "g", light[:, :1], **source) == colors[:, :1]).all()


def test_a_broken_profile_is_read_as_srgb(tmp_path, seed):
    colors = some_colors(seed)
    assert (loaded(tmp_path, "RGB", "rgb", colors / 255, profile=ADOBE_RGB[: 60 * seed + 9]) == colors).all()


@pytest.mark.parametrize(("depth", "white"), [("F32", 1), ("U16", 32768 / 65535)])
def test_xyz(tmp_path, seed, depth, white):
    colors = some_colors(seed)
    xyz = converted(colors, imagecodecs.cms_profile("xyz"), "xyz")
    assert gap(loaded(tmp_path, "XYZ", "xyz", white * xyz, depth=depth), colors).max() <= 1


def test_ycbcr(tmp_path, seed):
    colors = some_colors(seed)
    values = reference.rgb2ypbpr(colors / 255) + np.array([0, 0.5, 0.5])
    assert (loaded(tmp_path, "YCbCr", ["Y", "Cb", "Cr"], values) == colors).all()


def test_floats_may_pass_white_and_count_ink_in_per_cent(tmp_path, seed):
    bright = [[2.5 + seed, -0.2, 0.2159]]
    assert loaded(tmp_path, "RGB", "rgb", bright, depth="F16", name="scRGB (linear)").tolist() == [[255, 0, 128]]
    with pytest.raises(SegmenterError, match="out of range"):
        loaded(tmp_path, "RGB", "rgb", bright, depth="U8")
    inks = np.random.default_rng(seed).random((5, 4))
    assert (loaded(tmp_path, "CMYK", "cmyk", 100 * inks, depth="F32") == loaded(tmp_path, "CMYK", "cmyk", inks)).all()


def test_procreates_wide_colours_are_not_rounded_first(tmp_path, seed):
    colors = some_colors(seed)
    slots = [
        dict(zip(("hue", "saturation", "brightness"), colorsys.rgb_to_hsv(*row), strict=True), colorSpace=1)
        for row in converted(colors, profile_of(DISPLAY_P3)).clip(0, 1).tolist()
    ]
    (tmp_path / "a.swatches").write_bytes(zipped({"Swatches.json": json.dumps([{"swatches": slots}])}))
    assert [list(swatch.rgb) for swatch in load_palette(tmp_path / "a.swatches")] == colors.tolist()


def test_inks_go_through_their_profile(data, tmp_path, seed):
    profile = Image.open(data / "formats" / "cmyk-swop-icc.jpg").info["icc_profile"]
    inks = np.random.default_rng(seed).integers(0, 256, (1, 8, 4), np.uint8)
    options = {"colorspace": "cmyk", "outcolorspace": "rgb", "planar": False, "flags": imagecodecs.CMS.FLAGS.NOOPTIMIZE}
    printed = imagecodecs.cms_transform(inks, profile, SRGB_PROFILE, **options)[0]
    assert gap(loaded(tmp_path, "CMYK", "cmyk", inks[0] / 255, profile=profile), printed).max() <= 1


def test_the_given_file(data):
    found = [swatch.rgb for swatch in load_palette(data / "faults" / "krita-1.0.kpl")]
    assert gap(found, [(255, 0, 0), (255, 255, 255)]).max() <= 2
