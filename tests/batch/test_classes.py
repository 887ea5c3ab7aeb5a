import csv
import html
import json
import re
import shutil

import numpy as np
import pytest
from PIL import Image
from pycocotools.coco import COCO
from skimage import measure

import segmenter
from segmenter import SegmenterError, run_batch
from segmenter.batch import classes, running, task
from segmenter.batch.state import part_path
from segmenter.batch.tables import headings
from tests.support.batches import contents
from tests.support.marks import land, land_classifier

NAMES = ('=sky, "high"', "kept", "<script>alert(1)</script>")
ALL = {"objects": True, "coco": True, "least_size": 4}
FILES = ["=a, b.png", "classes.png", "coco.png", "objects.png"]


class InProcess:
    """Stands in for the workers, which take long to start."""

    def __init__(self, *_):
        self.records = []

    def try_start(self, one):
        self.records.append(task.process(one))
        return True

    def collect(self, _):
        return [self.records.pop()]

    def close(self):
        pass


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder, its classifier, and the output of two real workers."""
    root = tmp_path_factory.mktemp("classes")
    (root / "in").mkdir()
    holed = land((100, 10, 10))
    holed[20:40, 30:50] = land()[:20, 50:70]
    Image.fromarray(holed).save(root / "in" / FILES[0])
    Image.fromarray(land((70, 50, 0))).save(root / "in" / FILES[1], dpi=(254, 254))
    Image.fromarray(np.dstack([land(), np.tri(60, 120, 70, np.uint8) * 255])).save(root / "in" / FILES[2])
    Image.fromarray(land((20, 20, 30), 45)).save(root / "in" / FILES[3])
    land_classifier(NAMES).save(root / "land.classes")
    assert run_batch(root / "in", root / "out", classes=root / "land.classes", jobs=2, **ALL).done == 4
    return root


@pytest.fixture
def root(finished, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_executor", InProcess)
    return shutil.copytree(finished, tmp_path / "root")


def run(root, output="out", **options):
    return run_batch(root / "in", root / output, **{"classes": root / "land.classes"} | ALL | options)


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{key.lstrip("'"): cell.lstrip("'") for key, cell in row.items()} for row in csv.DictReader(file)]


def labels_by_file(output):
    names = {row["file"]: row["result"] for row in rows(output / "summary.csv")}
    return {file: np.array(Image.open(output / f"{name}.labels.png")) for file, name in names.items()}


def test_the_tables_measure_the_labels(finished):
    table, objects = (rows(finished / "out" / name) for name in ("classes.csv", "objects.csv"))
    assert list(table[0])[:4] == ["file", f"{NAMES[0]} share", f"{NAMES[0]} area", f"{NAMES[0]} count"]
    assert [(row["file"], row["area unit"], row["scale from"]) for row in table[:2]] == [
        (FILES[0], "px", "none"),
        (FILES[1], "mm²", "254 dpi"),
    ]
    for row, (file, labels) in zip(table, labels_by_file(finished / "out").items(), strict=True):
        pixel = 0.01 if file == FILES[1] else 1
        for number, name in enumerate(NAMES, 1):
            sizes = [one.area for one in measure.regionprops(measure.label(labels == number)) if one.area >= 4]
            area = np.count_nonzero(labels == number)
            cells = [float(row[column]) for column in classes.class_columns(name)]
            assert cells == pytest.approx([area / np.count_nonzero(labels), area * pixel, len(sizes)])
            assert [int(one["pixels"]) for one in objects if (one["file"], one["class"]) == (file, name)] == sizes
    for name in ("classes.csv", "objects.csv"):
        assert not re.search(r'(^|,)"?=', (finished / "out" / name).read_text("utf-8"), re.MULTILINE)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")
def test_pycocotools_reads_the_labels_back(root):
    run(root, least_size=1)
    coco = COCO(root / "out" / "coco.json")
    assert {number: one["name"] for number, one in coco.cats.items()} == dict(enumerate(NAMES, 1))
    assert len(coco.anns) == len(rows(root / "out" / "objects.csv"))
    for image, (file, labels) in zip(coco.imgs.values(), labels_by_file(root / "out").items(), strict=True):
        assert image["file_name"] == file
        assert (sum(one["category_id"] * coco.annToMask(one) for one in coco.imgToAnns[image["id"]]) == labels).all()


def test_the_sheet_has_the_least_sure_first_and_names_as_text(finished):
    page = (finished / "out" / "index.html").read_text("utf-8")
    doubts = {row["file"]: float(row["doubt"]) for row in rows(finished / "out" / "classes.csv")}
    assert re.findall("<h2>(.*?)</h2>", page) == sorted(doubts, key=lambda file: -doubts[file])
    assert list(map(html.unescape, re.findall("<bdi>(.*?)</bdi>", page)))[:3] == list(NAMES)
    assert ("<script" in page, page.count('class="shares"'), "1 image go by the dpi" in page) == (False, 4, True)


def test_a_run_that_failed_in_part_and_was_resumed_ends_alike(root, finished):
    away = (root / "in" / FILES[1]).rename(root / "away")
    (root / "in" / FILES[1]).write_text("broken")
    assert list(run(root).failures) == [FILES[1]]
    images = json.loads((root / "out" / "coco.json").read_bytes())["images"]
    for listed in (rows(root / "out" / "classes.csv"), rows(root / "out" / "objects.csv"), images):
        assert {one.get("file", one.get("file_name")) for one in listed} == set(FILES) - {FILES[1]}
    away.replace(root / "in" / FILES[1])
    part_path(root / "out", FILES[0], "coco.json").write_text("cut short")
    assert str(run(root)) == "2 done, 2 already done"
    assert contents(root / "out") == contents(finished / "out")
    run(root, "backwards")
    assert contents(root / "backwards") == contents(finished / "out")


def test_a_cluster_gives_the_local_results(finished, dask, tmp_path):
    address, add_workers = dask
    add_workers(1)
    run(finished, tmp_path / "out", scheduler=address)
    assert contents(tmp_path / "out") == contents(finished / "out")


def test_another_classifier_or_scale_redoes_the_images(root):
    assert run(root).done == 0
    land_classifier().save(root / "land.classes")
    assert run(root).done == run(root, scale="2 cm", exports=()).done == 4
    row = rows(root / "out" / "classes.csv")[0]
    assert float(row["sky area"]) == pytest.approx(4 * 7200 * float(row["sky share"]))
    assert (row["area unit"], row["pixel size"], row["scale from"]) == ("cm²", "2 cm", "given")


def test_a_classifier_that_changes_during_the_run_is_not_mixed_in(root, monkeypatch):
    classes._classifier.cache_clear()
    monkeypatch.setattr(running, "_executor", lambda *_: InProcess(land_classifier().save(root / "land.classes")))
    failures = run(root, force=True).failures
    assert ["changed while the batch ran" in failures[file] for file in FILES] == [True] * 4


def test_a_classifier_in_memory_is_saved_in_the_output(root):
    copy = root / "out" / "classifier.classes"
    assert run(root, classes=segmenter.load_classifier(root / "land.classes")).done == 0
    assert run(root, classes=land_classifier()).done == 4
    assert (run(root, classes=copy).done, segmenter.load_classifier(copy).names[0]) == (0, "sky")
    land_classifier(["a", "b", "c"]).save(copy)
    with pytest.raises(SegmenterError, match="never replaced"):
        run(root, classes=land_classifier())
    assert segmenter.load_classifier(copy).names[0] == "a"


@pytest.mark.parametrize("name", ["classes.csv", "objects.csv", "coco.json"])
def test_a_file_of_the_users_is_never_replaced(root, name):
    mine = headings(["file", "a share", "a area", "a count", "my notes"])
    (root / "out" / name).write_bytes(mine)
    with pytest.raises(SegmenterError, match=f"{name} was not written by Segmenter"):
        run(root)
    assert (root / "out" / name).read_bytes() == mine


def test_the_table_of_255_classes_is_known_again(root):
    columns = [column for number in range(255) for column in classes.class_columns(f"class {number}")]
    (root / "out" / "classes.csv").write_bytes(headings(["file", *columns, *classes.LAST_COLUMNS]))
    assert run(root).unchanged == len(rows(root / "out" / "classes.csv")) == 4


def test_the_command(root, cli):
    start = "batch", root / "in", "-o", root / "new"
    done = cli(*start, "--classes", root / "land.classes", "--coco", "--no-segment", "--palette", 2)
    names = ["summary.csv", "classes.csv", "coco.json", "index.html"]
    assert done.stdout.splitlines() == [str(root / "new" / name) for name in names]
    assert ("go by the dpi" in done.stderr, list((root / "new").glob("*.labels.png"))) == (True, [])
    assert "takes no --subject" in cli(*start, "--classes", root / "land.classes", "--subject").stderr
    for option in (["--coco"], ["--objects"], ["--scale", "2cm"], ["--least-size", "10"]):
        assert f"{option[0]} is for classes" in cli(*start, *option).stderr
