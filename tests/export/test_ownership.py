"""Segmenter replaces what it wrote, in this release or an earlier one, and nothing else."""

import json
import os
import shutil

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

import segmenter
from segmenter.export.ownership import is_ours
from segmenter.settings.exports import EXPORTS
from segmenter.settings.palette import PALETTE_FORMATS
from tests.support.project import ROOT

EVERYTHING = {"exports": "all", "palette": 2, "palette_formats": list(PALETTE_FORMATS), "jobs": 1}
RELEASED = {
    "exports": "segmented,labels,json,mean,mode,outlines,colors,tiff,npy,masks,cutouts,svg,csv",
    "palette": 2,
    "palette_formats": "ase,aco,gpl,kpl,swatches,css,json,hex,txt,svg,png",
}


def named_files(output):
    return [
        path for path in output.rglob("*.*") if path.is_file() and not {".segmenter", "index_files"} & set(path.parts)
    ]


@pytest.fixture
def released(tmp_path):
    """The folders of a batch as the first release left them."""
    shutil.unpack_archive(ROOT / "tests" / "stored" / "batch-1.zip", tmp_path)
    (record,) = tmp_path.glob("out/.segmenter/*/*.json")
    written = json.loads(record.read_text())["stamp"][1]
    os.utime(tmp_path / "in" / "a.png", ns=(written, written))
    return tmp_path / "in", tmp_path / "out"


def test_a_released_batch_resumes_and_is_redone_even_without_its_records(released):
    assert segmenter.run_batch(*released, **RELEASED).unchanged == 1
    shutil.rmtree(released[1] / ".segmenter")
    assert str(segmenter.run_batch(*released, **EVERYTHING, segments=1)) == "1 done"
    unmarked = [path.name for path in named_files(released[1]) if not is_ours(path)]
    assert [name for name in unmarked if not name.startswith("a.palette.")] == []
    shutil.rmtree(released[1] / ".segmenter")
    assert str(segmenter.run_batch(*released, **EVERYTHING | {"palette": 1})) == "1 done"


def test_a_released_result_is_saved_over_and_its_stale_masks_go(released):
    result = segmenter.segment(released[0] / "a.png", segments=1)
    assert len(list(released[1].glob("a.masks/*"))) > 1
    segmenter.save_result(result, released[1], exports="all")
    assert [path.name for path in released[1].glob("a.masks/*")] == ["0001.png"]


def test_the_first_releases_picture_and_svg_are_saved_over_with_no_json_beside_them(released):
    (released[1] / "a.json").unlink()
    result = segmenter.segment(released[0] / "a.png", segments=1)
    segmenter.save_result(result, released[1], exports=["segmented", "svg"])
    assert is_ours(released[1] / "a.segmented.png")


LOOK_ALIKES = {
    "a.segmented.png": lambda path, labels: cv2.imwrite(str(path), labels.astype(np.uint8)),
    "a.masks/0001.png": lambda path, labels: cv2.imwrite(str(path), labels.astype(np.uint8)),
    "a.labels.npy": np.save,
    "a.labels.tiff": tifffile.imwrite,
    "a.csv": lambda path, _: path.write_text("label,area,share,color,centroid_x,centroid_y,left,top,width,height,mine"),
}


@pytest.mark.parametrize("is_beside_ours", [False, True])
@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_another_programs_file_does_not_pass_for_ours(photo, tmp_path, name, is_beside_ours):
    result = segmenter.segment(photo[:30, :30], segments=3)
    if is_beside_ours:
        segmenter.save_result(result, tmp_path, "a", exports="all")
    (path := tmp_path / name).parent.mkdir(exist_ok=True)
    LOOK_ALIKES[name](path, result.labels)
    before = path.read_bytes()
    with pytest.raises(segmenter.SegmenterError, match=f"{path.name} was not written by Segmenter"):
        segmenter.save_result(result, tmp_path, "a", exports="all")
    assert path.read_bytes() == before


@pytest.mark.parametrize("export", [name for name in EXPORTS if name != "numbers"])
def test_each_export_alone_is_known_again(photo, tmp_path, export):
    result = segmenter.segment(photo[:30, :30], segments=3)
    segmenter.save_result(result, tmp_path, exports=export)
    assert all(map(is_ours, named_files(tmp_path)))
    assert segmenter.save_result(result.cut(2), tmp_path, exports=export)


def test_the_marked_array_opens_in_numpy(photo, tmp_path):
    result = segmenter.segment(photo[:30, :50])
    (path,) = segmenter.save_result(result, tmp_path, exports="npy")
    for mode in (None, "r"):
        assert np.array_equal(labels := np.load(path, mmap_mode=mode), result.labels)
        assert labels.dtype == np.int32


def test_a_batch_knows_its_palettes_by_its_records_alone(photo, tmp_path):
    (folder := tmp_path / "in").mkdir()
    Image.fromarray(photo[:30, :30]).save(folder / "a.png")

    def run(count, formats):
        return segmenter.run_batch(folder, tmp_path / "out", exports=(), palette=count, palette_formats=formats, jobs=1)

    assert [run(2, "hex").done, run(3, "json").done, run(4, "json").done, run(5, "hex,json").done] == [1] * 4
    (mine := tmp_path / "out" / "a.palette.txt").write_text("#123456\n")
    assert "a.palette.txt was not written" in run(5, "txt").failures["a.png"]
    assert mine.read_text() == "#123456\n"


@pytest.mark.parametrize("save", [lambda path, rgb: Image.fromarray(rgb).save(path), cv2.imwrite])
def test_a_batch_spares_a_result_that_the_user_retouched(photo, tmp_path, save):
    (folder := tmp_path / "in").mkdir()
    Image.fromarray(photo[:30, :30]).save(folder / "a.png")
    segmenter.run_batch(folder, tmp_path / "out", jobs=1)
    save(str(path := tmp_path / "out" / "a.segmented.png"), photo[:30, :30])
    retouched = path.read_bytes()
    for _ in range(2):
        assert "was not written by" in segmenter.run_batch(folder, tmp_path / "out", jobs=1).failures["a.png"]
    assert path.read_bytes() == retouched


def test_a_damaged_result_is_redone_even_after_a_stopped_run(released):
    (released[1] / "a.json").write_bytes(b"")

    def stop(fraction, message):
        if message:
            raise segmenter.Cancelled

    with pytest.raises(segmenter.Cancelled):
        segmenter.run_batch(*released, progress=stop)
    assert str(segmenter.run_batch(*released)) == "1 done"


@pytest.mark.parametrize("name", ["index.html", "summary.csv"])
def test_a_batch_refuses_to_start_over_the_users_page(cli, photo_file, tmp_path, name):
    (site := tmp_path / "site").mkdir()
    (site / name).write_text("<!doctype html>\nfile,status\n")
    done = cli("batch", tmp_path, "-o", site, "--force")
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert f"{name} was not written by Segmenter" in done.stderr
    assert [path.read_text() for path in site.iterdir()] == ["<!doctype html>\nfile,status\n"]


def test_a_batch_fails_only_the_images_whose_names_are_taken(photo, tmp_path):
    (folder := tmp_path / "photos").mkdir()
    own = {"a.json": b'{"title": "mine"}', "b.palette.json": b"{}", "c.labels.png": b""}
    for name in "abcd":
        Image.fromarray(photo[:30, :30]).save(folder / f"{name}.png")
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    for _ in range(2):
        assert list(segmenter.run_batch(folder, tmp_path, palette=2, jobs=1).failures) == ["a.png", "b.png", "c.png"]
        assert {path.name: path.read_bytes() for path in tmp_path.glob("[abc].*")} == own


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.svg", "a.labels.png", "a.labels.npy", "a.masks/0001.png"])
def test_one_result_spares_the_users_files_too(photo, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    Image.fromarray(photo).save(tmp_path / name, "PNG")
    before = (tmp_path / name).read_bytes()
    with pytest.raises(segmenter.SegmenterError, match="not written by Segmenter"):
        segmenter.save_result(segmenter.segment(photo[:30, :30]), tmp_path, "a", exports="all")
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [before]


def test_only_our_own_stale_masks_are_removed(photo, tmp_path):
    result = segmenter.segment(photo, segments=4)
    segmenter.save_result(result, tmp_path, exports="masks")
    Image.fromarray(photo).save(tmp_path / "image.masks" / "2024.png")
    segmenter.save_result(result.cut(1), tmp_path, exports="masks")
    assert sorted(path.stem for path in (tmp_path / "image.masks").iterdir()) == ["0001", "2024"]
