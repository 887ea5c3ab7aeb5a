import csv
import errno
import json
import pathlib

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage.measure import regionprops

import segmenter
from segmenter.export.pictures import distinct_colors
from segmenter.export.spreadsheets import csv_line
from tests.support.scenes import stripes


def image(path):
    return np.array(Image.open(path))


def test_every_export(photo, tmp_path):
    alpha = np.full(photo.shape[:2], 255, np.uint8)
    alpha[:20], alpha[20:30] = 0, 100
    result = segmenter.segment(np.dstack([photo, alpha]), segments=5)
    written = segmenter.save_result(result, tmp_path, "a", exports="all")
    assert set(written) == {path for path in tmp_path.rglob("*") if path.is_file()}
    visible, labels = alpha > 0, result.labels
    for name, colors in (("segmented", result.colors), ("mean", result.mean_colors), ("mode", result.mode_colors)):
        assert (image(tmp_path / f"a.{name}.png")[visible, :3] == colors[labels[visible] - 1]).all()
    for name in ("segmented", "outlines", "colors"):
        assert (image(tmp_path / f"a.{name}.png")[..., 3] == alpha).all()
    assert 0.02 < (image(tmp_path / "a.outlines.png")[..., :3] != photo).any(axis=2)[visible].mean() < 0.3
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    for stored in (
        image(tmp_path / "a.labels.png"),
        tifffile.imread(tmp_path / "a.labels.tiff"),
        np.load(tmp_path / "a.labels.npy"),
    ):
        assert (stored == labels).all()
        for region, row in zip(regionprops(stored), rows, strict=True):
            assert (int(row["label"]), int(row["area"]), int(row["top"]), int(row["left"])) == (
                region.label,
                region.area,
                *region.bbox[:2],
            )
            assert (float(row["centroid_y"]), float(row["centroid_x"])) == pytest.approx(region.centroid, abs=1e-3)
    assert sum(float(row["share"]) for row in rows) == pytest.approx(1)
    for region in regionprops(labels):
        assert (image(tmp_path / "a.masks" / f"{region.label:04}.png") == 255 * (labels == region.label)).all()
        cut = image(tmp_path / "a.cutouts" / f"{region.label:04}.png")
        assert (cut == np.dstack([photo, alpha])[region.slice] * region.image[..., None]).all()

    segmenter.save_result(result.cut(2), tmp_path, "a", exports=["masks"])
    assert sorted(path.name for path in (tmp_path / "a.masks").iterdir()) == ["0001.png", "0002.png"]


def test_more_labels_than_16_bits_go_to_a_32_bit_tiff(tmp_path):
    dots = np.zeros((520, 520, 4), np.uint8)
    dots[::2, ::2] = 255
    with pytest.warns(segmenter.SegmenterWarning, match="16-bit"):
        result = segmenter.segment(dots)
    (path,) = segmenter.save_result(result, tmp_path, exports="labels")
    assert tifffile.imread(path).max() == result.count == 260 * 260


def test_label_colours_are_distinct():
    assert len(np.unique(distinct_colors(70_000), axis=0)) == 70_000


def test_csv_cells_stay_text():
    assert csv_line(["=1+1", " @a", -3, 'a,"b"']) == b'\'=1+1,\' @a,-3,"a,""b"""\r\n'


def test_a_full_disk_leaves_the_old_files(photo, tmp_path, monkeypatch):
    result = segmenter.segment(photo)
    before = {path: path.read_bytes() for path in segmenter.save_result(result, tmp_path)}
    real_open, opened = pathlib.Path.open, []

    def filling_up(path, *arguments, **options):
        opened.append(path)
        file = real_open(path, *arguments, **options)
        if len(opened) == 3:
            file.close()
            raise OSError(errno.ENOSPC, "No space left on device")
        return file

    with monkeypatch.context() as patch, pytest.raises(segmenter.SegmenterError, match=r"image\.json .*No space.*Free"):
        patch.setattr(pathlib.Path, "open", filling_up)
        segmenter.save_result(result.cut(2), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_unwritable_folder(cli, photo_file):
    done = cli("segment", photo_file, "-o", photo_file / "out")
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert "cannot be written" in done.stderr


def test_an_input_is_never_replaced(cli, photo_file, tmp_path):
    disguised = photo_file.rename(tmp_path / "photo.svg")
    before = disguised.read_bytes()
    done = cli("segment", disguised, "-o", tmp_path, "--export", "svg")
    assert done.exit_code == 1
    assert "is an input" in done.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_results_json_repeats_it_and_flags_override(cli, photo_file, tmp_path):
    flags = "--style", "poster", "--method", "mopup", "--tube-radius", 0.5, "--spatial-bandwidth", "inf", "--stretch"
    assert cli("segment", photo_file, "-o", tmp_path / "a", *flags).exit_code == 0
    stored = tmp_path / "a" / "photo.json"
    assert json.loads(stored.read_text(), parse_constant=pytest.fail)["format_version"] == 1
    for folder in "ab":
        assert cli("segment", photo_file, "-o", tmp_path / folder, "--settings", stored).exit_code == 0
    assert all(path.read_bytes() == (tmp_path / "b" / path.name).read_bytes() for path in (tmp_path / "a").iterdir())
    assert (
        cli(
            "segment", photo_file, "-o", tmp_path / "c", "--settings", stored, "--method", "kmodes", "--segments", 3
        ).exit_code
        == 0
    )
    settings = json.loads((tmp_path / "c" / "photo.json").read_text())["settings"]
    assert (settings["style"], settings["method"], settings["segments"]) == ("poster", "kmodes", 3)
    assert (
        "is an input" in cli("segment", photo_file, "-o", tmp_path / "a", "--settings", stored, "--segments", 2).stderr
    )


def test_arguments_of_the_wrong_kind(photo):
    result = segmenter.segment(photo)
    for call, arguments in (
        (segmenter.save_result, (photo, "a")),
        (segmenter.save_result, (result, None)),
        (segmenter.save_palette, (result, "a.gpl")),
        (segmenter.load_palette, (None,)),
        (segmenter.load_image, (photo,)),
        (segmenter.run_batch, ("a", None)),
    ):
        with pytest.raises(segmenter.SegmenterError, match="Pass a"):
            call(*arguments)


def test_a_new_label_gets_its_own_row_colour_and_files(tmp_path):
    result = segmenter.segment(stripes([(200, 0, 0), (0, 0, 200)], [60, 40], height=50))
    result.labels[:40, :40] = 255
    result.colors[1] = 1, 2, 3
    segmenter.save_result(result, tmp_path, "a", exports="all")
    document = json.loads((tmp_path / "a.json").read_text())
    rows = [(row["label"], row["area"], row["color"], row["width"]) for row in document["segments"]]
    assert rows == [(1, 1400, "#c80000", 60), (2, 2000, "#010203", 40), (255, 1600, "#c80000", 40)]
    assert document["edited"]
    assert (image(tmp_path / "a.labels.png") == result.labels).all()
    assert ((image(tmp_path / "a.masks" / "0255.png") > 0) == (result.labels == 255)).all()
    assert "segment-255" in (tmp_path / "a.svg").read_text()
    result.labels[0, 0] = -1
    with pytest.raises(segmenter.SegmenterError, match="-1 to 255, but a PNG"):
        segmenter.save_result(result, tmp_path, "a")
