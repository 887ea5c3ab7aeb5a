import numpy as np
import pytest
from PIL import Image

import segmenter
from tests.support.subjects import vase


@pytest.mark.parametrize("suffix", [".png", ".webp"])
def test_writes_what_the_library_gives(cli, photo, photo_file, tmp_path, suffix):
    out, mask = tmp_path / "new" / f"cut{suffix}", tmp_path / "mask.png"
    marks = "--keep", "100,50", "--keep", "60, 90", "--drop", "170,20", "--box", "20,5,160,130"
    assert cli("cutout", photo_file, "-o", out, *marks, "--mask", mask).stdout.split() == [str(out), str(mask)]
    cut = segmenter.cut_out(photo, keep=[(100, 50), (60, 90)], drop=[(170, 20)], box=(20, 5, 160, 130))
    assert (np.array(Image.open(out))[cut.alpha > 0] == cut.rgba[cut.alpha > 0]).all()
    assert (np.array(Image.open(mask)) == cut.alpha).all()
    cli("cutout", photo_file, "-o", out, *marks, "--crop")
    assert Image.open(out).size == tuple(np.ptp(np.nonzero(cut.alpha), axis=1)[::-1] + 1)


@pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")
@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--subject", {"subject": True}),
        ("--subject --drop 100,50 --fill-holes", {"subject": True, "drop": [(100, 50)], "fill_holes": True}),
        ("--keep 100,50 --features deep", {"keep": [(100, 50)], "features": "deep"}),
    ],
)
def test_deep_cut_outs_are_the_librarys(cli, model, photo, photo_file, tmp_path, flags, keywords):
    done = cli("cutout", photo_file, "-o", tmp_path / "cut.png", *flags.split())
    cut = segmenter.cut_out(photo, **keywords)
    assert (np.array(Image.open(tmp_path / "cut.png")) == cut.rgba).all()
    assert done.stderr.count("Note: ") == len(cut.notes)


def test_holes_are_filled(cli, tmp_path):
    ring = np.full((90, 90, 3), 255, np.uint8)
    ring[20:70, 20:70], ring[35:55, 35:55] = (200, 30, 40), 255
    Image.fromarray(ring).save(tmp_path / "ring.png")
    for flags, middle in (((), 0), (("--fill-holes",), 255)):
        cli("cutout", tmp_path / "ring.png", "-o", tmp_path / "cut.png", "--keep", "25,25", *flags)
        assert Image.open(tmp_path / "cut.png").getpixel((45, 45))[3] == middle


@pytest.mark.parametrize(("suffix", "kind"), [(".png", "PNG"), (".webp", "WEBP"), (".JPG", "JPEG")])
def test_a_margin_and_a_plain_ground(cli, tmp_path, suffix, kind):
    rgb, alpha = vase()
    Image.fromarray(rgb).save(tmp_path / "vase.png")
    flags = "--box", "40,10,120,130", "--pad", "16", "--background", "white"
    assert cli("cutout", tmp_path / "vase.png", "-o", tmp_path / f"cut{suffix}", *flags).exit_code == 0
    with Image.open(tmp_path / f"cut{suffix}") as written:
        assert (written.format, written.mode) == (kind, "RGB")
        assert written.size == pytest.approx(np.ptp(np.nonzero(alpha), axis=1)[::-1] + 1 + 2 * 16, abs=4)
        assert (np.array(written)[:16] == 255).all()


def test_a_failed_download_is_one_error_and_only_deep_features_try(cli, hub, photo_file, tmp_path):
    hub.status = 503
    assert cli("cutout", photo_file, "-o", tmp_path / "basic.png", "--keep", "5,5").exit_code == 0
    assert cli("cutout", photo_file, "-o", tmp_path / "cut.png", "--subject", "--keep", "500,5").exit_code == 2
    assert not hub.requests
    done = cli("cutout", photo_file, "-o", tmp_path / "cut.png", "--subject")
    assert (done.exit_code, done.stderr.count("Error: Cannot download"), len(hub.requests)) == (1, 1, 1)
    assert not (tmp_path / "cut.png").exists()


def indexed(marks, colors):
    image = Image.fromarray(marks).convert("P")
    image.putpalette(colors)
    return image


@pytest.mark.parametrize(
    "painted",
    [
        Image.fromarray,
        lambda marks: Image.fromarray(marks.astype(np.uint16)),
        lambda marks: Image.fromarray(marks).convert("RGB"),
        lambda marks: indexed(marks, [0, 0, 0, 128, 0, 0, 0, 128, 0]),
        lambda marks: indexed(2 - marks, [0, 0, 0, 255, 255, 255, 128, 128, 128]),
        lambda marks: Image.fromarray(np.uint8([128, 255, 0])[marks]),
        lambda marks: Image.fromarray(np.uint8([(255, 0, 0, 0), (20, 200, 40, 255), (230, 30, 30, 255)])[marks]),
    ],
)
def test_marks_may_be_numbers_a_trimap_or_colours(cli, photo, photo_file, tmp_path, painted):
    marks = np.zeros(photo.shape[:2], np.uint8)
    marks[45:50, 80:120], marks[5:9, 170:200] = 1, 2
    painted(marks).save(tmp_path / "marks.png")
    assert cli("cutout", photo_file, "-o", tmp_path / "cut.png", "--marks", tmp_path / "marks.png").exit_code == 0
    assert (np.array(Image.open(tmp_path / "cut.png")) == segmenter.cut_out(photo, marks=marks).rgba).all()


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ((), 2, "Nothing is marked in photo.png"),
        (("--keep", "500,5"), 2, "photo.png: The keep point 500,5 lies outside"),
        (("--drop", "5"), 2, "--drop must be X,Y"),
        (("--box", "5,5,0,9"), 2, "is empty"),
        (("--marks", "small.png"), 1, "small.png is 4 x 3, and the image 210 x 140"),
        (("--marks", "none.png"), 1, "none.png does not exist"),
        (("--keep", "5,5", "-o", "cut.jpg"), 2, "cut.jpg cannot hold a cut-out"),
        (("--keep", "5,5", "--background", "red", "--mask", "mask.jpg"), 2, "mask.jpg cannot hold"),
        (("--subject", "--features", "basic"), 2, "found with deep features"),
        (("--keep", "5,5", "--features", "depe"), 2, "features must be one of"),
        (("--keep", "5,5", "--pad", "1cm"), 2, "pad must be"),
        (("--keep", "5,5", "-o", "photo.png"), 1, "is an input"),
    ],
)
def test_mistakes_get_one_line(cli, photo_file, tmp_path, monkeypatch, flags, status, words):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (4, 3), 1).save("small.png")
    done = cli("cutout", "photo.png", "-o", "cut.png", *flags)
    assert (done.exit_code, done.stderr.count("\n"), words in done.stderr) == (status, 1, True), done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["photo.png", "small.png"]
