import io
import struct
import subprocess
import sys
import warnings
import zlib

import cv2
import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps

import segmenter
from segmenter.imaging.color.cielab import encode_srgb
from segmenter.imaging.reading.loading import read_picture
from tests.support.files import ADOBE_RGB, CENTRES, COLORS, encoded, gap, read, read_tiff
from tests.support.scenes import stripes

CAT = "import sys; sys.stdout.buffer.write(open(sys.argv[1], 'rb').read())"


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP", "AVIF", "HEIC", "BMP", "GIF", "JPEG2000", "JXL"])
def test_formats_are_known_by_content_and_truncation_is_refused(tmp_path, kind, photo):
    picture = read(tmp_path, encoded(COLORS, kind), "été 海 1.XYZ")
    assert (picture.alpha, picture.notes) == (None, ())
    assert gap(picture.rgb[CENTRES], COLORS[CENTRES]).max() <= 6
    whole = encoded(photo, kind)
    with pytest.raises(segmenter.SegmenterError, match="truncated or corrupt"):
        read(tmp_path, whole[: len(whole) * 2 // 3])


@pytest.mark.parametrize("kind", ["GIF", "TIFF", "WEBP", "PNG", "MPO"])
def test_the_first_frame_is_taken(tmp_path, kind):
    (tmp_path / "a").write_bytes(encoded(COLORS, kind, save_all=True, append_images=[Image.fromarray(255 - COLORS)]))
    with pytest.warns(segmenter.SegmenterWarning, match="2 frames"):
        assert gap(segmenter.load_image(tmp_path / "a").rgb[CENTRES], COLORS[CENTRES]).max() <= 6


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP", "AVIF", "HEIC"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied_once(tmp_path, photo, kind, orientation):
    stored = Image.fromarray(photo[:64, :96])
    stored.getexif()[274] = orientation
    content, expected = (
        encoded(np.array(stored), kind, exif=stored.getexif().tobytes()),
        ImageOps.exif_transpose(stored),
    )
    assert gap(read(tmp_path, content).rgb, expected).mean() < 6
    if kind != "HEIC":
        assert segmenter.segment(Image.open(io.BytesIO(content))).labels.shape == expected.size[::-1]


@pytest.mark.parametrize(
    ("extra", "word"),
    [
        ({"exif": b"Exif\0\0MM\0*\0\0\0\x08\xff\xffxx"}, "EXIF"),
        ({"exif": b"Exif\0\0junk"}, "EXIF"),
        ({"icc_profile": b"junk" * 50}, "profile"),
    ],
)
def test_broken_metadata_is_a_warning(tmp_path, extra, word):
    (tmp_path / "a.jpg").write_bytes(encoded(COLORS, "JPEG", **extra))
    with pytest.warns(segmenter.SegmenterWarning, match=word):
        assert gap(segmenter.load_image(tmp_path / "a.jpg").rgb[CENTRES], COLORS[CENTRES]).max() <= 6


def in_srgb(image, profile):
    return ImageCms.profileToProfile(image, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB")


def test_profiles_are_converted(tmp_path):
    expected = in_srgb(Image.fromarray(COLORS), ADOBE_RGB)
    assert gap(expected, COLORS).max() > 20
    assert gap(read(tmp_path, encoded(COLORS, "PNG", icc_profile=ADOBE_RGB)).rgb, expected).max() <= 1
    assert gap(read_tiff(tmp_path, COLORS.astype(np.uint16) * 257, iccprofile=ADOBE_RGB).rgb, expected).max() <= 2
    linear = imagecodecs.cms_profile("gray", whitepoint=(0.3127, 0.329), gamma=1.0)
    assert gap(read(tmp_path, encoded(COLORS[..., 0], "PNG", icc_profile=linear)).rgb[0, -1], 188).max() <= 1


def test_primaries_named_by_a_code(tmp_path):
    content = encoded(COLORS, "HEIC", save_nclx_profile=True, color_primaries=12, transfer_characteristics=13)
    assert gap(read(tmp_path, content).rgb[16, 8], (218, 0, 26)).max() <= 6


def test_cmyk_and_lab(tmp_path):
    inks = np.array([[(0, 0, 0, 0), (255, 0, 0, 0), (0, 0, 0, 255)]], np.uint8)
    assert read_tiff(tmp_path, inks, photometric="separated").rgb.tolist() == [
        [[255, 255, 255], [0, 174, 239], [35, 31, 32]]
    ]
    red = np.array([[(54.29 * 655.35, 80.8 * 256, 69.9 * 256), (65535, 0, 0)]]).astype(np.uint16)
    assert gap(read_tiff(tmp_path, red, photometric="cielab").rgb, [[(255, 0, 0), (255, 255, 255)]]).max() <= 3
    blue = Image.new("LAB", (3, 2), (75, 128 + 68, 128 - 112))
    assert gap(segmenter.segment(blue).colors, (0, 0, 255)).max() <= 6


@pytest.mark.parametrize(
    "options",
    [{}, {"byteorder": ">"}, {"compression": "lzw", "predictor": True}, {"tile": (16, 16)}, {"bigtiff": True}],
)
def test_deep_tiffs_equal_the_8_bit_picture(tmp_path, photo, options):
    for array in (photo.astype(np.uint16) * 257, np.float32(photo / 255)):
        assert (read_tiff(tmp_path, array, photometric="rgb", **options).rgb == photo).all()
        assert (read_tiff(tmp_path, array[..., 1], **options).rgb == photo[..., 1:2]).all()


def test_other_layouts(tmp_path, photo):
    grey = photo[..., 0]
    assert (
        read_tiff(tmp_path, photo.transpose(2, 0, 1), photometric="rgb", planarconfig="separate").rgb == photo
    ).all()
    assert (read_tiff(tmp_path, 255 - grey, photometric="miniswhite").rgb[..., 0] == grey).all()
    assert (read(tmp_path, cv2.imencode(".png", grey.astype(np.uint16) * 257)[1].tobytes()).rgb[..., 0] == grey).all()
    for kind, options in (("PNG", {}), ("TIFF", {"compression": "group4"}), ("BMP", {})):
        assert (read(tmp_path, encoded(grey > 128, kind, **options)).rgb[..., 0] == 255 * (grey > 128)).all()
    indexed = Image.fromarray(photo).quantize(50)
    indexed.save(tmp_path / "a.tif")
    assert (read_picture(tmp_path / "a.tif").rgb == np.array(indexed.convert("RGB"))).all()
    assert gap(read_tiff(tmp_path, photo, compression="jpeg").rgb, photo).mean() < 4


def test_narrow_and_wide_ranges_are_scaled_not_clipped(tmp_path):
    ramp = np.arange(256).reshape(8, 32)
    twelve_bits = (ramp * 16).astype(np.uint16)
    assert "--stretch" in read_tiff(tmp_path, twelve_bits).notes[0]
    assert (read_tiff(tmp_path, twelve_bits, stretch=True).rgb[..., 0] == ramp).all()
    for array in (np.float32(ramp * 3 - 100), np.int16(ramp * 3 - 100), np.uint32(ramp * 1000)):
        picture = read_tiff(tmp_path, array)
        assert (picture.rgb[..., 0] == ramp).all()
        assert "scaled" in picture.notes[0]


def test_kinds_of_transparency(tmp_path):
    alpha = np.tile(np.repeat(np.uint8([0, 128, 255, 255]), 16), (32, 1))
    assert (read(tmp_path, encoded(np.dstack([COLORS, alpha]), "PNG")).alpha == alpha).all()
    assert ((read(tmp_path, encoded(COLORS, "PNG", transparency=(200, 30, 40))).alpha == 0) == (alpha == 0)).all()
    premultiplied = np.dstack([np.uint8(COLORS * (alpha[..., None] / 255) + 0.5), alpha])
    picture = read_tiff(tmp_path, premultiplied, photometric="rgb", extrasamples=["assocalpha"])
    assert gap(picture.rgb, COLORS)[alpha > 0].max() <= 1


@pytest.mark.parametrize("style", ["regions", "poster"])
@pytest.mark.parametrize("size", [(210, 140), (1300, 870)])
def test_hidden_colour_influences_nothing(photo, size, style):
    rgb, alpha = cv2.resize(photo, size), np.zeros(size[::-1], np.uint8)
    cv2.ellipse(alpha, (size[0] // 2, size[1] // 2), (size[0] // 3, size[1] // 3), 20, 0, 360, 255, -1, cv2.LINE_AA)
    alpha[:, size[0] // 2], alpha[3, 3] = 0, 90
    noise = np.where(alpha[..., None] > 0, rgb, np.random.default_rng(0).integers(0, 256, rgb.shape, np.uint8))
    first, second = (segmenter.segment(np.dstack([one, alpha]), style=style, segments=9) for one in (rgb, noise))
    assert (first.labels == second.labels).all()
    assert (first.colors == second.colors).all()
    assert ((first.labels == 0) == (alpha == 0)).all()
    assert first.count == 9
    if style == "regions":
        from skimage.measure import label

        assert label(first.labels, connectivity=2).max() == 9
        assert first.cut(2).count == 2


def test_partial_alpha_counts_by_its_weight():
    rgba = stripes([(200, 0, 0, 255), (0, 0, 200, 85)], [20, 20])
    assert segmenter.segment(rgba, segments=1).colors.tolist() == [[150, 0, 50]]


def png_header(width, height):
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0), b"IDAT" + zlib.compress(b"\0")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.jpg", b"8BPS\0\x01" + bytes(40), "PSD"),
        ("a.jpg", b"%PDF-1.7\n", "PDF"),
        ("a.png", b'<?xml version="1.0"?>\n<!-- hi -->\n<svg xmlns="">', "SVG"),
        ("a.tif", b"II*\0\x10\0\0\0CR\x02\0", "RAW"),
        ("a.NEF", encoded(COLORS, "TIFF"), "RAW"),
        ("a.png", encoded(np.zeros((4, 4, 4), np.uint8), "PNG"), "wholly transparent"),
        ("a.png", png_header(31000, 22000), r"682 megapixels.*--max-megapixels 682"),
    ],
)
def test_refusals_name_the_cause(tmp_path, name, content, words):
    with pytest.raises(segmenter.SegmenterError, match=f"{name} .*{words}"):
        read(tmp_path, content, name)


def test_folders_dng_and_the_size_limit(tmp_path, cli, photo_file):
    with pytest.raises(segmenter.SegmenterError, match="is a folder"):
        segmenter.load_image(tmp_path)
    with pytest.raises(segmenter.SegmenterError, match="RAW"):
        read_tiff(tmp_path, COLORS, extratags=[(50706, "B", 4, (1, 4, 0, 0))])
    assert cli("segment", photo_file, "-o", tmp_path, "--max-megapixels", 0.01).exit_code == 1
    assert cli("segment", photo_file, "-o", tmp_path, "--max-megapixels", 0.03).exit_code == 0


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "JPEG2000", "JXL"])
def test_damage_gives_a_picture_or_a_clear_error(tmp_path, kind):
    rng, whole, refused = np.random.default_rng(0), encoded(COLORS, kind), 0
    assert read(tmp_path, whole, max_megapixels=1).shape == COLORS.shape[:2]
    for _ in range(60):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(0, min(len(whole), 200), 3)] = rng.integers(0, 256, 3)
        try:
            assert read(tmp_path, damaged.tobytes(), max_megapixels=1).rgb.dtype == np.uint8
        except segmenter.SegmenterError as error:
            refused += 1
            assert "\n" not in str(error)
    assert refused


def test_files_from_other_programs(data):
    folder = data / "formats"
    for path in folder.rglob("*.*"):
        if path.suffix != ".md" and path.parent.name != "palettes":
            picture = read_picture(path)
            assert picture.rgb.shape[2] == 3
            assert not any("broken" in note for note in picture.notes), path
            if path.parent.name == "pngsuite" and (expected := Image.open(path)).mode != "I;16":
                visible = np.s_[:] if picture.alpha is None else picture.alpha > 0
                with warnings.catch_warnings(action="ignore"):
                    stored = np.array(expected.convert("RGB"))
                shown = (
                    255 * encode_srgb((stored / 255) ** (1 / gamma))
                    if abs((gamma := expected.info.get("gamma", 0.45)) - 0.45) > 0.01
                    else stored
                )
                # Pillow drops the low bytes of deep files, which matter in the darks of linear ones.
                assert gap(picture.rgb, shown)[visible].max() <= (13 if "16." in path.name else 1), path
    upright = read_picture(folder / "exif-orientation" / "Landscape_1.jpg").rgb
    assert all(gap(read_picture(path).rgb, upright).mean() < 6 for path in folder.glob("exif-orientation/*.jpg"))
    for name in ("adobe-rgb.jpg", "cmyk-swop-icc.jpg", "swapped-primaries-icc.jpg", "dci-p3-d65-bars.jpg"):
        image = Image.open(folder / name)
        assert gap(read_picture(folder / name).rgb, in_srgb(image, image.info["icc_profile"])).mean() < 0.5
    assert gap(*(read_picture(folder / f"cmyk-{one}-icc.jpg").rgb for one in ("no", "swop"))).mean() < 10


def test_bytes_and_open_files(photo, photo_file, tmp_path):
    content = photo_file.read_bytes()
    written = io.BytesIO()
    written.write(content)
    with (
        photo_file.open("rb") as file,
        subprocess.Popen([sys.executable, "-c", CAT, photo_file], stdout=subprocess.PIPE) as piped,
    ):
        for source in (content, bytearray(content), memoryview(content), written, file, piped.stdout):
            assert (segmenter.load_image(source).rgb == photo).all()
        assert (segmenter.load_image(file).path, file.closed) == (photo_file, False)
        assert segmenter.extract_palette(file, 3) == segmenter.common_palette([content], 3)
    assert segmenter.cut_out(content, keep=[(9, 9)]).mask.shape == segmenter.segment(written).labels.shape
    with photo_file.open() as text:
        for source, words in (
            (text, "open as text"),
            (file, "cannot be read"),
            (b"", "empty"),
            (content[:999], "trunc"),
        ):
            with pytest.raises(segmenter.SegmenterError, match=words):
                segmenter.segment(source)
