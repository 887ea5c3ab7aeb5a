"""Faults that users of other tools report, and the options."""

import cv2
import numpy as np
import pytest
from PIL import Image
from scipy.spatial.distance import cdist

import segmenter
from segmenter import extract_palette
from segmenter.imaging.color.cielab import pack, to_lab
from tests.support.palettes import colors, gaps
from tests.support.project import ROOT
from tests.support.scenes import jpeg, stripes

pytestmark = pytest.mark.filterwarnings("ignore:The image has only", "ignore:Found . of the")
METHODS = pytest.mark.parametrize("method", ["auto", "hmac", "kmodes"])
RED, YELLOW, NAVY, WHITE, BLACK = (220, 20, 30), (250, 220, 10), (10, 40, 104), (255, 255, 255), (0, 0, 0)
HARBOUR = ROOT / "sample_images" / "harbour.jpg"


def logo(scale=1):
    image = np.full((300 * scale, 400 * scale, 3), 255, np.uint8)
    cv2.circle(image, (130 * scale, 150 * scale), 90 * scale, NAVY, -1, cv2.LINE_AA)
    cv2.circle(image, (190 * scale, 170 * scale), 21 * scale, YELLOW, -1, cv2.LINE_AA)
    cv2.putText(
        image, "Seg", (240 * scale, 170 * scale), cv2.FONT_HERSHEY_SIMPLEX, 2.2 * scale, RED, 7 * scale, cv2.LINE_AA
    )
    return image


@METHODS
@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 17, 33, 64])
def test_exactly_n_distinct_colours_of_the_image(photo, count, method):
    ramp = np.tile(np.linspace(0, 255, 700).astype(np.uint8), (60, 1))
    for image in (photo, photo[..., 1], ramp):
        palette = extract_palette(image, count, method)
        shares = [swatch.share for swatch in palette]
        assert len(set(colors(palette))) == len(palette) == count
        assert sum(shares) == pytest.approx(1)
        assert shares == sorted(shares, reverse=True)
        assert shares[-1] > 0
        assert np.isin(pack(np.uint8(colors(palette))), pack(np.array(Image.fromarray(image).convert("RGB")))).all()


@METHODS
@pytest.mark.parametrize("color", [(0x1F, 0x8A, 0x4C), WHITE, BLACK])
@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (400, 300)])
def test_a_solid_colour_comes_back_alone_and_says_so(color, shape, method):
    with pytest.warns(segmenter.SegmenterWarning, match="only 1 of the 8"):
        (swatch,) = extract_palette(np.full((*shape, 3), color, np.uint8), method=method)
    assert (swatch.rgb, swatch.share, swatch.hex) == (color, 1, "#" + bytes(color).hex())


@pytest.mark.parametrize("seed", range(8))
def test_flags_give_their_own_values_and_shares(seed):
    rng = np.random.default_rng(seed)
    inks = [*map(tuple, rng.integers(0, 256, (2 + 5 * seed, 3)).tolist()), WHITE, (248, 248, 248)]
    widths = np.append(rng.integers(20, 90, len(inks) - 1), 0)
    widths[-1] = max(8, widths.sum() // 100)
    palette = extract_palette(stripes(inks, widths, height=300), 64)
    assert {swatch.rgb: swatch.share for swatch in palette} == pytest.approx(
        dict(zip(inks, widths / widths.sum(), strict=True)), abs=0.002
    )


@pytest.mark.parametrize("count", [4, 8, None])
@pytest.mark.parametrize("scale", [1, 6])
def test_anti_aliased_edges_never_become_swatches(scale, count):
    assert set(colors(extract_palette(logo(scale), count))) == {WHITE, NAVY, RED, YELLOW}


@pytest.mark.parametrize("quality", [50, 75, 92])
@pytest.mark.parametrize("scale", [1, 3])
def test_jpeg_ringing_never_becomes_a_swatch(scale, quality):
    distances = gaps(extract_palette(jpeg(logo(scale), quality), 8), [WHITE, NAVY, RED, YELLOW])
    assert distances.min(axis=1).max() < 8
    assert distances.min(axis=0).max() < 6


def test_hairlines_keep_their_colour():
    image = np.full((400, 600, 3), 255, np.uint8)
    image[::50], image[:, 7::60] = (128, 128, 128), RED
    cv2.circle(image, (300, 200), 150, BLACK, 3, cv2.LINE_AA)
    assert set(colors(extract_palette(image))) == {WHITE, BLACK, RED, (128, 128, 128)}


def test_dust_is_no_accent_but_a_patch_of_the_same_area_is():
    green, rng = (20, 230, 40), np.random.default_rng(0)
    for ground in (np.array(Image.open(HARBOUR)), stripes([WHITE, NAVY], [600, 600], 800)):
        dusty, patched = ground.copy(), ground.copy()
        for y, x in rng.integers((798, 1198), size=(220, 2)):
            dusty[y : y + 3, x : x + 3] = green
        cv2.circle(patched, (200, 100), 25, green, -1)
        assert gaps(extract_palette(dusty, 12), [green]).min() > 30
        assert gaps(extract_palette(patched, 12), [green]).min() < 1


@METHODS
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("width", [1, 300])
def test_red_beside_yellow_gives_no_orange(width, count, method):
    clean = stripes([RED, YELLOW] * (600 // width), width, height=500)
    noisy = (clean + np.random.default_rng(0).normal(0, 3, clean.shape)).clip(0, 255).astype(np.uint8)
    for image in (clean, noisy):
        distances = gaps(extract_palette(image, count, method), [RED, YELLOW])
        assert distances.min(axis=1).max() < 6
        assert count == 1 or distances.min(axis=0).max() < 3


def test_alpha_weighs_and_hidden_colour_does_not_count():
    rgba = stripes([(*RED, 255), (*NAVY, 128), (*YELLOW, 0)], [50, 50, 200])
    assert [(swatch.rgb, round(swatch.share, 2)) for swatch in extract_palette(rgba)] == [(RED, 0.67), (NAVY, 0.33)]


def test_white_and_black_count_unless_left_out():
    image = stripes([WHITE, BLACK, RED], [60, 30, 10])
    assert colors(extract_palette(image)) == [WHITE, BLACK, RED]
    assert colors(extract_palette(image, skip_white=True)) == [BLACK, RED]
    palette = extract_palette(image, skip_white=True, skip_black=True)
    assert [(swatch.rgb, swatch.share) for swatch in palette] == [(RED, 1)]
    assert palette.label_map(image)[0].tolist() == [0] * 90 + [1] * 10
    assert (palette.repaint(image).rgb == image).all()
    with pytest.raises(segmenter.SegmenterError, match="left out"):
        extract_palette(image[:, :60], skip_white=True)


def test_repeatable_and_steady_at_half_size(monkeypatch):
    palette = extract_palette(HARBOUR, 9)
    monkeypatch.setenv("SEGMENTER_THREADS", "1")
    assert extract_palette(Image.open(HARBOUR), 9) == palette
    assert gaps(extract_palette(Image.open(HARBOUR).reduce(2), 9), colors(palette)).min(axis=1).max() < 2


def test_the_image_decides_on_its_pigments():
    pigments = "f0dcae e9a562 d6402b 7d6f99 55744a 3b7f98 1d3f63 fbf6ea 4a2a24"
    distances = gaps(extract_palette(HARBOUR, None), [tuple(bytes.fromhex(one)) for one in pigments.split()])
    assert distances.shape == (9, 9)
    assert distances.min(axis=0).max() < 2.5


def test_parts_of_an_image():
    image = stripes([RED, YELLOW, NAVY], [30, 40, 50])
    assert colors(extract_palette(image, rect=(20, 5, 50, 10))) == [YELLOW, RED]
    assert colors(extract_palette(image, mask=image[..., 0] < 230, rect=(20, 0, 100, 40))) == [NAVY, RED]
    for bad in ({"rect": (0, 0, 121, 5)}, {"rect": (1, 2)}, {"mask": np.ones((3, 3))}, {"mask": np.zeros((40, 120))}):
        with pytest.raises(segmenter.SegmenterError, match=next(iter(bad))):
            extract_palette(image, **bad)


def test_label_map_and_repaint_take_the_nearest_swatch(photo):
    palette = extract_palette(photo, 6)
    labels, distances = palette.label_map(photo), cdist(to_lab(photo).reshape(-1, 3), to_lab(colors(palette)))
    assert (distances[np.arange(labels.size), labels.ravel() - 1] <= distances.min(axis=1) + 1).all()
    assert np.bincount(labels.ravel())[1:] / labels.size == pytest.approx([swatch.share for swatch in palette])
    assert (palette.repaint(photo).rgb == np.array(colors(palette))[labels - 1]).all()


def test_names_and_orders():
    image = stripes([(0, 0, 250), (128, 128, 128), (254, 0, 0), (255, 255, 0)], [40, 30, 20, 10])
    names = {
        sort: [swatch.name for swatch in extract_palette(image, sort=sort)] for sort in ("share", "lightness", "hue")
    }
    assert names == {
        "share": ["blue", "gray", "red", "yellow"],
        "lightness": ["yellow", "gray", "red", "blue"],
        "hue": ["red", "yellow", "blue", "gray"],
    }


@pytest.mark.parametrize(
    "setting", [{"colors": 0}, {"colors": 1000}, {"colors": 2.5}, {"method": "median"}, {"sort": "size"}]
)
def test_bad_settings(photo, setting):
    with pytest.raises(segmenter.SegmenterError, match=next(iter(setting))):
        extract_palette(photo, **setting)


@pytest.mark.parametrize("size", [(301, 203), (1201, 798)])
def test_a_mirrored_or_turned_copy_gives_the_very_same_palette(size):
    rgba = np.array(Image.open(ROOT / "sample_images" / "astronaut.jpg").convert("RGBA").resize(size))
    rgba[: size[1] // 3, :50, 3] = 0
    for image in (rgba[..., :3], rgba, jpeg(logo(2), 80)):
        palette = extract_palette(image)
        for copy in (image[::-1], image[:, ::-1], np.rot90(image), np.rot90(image, 2)):
            assert extract_palette(copy) == palette


def test_a_common_palette_counts_each_image_alike():
    large, small = stripes([RED, YELLOW], [600, 200], 300), stripes([NAVY, RED], [30, 30])
    palette = segmenter.common_palette(iter([large, small]), 3)
    assert colors(palette) == [RED, NAVY, YELLOW]
    assert [swatch.share for swatch in palette] == [0.625, 0.25, 0.125]
    assert palette.image_shares == ((0.75, 0, 0.25), (0.5, 0.5, 0))
    for bad in ([], large, "a.png", None):
        with pytest.raises(segmenter.SegmenterError, match="list of images"):
            segmenter.common_palette(bad)


def test_a_common_palette_of_photographs(photo):
    harbour = np.array(Image.open(HARBOUR))
    palette = segmenter.common_palette([photo, harbour], 12)
    assert colors(segmenter.common_palette([harbour, photo], 12)) == colors(palette)
    assert colors(segmenter.common_palette([photo], 5)) == colors(extract_palette(photo, 5))
    for image, shares in zip((photo, harbour), palette.image_shares, strict=True):
        labels = palette.label_map(image)
        assert np.bincount(labels.ravel(), minlength=13)[1:] / labels.size == pytest.approx(shares, abs=0.01)
        assert gaps(palette, colors(extract_palette(image, 3))).min(axis=0).max() < 15


def test_monets_sun(data):
    assert max(swatch.lab[1] for swatch in extract_palette(data / "paintings" / "monet-impression-sunrise.jpg")) >= 25


@pytest.mark.parametrize(("swatches", "words"), [([], "is empty"), ([(300, 0, 0)], "0 to 255"), ([(1, 2)], "0 to 255")])
def test_a_palette_of_the_callers_is_checked(photo, tmp_path, swatches, words):
    palette = segmenter.Palette(tuple(segmenter.Swatch(rgb, 0) for rgb in swatches))
    for use in (palette.label_map, palette.repaint, lambda _: segmenter.save_palette(palette, tmp_path / "a.png")):
        with pytest.raises(segmenter.SegmenterError, match=words):
            use(photo)
