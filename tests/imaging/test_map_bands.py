"""Bands that are marked as alpha, and LERC's masks, in files that GDAL writes."""

import imagecodecs
import numpy as np
import pytest
import rasterio
import tifffile

from segmenter import SegmenterError
from segmenter.imaging.reading.loading import read_picture, read_samples
from tests.support.files import read, read_tiff

HEIGHT, WIDTH = 37, 50
PLACE = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6)}
LAYOUTS = [
    {"blockysize": 10},
    {"blockysize": 10, "interleave": "band"},
    {"tiled": True, "blockxsize": 16, "blockysize": 16},
    {"tiled": True, "blockxsize": 32, "blockysize": 16, "interleave": "band"},
]
LERCS = ["lerc", "lerc_deflate", "lerc_zstd"]


def noise(seed, bands):
    return np.random.default_rng(seed).integers(1, 256, (HEIGHT, WIDTH, bands), np.uint8)


def holes(seed):
    """Whole blocks are hidden, and others are untouched."""
    hidden = np.random.default_rng(seed).random((HEIGHT, WIDTH)) < 0.2
    hidden[:16], hidden[30:] = True, False
    return hidden


def geotiff(path, pixels, **options):
    with rasterio.open(
        path, "w", "GTiff", WIDTH, HEIGHT, pixels.shape[2], dtype=pixels.dtype, **PLACE, **options
    ) as file:
        file.write(pixels.transpose(2, 0, 1))
    return path


@pytest.mark.parametrize("seed", range(3))
def test_near_infrared_that_gdal_calls_alpha(tmp_path, seed):
    pixels = noise(seed, 4)
    path = geotiff(tmp_path / "a.tif", pixels)
    (note,) = read_picture(path).notes
    assert "band 4 as alpha" in note and "--bands" in note
    named = read_picture(path, bands=(4, 3, 2))
    assert ((named.rgb == pixels[..., [3, 2, 1]]).all(), named.alpha, named.notes) == (True, None, ())
    assert (read_picture(path, bands=(4,)).rgb == pixels[..., 3:]).all()
    assert (read_picture(path, bands=(3, 2, 1)).alpha == pixels[..., 3]).all()
    with pytest.raises(SegmenterError, match="has 4 bands, and no band 5"):
        read_picture(path, bands=(5,))


def test_no_note_on_a_maps_mask_or_a_pictures_soft_alpha(tmp_path):
    assert read_tiff(tmp_path, noise(0, 4), extrasamples=["unassalpha"]).notes == ()
    masked = np.dstack([noise(0, 3), np.uint8(255) * ~holes(0)])
    assert read_picture(geotiff(tmp_path / "b.tif", masked)).notes == ()


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(("photometric", "colors"), [("rgb", 3), ("minisblack", 1)])
@pytest.mark.parametrize("extras", [(0,), (1,), (2,), (0, 2), (2, 0), (1, 0, 0), (0, 2, 2)])
def test_every_band_has_its_number_in_the_file(tmp_path, planar, photometric, colors, extras):
    pixels = noise(sum(extras), colors + len(extras))
    layout = {"photometric": photometric, "extrasamples": extras, "planarconfig": "separate" if planar else "contig"}
    tifffile.imwrite(tmp_path / "a.tif", pixels.transpose(2, 0, 1) if planar else pixels, **layout)
    alpha = colors + 1 + next((place for place, kind in enumerate(extras) if kind), 0)
    for band in range(1, pixels.shape[2] + 1):
        picture = read_picture(tmp_path / "a.tif", bands=(band, alpha, 1))
        assert (picture.rgb == pixels[..., [band - 1, alpha - 1, 0]]).all() and picture.alpha is None
        if 1 not in extras:
            assert (read_picture(tmp_path / "a.tif", bands=(band,)).rgb[..., 0] == pixels[..., band - 1]).all()


def test_the_alpha_of_jpeg_2000_is_a_band_too(tmp_path):
    pixels = noise(0, 4)
    assert (read(tmp_path, imagecodecs.jpeg2k_encode(pixels), bands=(4, 3, 2)).rgb == pixels[..., [3, 2, 1]]).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("seed", "compress"), list(enumerate(LERCS)))
@pytest.mark.parametrize(("bands", "kind"), [(1, "float32"), (3, "float64"), (16, "float32")])
def test_lerc_keeps_nan(tmp_path, layout, seed, compress, bands, kind):
    pixels = (noise(seed, bands) / 255).astype(kind)
    pixels[holes(seed)] = np.nan
    pixels[20, 3, -1] = np.nan  # In one band alone.
    path = geotiff(tmp_path / "a.tif", pixels, compress=compress, nodata=np.nan, **layout)
    np.testing.assert_array_equal(read_samples(path, None, 1).color, pixels)
    assert ((read_picture(path).alpha == 0) == np.isnan(pixels).any(axis=2)).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("seed", "compress"), list(enumerate(LERCS)))
@pytest.mark.parametrize("colors", [1, 3])
def test_lerc_keeps_alpha(tmp_path, layout, seed, compress, colors):
    color, alpha = noise(seed, colors), np.uint8(255) * ~holes(seed)
    alpha[20, 3] = 99  # Such a block keeps its alpha as a band.
    picture = read_picture(
        geotiff(tmp_path / "a.tif", np.dstack([color, alpha]), compress=compress, alpha="yes", **layout)
    )
    assert (picture.alpha == alpha).all() and (picture.rgb == color)[alpha > 0].all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("kind", "order"), [("uint8", "little"), ("int16", "little"), ("uint16", "big")])
def test_lerc_integers_with_a_no_data_value(tmp_path, layout, kind, order):
    pixels = noise(0, 3).astype(kind)
    pixels[pixels == 7] = 8
    pixels[holes(1)] = 7
    path = geotiff(tmp_path / "a.tif", pixels, compress="lerc", nodata=7, sparse_ok=True, endianness=order, **layout)
    samples = read_samples(path, None, 1)
    assert (samples.color == pixels).all() and (samples.missing == holes(1)).all()


@pytest.mark.parametrize("bands", [1, 3])
def test_lerc_integers_with_a_mask(tmp_path, bands):
    pixels, hidden = noise(bands, bands).astype(np.uint16).squeeze() * 257, holes(bands)
    block = imagecodecs.lerc_encode(pixels, masks=~hidden)
    options = {"shape": pixels.shape, "dtype": pixels.dtype, "compression": "lerc", "rowsperstrip": HEIGHT}
    picture = read_tiff(tmp_path, iter([block]), **options)
    assert ((picture.alpha == 0) == hidden).all() and (picture.rgb == noise(bands, bands))[~hidden].all()


def test_lerc_from_tifffile(tmp_path):
    picture = read_tiff(tmp_path, noise(0, 3).astype(np.uint16) * 256 + 128, compression="lerc")
    assert np.abs(picture.rgb.astype(int) - noise(0, 3)).max() <= 1


def test_the_given_files(data):
    for name in ("lerc-no-data.tif", "lerc-alpha.tif"):
        picture = read_picture(data / "faults" / name)
        assert (picture.shape, (picture.alpha == 0).sum(), picture.notes) == ((60, 80), 800, ())
    path = data / "faults" / "four-bands.tif"
    assert "band 4 as alpha" in read_picture(path).notes[0]
    assert (read_picture(path, bands=(4, 3, 2)).rgb == tifffile.imread(path)[..., [3, 2, 1]]).all()
