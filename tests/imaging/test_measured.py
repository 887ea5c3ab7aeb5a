"""Bands, missing values, narrow ranges, noise and halftones."""

import numpy as np
import pytest
import tifffile
from PIL import Image

import segmenter
from tests.support.files import gap, read_tiff
from tests.support.scenes import disc, halftoned, laid_over, wrong_pixels

pytestmark = pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")
INSIDE = disc((90, 120), (60, 45), 25) > 0.5
TERRACES = np.repeat([100.0, 300, 500], 40)[None].repeat(90, axis=0)


def finds_the_disc(result):
    return result.count == 2 and ((result.labels == 2) != INSIDE).mean() < 0.01


def thermal(level, seed=0, step=400):
    return (level + step * INSIDE + np.random.default_rng(seed).normal(0, 30, INSIDE.shape)).astype(np.uint16)


@pytest.mark.parametrize("count", [2, 3, 4, 9])
@pytest.mark.parametrize("layout", ["contig", "separate", None])
def test_a_thing_in_any_one_band_is_found(tmp_path, count, layout):
    for telling in (0, count - 1):
        bands = np.full((count, *INSIDE.shape), 20_000, np.uint16)
        bands[telling][INSIDE] = 50_000
        stored = np.moveaxis(bands, 0, 2) if layout == "contig" else bands
        picture = read_tiff(tmp_path, stored, photometric="minisblack", planarconfig=layout)
        assert finds_the_disc(segmenter.segment(picture))
        assert count <= 3 or "--bands" in picture.notes[-1]


def test_bands_are_chosen_in_the_library_and_every_command(cli, tmp_path):
    bands = np.dstack([TERRACES / 2, *[np.full(INSIDE.shape, 9)] * 3, 200 * INSIDE]).astype(np.uint8)
    (folder := tmp_path / "in").mkdir()
    tifffile.imwrite(folder / "a.tif", bands, photometric="minisblack", planarconfig="contig")
    assert finds_the_disc(segmenter.segment(bands, bands=[5, 3, 2]))
    assert segmenter.segment(folder / "a.tif", bands=[1]).count == 3
    cli("segment", folder / "a.tif", "-o", tmp_path, "--bands", "5")
    cli("batch", folder, "-o", tmp_path / "all", "--settings", tmp_path / "a.json")
    for place in (tmp_path, tmp_path / "all"):
        assert np.array(Image.open(place / "a.labels.png")).max() == 2
    assert "#c80909" in cli("palette", folder / "a.tif", "--bands", "5,3,2").stdout
    assert (
        "has 5 bands, and no band 6"
        in cli("cutout", folder / "a.tif", "-o", "a.png", "--keep", "1,1", "--bands", "6").stderr
    )
    for text in ("0", "1,1", "1.5", "red"):
        assert cli("segment", folder / "a.tif", "-o", tmp_path, "--bands", text).exit_code == 2


@pytest.mark.parametrize(
    ("kind", "value"),
    [("f4", "-9999"), ("f4", "-3.4028234663852886e+38"), ("f8", "nan"), ("i2", "-32768"), ("u2", "65535")],
)
def test_no_data_gets_label_0(tmp_path, kind, value):
    values = TERRACES.astype(kind)
    values[:10] = float(value)
    picture = read_tiff(tmp_path, values, stretch=kind[0] != "f", extratags=[(42113, "s", 0, value)])
    result = segmenter.segment(picture)
    assert (result.areas.tolist(), result.labels[:10].any()) == ([3200] * 3, False)


def test_a_masked_array_hides_whatever_it_holds():
    values = TERRACES / 500
    values[:10], values[0] = -9999, np.nan
    result = segmenter.segment(np.ma.masked_array(values, ~(values > 0)))
    assert (result.areas.tolist(), result.labels[:10].any()) == ([3200] * 3, False)
    with pytest.raises(segmenter.SegmenterError, match="without data"):
        segmenter.segment(np.ma.masked_all((5, 6)))


@pytest.mark.parametrize("level", [900, 30_000, 64_000])
def test_narrow_data_gets_a_note_and_stretches_past_its_outliers(tmp_path, level):
    values = thermal(level)
    values[::19, ::23], values[5::31, 7::29] = 65535, 0
    for stored in (values, np.float32(values / 65535)):
        assert "--stretch" in read_tiff(tmp_path, stored).notes[0]
        assert finds_the_disc(segmenter.segment(stored, stretch=True))


def test_a_small_hot_spot_survives_stretching():
    spot = disc((300, 400), (200, 150), 9) > 0.5
    values = (30_000 + 2000 * spot + np.random.default_rng(0).normal(0, 30, spot.shape)).astype(np.uint16)
    assert wrong_pixels(segmenter.segment(values, stretch=True).labels, spot.astype(int))[1].min() > 0.9


@pytest.mark.parametrize("seed", range(8))
def test_noise_never_makes_one_pixel_regions(seed):
    rng = np.random.default_rng(seed)
    noisy = 90 + 70 * INSIDE[..., None] + rng.normal(0, [0, 8, 40, 90][seed % 4], (*INSIDE.shape, 1 + seed // 4 * 2))
    noisy[rng.random(INSIDE.shape) < 0.01] = 255
    for image in (noisy.clip(0, 255).astype(np.uint8), thermal(900, seed, step=seed * 30)):
        assert segmenter.segment(image, stretch=True).areas.min() > 3


@pytest.mark.parametrize("style", ["regions", "poster", "shapes"])
def test_a_halftone_segments_into_what_the_eye_sees(style):
    cover = disc((400, 500), (250, 200), 130)
    scan = halftoned(laid_over(cover, (235, 170, 140), (120, 180, 220)), 6)
    result = segmenter.segment(scan, style=style, segments=None if style == "regions" else 2)
    assert (result.count, ((result.labels == 2) != (cover > 0.5)).mean() < 0.015) == (2, True)
    assert gap(result.colors[1], scan[cover > 0.5].mean(axis=0)).max() < 12
