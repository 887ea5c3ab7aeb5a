"""Segmenter replaces what it wrote, in this release or an earlier one, and nothing else."""

import json
import os
import shutil

import pytest
from PIL import Image

import segmenter
from segmenter.export.ownership import is_ours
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
    assert [path.name for path in named_files(released[1]) if not is_ours(path)] == []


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
