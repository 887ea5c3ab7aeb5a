"""TIFF as other programs write it."""

import struct
import zlib

import cv2
import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image

from segmenter.imaging.reading.loading import read_picture
from tests.support.files import CENTRES, COLORS, gap, read, read_tiff

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
ALPHA = np.tile(np.repeat(np.uint8([0, 128, 255, 255]), 16), (32, 1))
YCBCR = np.array(Image.fromarray(COLORS).convert("YCbCr"))


def by_gdal(tmp_path, array, mask=None, **options):
    planes = np.moveaxis(np.atleast_3d(array), 2, 0)
    size = {"count": len(planes), "height": len(array), "width": array.shape[1], "dtype": array.dtype}
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(tmp_path / "a.tif", "w", **size, **options) as file:
        file.write(planes)
        if mask is not None:
            file.write_mask(mask)
        file.build_overviews([2])
    return read_picture(tmp_path / "a.tif")


def by_hand(strips, **tags):
    """Return a TIFF of COLORS' size. Tags are named by their code, and hold short numbers."""
    offsets = 8 + np.cumsum([0, *map(len, strips)])
    tags = {256: [64], 257: [32], 258: [8] * 3, 277: [3], 273: offsets[:-1], 279: np.diff(offsets)} | {
        int(name[1:]): values for name, values in tags.items()
    }
    entries, extra = b"", b""
    for code, values in sorted(tags.items()):
        packed, place = np.array(values, "<u2").tobytes(), offsets[-1] + 6 + 12 * len(tags) + len(extra)
        entries += struct.pack("<HHI", code, 3, len(values)) + (
            packed.ljust(4, b"\0") if len(values) < 3 else struct.pack("<I", place)
        )
        extra += packed
    return (
        b"II*\0"
        + struct.pack("<I", offsets[-1])
        + b"".join(strips)
        + struct.pack("<H", len(tags))
        + entries
        + bytes(4)
        + extra
    )


@pytest.mark.parametrize(("across", "down"), [(2, 2), (2, 1), (4, 2)])
@pytest.mark.parametrize("packed", [False, True])
def test_subsampled_ycbcr(tmp_path, across, down, packed):
    luma = (
        YCBCR[..., 0]
        .reshape(-1, down, 64 // across, across)
        .transpose(0, 2, 1, 3)
        .reshape(32 // down, 64 // across, -1)
    )
    units, pack = np.dstack([luma, YCBCR[::down, ::across, 1:]]), zlib.compress if packed else bytes
    tags = {"_259": [8 if packed else 1], "_262": [6], "_530": [across, down]}
    chunky = by_hand([pack(half.tobytes()) for half in np.split(units, 2)], _278=[16], **tags)
    planes = YCBCR[..., 0], YCBCR[::down, ::across, 1], YCBCR[::down, ::across, 2]
    for content in (chunky, by_hand([pack(plane.tobytes()) for plane in planes], _284=[2], **tags)):
        assert gap(read(tmp_path, content).rgb, COLORS).max() <= 3


def test_other_codings_of_colour(tmp_path):
    for options in ({}, {"compression": "jpeg"}):
        planar = read_tiff(
            tmp_path,
            YCBCR.transpose(2, 0, 1),
            photometric="ycbcr",
            planarconfig="separate",
            subsampling=(1, 1),
            **options,
        )
        assert gap(planar.rgb, COLORS)[CENTRES].max() <= 4
    video = np.rint((YCBCR - [0, 128, 128]) * np.array([219, 224, 224]) / [255, 254, 254] + [16, 128, 128]).astype(
        np.uint8
    )
    references = (16, 1, 235, 1, 128, 1, 240, 1, 128, 1, 240, 1)
    tifffile.imwrite(tmp_path / "a.tif", video, photometric="ycbcr", subsampling=(1, 1))
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+b") as file:
        file.pages[0].tags["ReferenceBlackWhite"].overwrite(references)
    assert gap(read_picture(tmp_path / "a.tif").rgb, COLORS).max() <= 4
    words = (COLORS.astype("<u2") >> [3, 2, 3] << [11, 5, 0]).sum(axis=2).astype("<u2")
    assert gap(read(tmp_path, by_hand([words.tobytes()], _258=[5, 6, 5], _262=[2])).rgb, COLORS).max() <= 7


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)])
def test_opencv_and_its_untagged_alpha(tmp_path, scale):
    picture = read(tmp_path, cv2.imencode(".tif", np.dstack([COLORS[..., ::-1], ALPHA]) * scale)[1].tobytes())
    assert ((picture.rgb == COLORS).all(), (picture.alpha == ALPHA).all(), picture.notes) == (True, True, ())


@pytest.mark.parametrize(
    "options",
    [
        {"interleave": "band", "compress": "zstd"},
        {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "lzw", "predictor": 2},
        {"compress": "jpeg", "photometric": "ycbcr"},
        {"compress": "jpeg", "interleave": "band"},
        {"compress": "webp", "webp_lossless": True},
        {"compress": "lerc"},
    ],
)
def test_gdal_with_a_mask_and_overviews(tmp_path, options):
    picture = by_gdal(tmp_path, COLORS, ALPHA > 0, **options)
    assert gap(picture.rgb, COLORS)[CENTRES].max() <= 6
    assert (((picture.alpha > 0) == (ALPHA > 0)).all(), picture.notes) == (True, ())


def test_gdals_alpha_and_further_bands(tmp_path):
    grey = by_gdal(tmp_path, np.dstack([COLORS[..., 0], ALPHA]), alpha="yes")
    assert ((grey.rgb[..., 1] == COLORS[..., 0]).all(), (grey.alpha == ALPHA).all()) == (True, True)
    infrared = by_gdal(tmp_path, np.dstack([COLORS, ALPHA]), photometric="rgb", alpha="unspecified")
    assert ((infrared.rgb == COLORS).all(), infrared.alpha, "has 4 bands" in infrared.notes[0]) == (True, None, True)
    assert (read_picture(tmp_path / "a.tif", bands=(4, 1, 2)).rgb == np.dstack([ALPHA, COLORS[..., :2]])).all()


@pytest.mark.parametrize("options", [{"subfiletype": 1}, {}, {"subfiletype": 1, "subifds": 1}])
def test_the_main_image_is_taken_and_not_its_thumbnail(tmp_path, options):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(COLORS[::4, ::4], **options)
        file.write(COLORS)
    picture = read_picture(tmp_path / "a.tif")
    assert ((picture.rgb == COLORS).all(), picture.notes) == (True, ())


@pytest.mark.parametrize("kind", ["imagej", "ome"])
def test_channels_that_are_pages(tmp_path, kind):
    planes = COLORS.transpose(2, 0, 1)
    picture = read_tiff(
        tmp_path, np.stack([planes, 255 - planes]), metadata={"axes": "ZCYX"}, photometric="minisblack", **{kind: True}
    )
    assert ((picture.rgb == COLORS).all(), "2 frames" in picture.notes[0]) == (True, True)
    stack = read_tiff(tmp_path, planes, metadata={"axes": "TYX"}, photometric="minisblack", **{kind: True})
    assert ((stack.rgb[..., 1] == planes[0]).all(), "3 frames" in stack.notes[0]) == (True, True)


def test_unnamed_grey_pages_are_bands_with_a_note(tmp_path):
    picture = read_tiff(tmp_path, COLORS.transpose(2, 0, 1), photometric="minisblack", metadata=None)
    assert ((picture.rgb == COLORS).all(), "read as bands" in picture.notes[0]) == (True, True)
    assert (read_picture(tmp_path / "a.tif", bands=(2,)).rgb[..., 0] == COLORS[..., 1]).all()


def test_imagej_lists_only_the_first_plane_of_a_huge_file(tmp_path):
    planes = np.stack([COLORS, 255 - COLORS]).transpose(0, 3, 1, 2)
    picture = read_tiff(
        tmp_path, planes, imagej=True, truncate=True, photometric="minisblack", metadata={"axes": "TCYX"}
    )
    assert ((picture.rgb == COLORS).all(), "2 frames" in picture.notes[0]) == (True, True)


def test_opencvs_logarithmic_floats(tmp_path):
    options = [cv2.IMWRITE_TIFF_COMPRESSION, int(tifffile.COMPRESSION.SGILOG)]
    content = cv2.imencode(".tif", np.float32(COLORS[..., ::-1] / 255), options)[1].tobytes()
    assert gap(read(tmp_path, content).rgb, COLORS).max() <= 4


@pytest.mark.parametrize("options", [{}, {"photometric": "palette"}])
def test_gdals_colour_table_with_a_class_of_no_data(tmp_path, options):
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 64, 32, 1, dtype="uint8", nodata=0, **options) as file:
        file.write(np.tile(np.arange(64, dtype=np.uint8) // 16, (1, 32, 1)))
        file.write_colormap(1, dict(enumerate(map(tuple, COLORS[CENTRES].tolist()))))
    picture = read_picture(tmp_path / "a.tif")
    assert ((picture.rgb == COLORS)[:, 16:].all(), picture.alpha[CENTRES].tolist()) == (True, [0, 255, 255, 255])
