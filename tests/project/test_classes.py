"""The classes of a project come back as they were saved, or are refused."""

import dataclasses
import json

import numpy as np
import pytest

import segmenter
from segmenter.classes.features import ClassFeatures
from segmenter.classes.samples import take_samples
from segmenter.imaging.reading.loading import as_picture
from segmenter.project.reading import read_project
from segmenter.project.state import Project, State
from segmenter.project.teaching import ClassStroke, Teaching
from segmenter.project.writing import encode_project
from segmenter.runtime.zipping import zipped
from segmenter.settings.palette import Named
from tests.support.driver import INKS
from tests.support.project import ROOT
from tests.support.scenes import damaged, stripes
from tests.support.stored_project import RELEASED_PARTITIONS, members


def example():
    picture = as_picture(stripes(INKS[:2], [30, 10], height=20))
    strokes = ClassStroke(1, ((5, 4), (5, 15.5)), 2.0), ClassStroke(2, ((35, 4), (35, 15)), 2.0)
    teaching = Teaching((Named((1, 2, 3), "=red"), Named((4, 5, 6), "Grün")), features="basic")
    (marked,) = teaching.with_strokes(picture, strokes).pictures
    marked = marked.with_samples(take_samples(ClassFeatures(picture, "basic"), marked.marks(), marked.name))
    state = State("classes", teaching=dataclasses.replace(teaching, pictures=(marked,)))
    return Project(picture, state, class_map=np.uint8([[1] * 25 + [2] * 15] * 20))


def read(content, tmp_path):
    (tmp_path / "work.segmenter").write_bytes(content)
    return read_project(tmp_path / "work.segmenter")


def document_of(project):
    return json.loads(members(encode_project(project))["project.json"])


def test_what_is_read_is_written_alike(tmp_path):
    content = encode_project(example())
    project = read(content, tmp_path)
    assert (project.state.teaching.strokes, project.state.job) == (example().state.teaching.strokes, "classes")
    assert (encode_project(project), document_of(project)["format_version"]) == (content, 2)


def test_a_project_without_classes_has_no_trace_of_them():
    document = document_of(Project(example().picture, State("regions", RELEASED_PARTITIONS)))
    assert (document["format_version"], "classes" in document, "band_count" in document["picture"]) == (1, False, False)


def test_the_count_of_measured_bands_is_kept(tmp_path):
    project = Project(dataclasses.replace(example().picture, band_count=7), State("regions", RELEASED_PARTITIONS))
    assert read(encode_project(project), tmp_path).picture.band_count == 7
    assert document_of(project)["format_version"] == 1


@pytest.mark.parametrize(
    ("place", "wrong"),
    [
        (["classes"], []),
        (["classes"], ["#010203=twin", "#040506=Twin"]),
        (["classes"], ["#010203=one"]),
        (["classes"], [f"#010203={number}" for number in range(256)]),
        (["features"], "deep"),
        (["open"], 1),
        (["open"], -1),
        (["pictures"], []),
        (["pictures", 0, "width"], 41),
        (["pictures", 0, "path"], "a\0b"),
        (["pictures", 0, "name"], None),
        (["pictures", 0, "sample_bytes"], 10),
        (["pictures", 0, "sample_bytes"], 2**24),
        (["pictures", 0, "strokes", 1, "class"], 1),
        (["pictures", 0, "strokes", 1, "class"], 3),
        (["pictures", 0, "strokes", 0, "points"], []),
        (["pictures", 0, "strokes", 0, "points"], [[1, float("nan")]]),
        (["pictures", 0, "strokes", 0, "radius"], 1e9),
    ],
)
def test_classes_that_cannot_be_are_refused(place, wrong, tmp_path):
    parts = members(encode_project(example()))
    document = holder = json.loads(parts["project.json"])
    *path, key = "classes", *place
    for step in path:
        holder = holder[step]
    holder[key] = wrong
    with pytest.raises(segmenter.SegmenterError, match="is a damaged project"):
        read(zipped(parts | {"project.json": json.dumps(document)}), tmp_path)


def test_a_result_with_an_unknown_class_is_refused(tmp_path):
    project = example()
    with pytest.raises(segmenter.SegmenterError, match="the classes cannot be right"):
        read(encode_project(dataclasses.replace(project, class_map=project.class_map + 1)), tmp_path)


def test_damaged_bytes_are_refused_or_harmless(tmp_path):
    content, refused = encode_project(example()), 0
    for broken in damaged(content, seed=0, count=100):
        try:
            assert encode_project(read(broken, tmp_path)) == content
        except segmenter.SegmenterError:
            refused += 1
    assert refused > 70


@pytest.mark.parametrize(("has_result", "border"), [(True, 25), (False, 30)])
def test_the_command_exports_the_classes(has_result, border, cli, tmp_path):
    project = example() if has_result else dataclasses.replace(example(), class_map=None)
    (tmp_path / "work.segmenter").write_bytes(encode_project(project))
    done = cli("segment", tmp_path / "work.segmenter", "-o", tmp_path)
    red, green = json.loads((tmp_path / "work.json").read_text("utf-8"))["segments"]
    assert (red["name"], green["name"]) == ("=red", "Grün"), done.stderr
    assert red["area"] == pytest.approx(20 * border, abs=0 if has_result else 40)


def test_the_command_says_when_it_segments_instead(cli, tmp_path):
    (tmp_path / "work.segmenter").write_bytes(encode_project(example().with_work(teaching=Teaching())))
    done = cli("segment", tmp_path / "work.segmenter", "-o", tmp_path)
    assert "fewer than two classes" in done.stderr and (tmp_path / "work.labels.png").exists()


def test_a_stored_project_with_classes_opens_whole():
    project = read_project(ROOT / "tests" / "stored" / "project-2-classes.segmenter")
    teaching, made = project.state.teaching, example()
    assert (teaching.classes, teaching.strokes) == (made.state.teaching.classes, made.state.teaching.strokes)
    assert (teaching.pictures[0].taught().marked, project.class_map.tolist()) == ({1, 2}, made.class_map.tolist())
