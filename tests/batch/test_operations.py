import json
import os
import shutil

import pytest
from PIL import Image

from segmenter import SegmenterError, run_batch
from segmenter.batch.operations import FindPalette
from segmenter.batch.plan import Plan
from segmenter.batch.running import run_plan
from segmenter.batch.state import load_record
from segmenter.settings.palette import make_palette_settings
from tests.support.operations import Threshold
from tests.support.project import ROOT
from tests.support.scenes import stripes

OWN_COLORS = ["#00ff00=Lime", "#ff0000"]
SECOND_RELEASE = {
    "usual": {},
    "palettes": {"exports": (), "use": OWN_COLORS, "trim": True, "stretch": True, "bands": [3, 2, 1]},
    "flattened": {"exports": "flattened", "range_bandwidth": 5, "keep": OWN_COLORS},
    "painted": {"style": "shapes", "palette": OWN_COLORS, "exports": "numbers,flattened", "page": "A3"},
}
"""The keywords with which that release wrote each output folder of batch-2.zip."""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    (tmp_path / "in").mkdir()
    Image.fromarray(stripes([(200, 60, 50), (40, 150, 90)], [30, 90], 80)).save(tmp_path / "in" / "a.png")
    return tmp_path / "in"


@pytest.fixture
def level(tmp_path):
    (tmp_path / "level.txt").write_text("red 100")
    return tmp_path / "level.txt"


def run(folder, *operations):
    return run_plan(Plan(folder, folder.parent / "out", operations), jobs=1)


def lines(folder, name):
    return (folder.parent / "out" / name).read_text("utf-8-sig").splitlines()


def test_a_change_to_a_file_that_an_operation_reads_redoes_the_image(folder, level):
    assert str(run(folder, Threshold(level))) == "1 done"
    assert lines(folder, "summary.csv") == [
        "file,status,width,height,segments,palette,error,notes,result,red share",
        "a.png,ok,120,80,,,,,a,0.25",
    ]
    level.write_text("red 100")
    assert str(run(folder, Threshold(level))) == "0 done, 1 already done"
    assert lines(folder, "summary.csv")[1].endswith(",0.25")
    before = level.stat()
    level.write_text("red 010")
    os.utime(level, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert str(run(folder, Threshold(level))) == "1 done"
    assert lines(folder, "summary.csv")[1].endswith(",1.0")
    level.unlink()
    with pytest.raises(SegmenterError, match=r"level\.txt cannot be read"):
        run(folder, Threshold(level))


def test_a_change_to_a_palette_file_redoes_the_image(folder, tmp_path):
    done = []
    for colors in ("#00ff00\n#ff0000", "#00ff00\n#ff0000", "#00ff00\n#ee0000"):
        (tmp_path / "own.hex").write_text(colors)
        done.append(run_batch(folder, tmp_path / "out", exports=(), use=tmp_path / "own.hex").done)
    assert done == [1, 0, 1]


def test_an_operation_with_its_own_table(folder, level):
    (folder / "broken.png").write_text("hello")
    run(folder, Threshold(level, own_table=True))
    assert lines(folder, "kept.csv") == ["file,red share", "a.png,0.25"]
    assert lines(folder, "summary.csv")[0].endswith(",result")
    level.write_text("all 0")
    run(folder, Threshold(level, own_table=True))
    assert lines(folder, "kept.csv") == ["file,all share", "a.png,1.0"]
    (folder.parent / "out" / "kept.csv").write_text("file,mine", "utf-8-sig")
    with pytest.raises(SegmenterError, match=r"kept\.csv was not written by Segmenter"):
        run(folder, Threshold(level, own_table=True))


def test_no_image_takes_the_name_of_a_table(folder, level):
    (folder / "a.png").rename(folder / "kept.png")
    run(folder, Threshold(level, own_table=True))
    assert load_record(folder.parent / "out", "kept.png").name == "kept.png"


def test_a_palette_is_of_the_pixels_that_an_earlier_operation_chose(folder, level):
    run(folder, Threshold(level), FindPalette(make_palette_settings({}), (".hex",)))
    assert lines(folder, "a.palette.hex") == ["#c83c32"]


@pytest.mark.parametrize("name", SECOND_RELEASE)
def test_what_the_second_release_wrote_resumes(tmp_path, name):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "batch-2.zip", tmp_path)
    (record,) = tmp_path.glob(f"{name}/.segmenter/*/*.json")
    written = json.loads(record.read_text())["stamp"][1]
    os.utime(tmp_path / "in" / "a.png", ns=(written, written))
    summary = (tmp_path / name / "summary.csv").read_bytes()
    assert str(run_batch(tmp_path / "in", tmp_path / name, **SECOND_RELEASE[name])) == "0 done, 1 already done"
    assert (tmp_path / name / "summary.csv").read_bytes() == summary
    if name == "palettes":
        rows = [line.split(",")[:4] for line in (tmp_path / name / "palettes.csv").read_text("utf-8").splitlines()]
        assert rows[1:] == [["a.png", "1", "Lime", "#00ff00"], ["a.png", "2", "vivid red", "#ff0000"]]


def test_one_palette_for_all_gives_each_images_shares_in_the_table_and_the_sheet(folder):
    Image.fromarray(stripes([(200, 60, 50), (40, 150, 90)], [60, 60], 80)).save(folder / "b.png")
    options = {"exports": (), "use": ["#28965a==<b>Leaf", "#ff0000"], "palette_formats": "csv", "jobs": 1}
    for expected in ("2 done", "0 done, 2 already done"):
        assert str(run_batch(folder, folder.parent / "out", **options)) == expected
        assert lines(folder, "palettes.csv") == [
            "file,swatch,name,hex,share",
            "a.png,1,'=<b>Leaf,#28965a,0.75",
            "a.png,2,vivid red,#ff0000,0.25",
            "b.png,1,'=<b>Leaf,#28965a,0.5",
            "b.png,2,vivid red,#ff0000,0.5",
        ]
    sheet = "".join(lines(folder, "index.html"))
    assert all(f"=&lt;b&gt;Leaf</bdi> {share}" in sheet for share in ("75.0%", "50.0%"))
    assert lines(folder, "b.palette.csv")[2].endswith(",0.500000")
