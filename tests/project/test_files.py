"""A project opens as it was saved, or is refused quickly and clearly."""

import dataclasses
import json

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.editing.drawn import drawn_from, result_of
from segmenter.editing.pixels import Sketch
from segmenter.project.reading import read_project
from segmenter.project.state import Colouring, Partition, Project, State, usual_settings
from segmenter.project.writing import encode_project
from segmenter.runtime.zipping import zipped
from segmenter.settings.cutouts import BOX, DROP, KEEP, MARK, THE_SUBJECT, CutOutEdits, Gesture
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import changed
from tests.support.driver import INKS
from tests.support.scenes import BALL, GROUND, damaged, stripes
from tests.support.stored_project import RELEASED_PARTITIONS, STORED, STORED_2, members, stored_document, stored_with


def example():
    rgb = stripes(INKS, [16, 12, 8, 4], height=10)
    alpha = np.uint8([0, 128] + [255] * 38)[None].repeat(10, axis=0)
    picture = segmenter.Picture(rgb, alpha, notes=("A note.",), dpi=(300.0, 300.0))
    result = segmenter.segment(picture, style="poster", segments=4)
    sketch = Sketch(result, drawn_from(result))
    drawn, selection = sketch.finished(sketch.name([2], "Grün") | sketch.recolor([2], (1, 2, 3)))
    colouring = Colouring(swatches=(Named(INKS[0], "Red"), Named(INKS[1])), shares=(0.75, 0.25))
    cut_out = CutOutEdits((Gesture(BOX, KEEP, ((2, 1), (30, 9))), Gesture(MARK, DROP, ((20.5, 4.5),))), feather=1)
    state = State("flat", RELEASED_PARTITIONS, colouring, cut_out).with_partition(
        Partition(result.settings, drawn=drawn)
    )
    return Project(picture, state, selection, np.uint8(255) * (rgb[..., 0] == 200))


def read(content, tmp_path):
    (tmp_path / "work.segmenter").write_bytes(content)
    return read_project(tmp_path / "work.segmenter")


def test_what_is_read_is_written_alike(tmp_path):
    content = encode_project(example())
    assert encode_project(read(content, tmp_path)) == content


def test_version_1_still_opens():
    project = read_project(STORED)
    state = project.state
    result = result_of(state.partition.drawn, project.picture, state.partition.settings)
    assert result.labels[0].tolist() == [0] + [1] * 15 + [2] * 12 + [3] * 8 + [4] * 4
    assert (result.titles[1], result.colors[1].tolist(), result.settings.style) == ("Grün", [1, 2, 3], "poster")
    assert (state.job, project.selection, project.picture.dpi) == ("flat", {2}, (300, 300))
    assert (state.cut_out, vars(state.colouring)) == (example().state.cut_out, vars(example().state.colouring))
    assert project.matte.sum() == 255 * 160


def test_version_1_opens_whole():
    project = read_project(STORED)
    written = json.loads(members(encode_project(project))["project.json"])
    assert project.unknown_jobs == ()
    for key in ("job", "picture", "selection", "palette", "cut_out"):
        assert written[key] == stored_document()[key]
    for before, after in zip(stored_document()["cuts"], written["cuts"][-3:], strict=True):
        assert before["segments"] == after["segments"]
        assert before["settings"].items() <= after["settings"].items()


def test_missing_jobs_get_their_defaults(tmp_path):
    document = stored_document()
    document["cuts"] = document["cuts"][-1:]
    del document["palette"], document["cut_out"]
    project = read(stored_with(document), tmp_path)
    *others, flat = project.state.partitions
    assert {one.job: one.settings for one in others} == {job: usual_settings(job) for job in ("values", "regions")}
    assert (flat.drawn.names[1], project.selection, project.unknown_jobs) == ("Grün", {2}, ())
    assert (project.state.cut_out, project.matte) == (CutOutEdits(), None)
    assert vars(project.state.colouring) == vars(Colouring())


def test_missing_jobs_read_the_picture_as_it_was_saved(tmp_path):
    document = stored_document()
    document["picture"]["stretched"] = True
    del document["cuts"]
    project = read(stored_with(document), tmp_path)
    assert [one.settings.stretch for one in project.state.partitions] == [True] * 3
    assert (project.state.partition.job, project.selection) == ("flat", set())


def test_unknown_jobs_are_named_and_the_others_open(tmp_path):
    document = stored_document() | {"job": "mosaic", "depth": {"near": 1}, "selection": [40]}
    document["cuts"].append({"settings": {"style": "tiles"}, "segments": None})
    project = read(stored_with(document), tmp_path)
    assert (project.unknown_jobs, project.state.job, project.selection) == (("tiles", "depth"), "flat", set())
    assert (project.state.partition.drawn.names[1], project.state.cut_out) == ("Grün", example().state.cut_out)


def test_a_job_held_twice_is_refused(tmp_path):
    document = stored_document()
    document["cuts"][0] = document["cuts"][1]
    with pytest.raises(segmenter.SegmenterError, match="its jobs cannot be right"):
        read(stored_with(document), tmp_path)


def test_the_command_exports_it_again(cli, tmp_path):
    done = cli("segment", STORED, "-o", tmp_path, "-e", "all")
    assert json.loads((tmp_path / "project-1.json").read_text())["segments"][1]["name"] == "Grün", done.stderr
    assert np.array(Image.open(tmp_path / "project-1.segmented.png"))[0, 20].tolist() == [1, 2, 3, 255]
    done = cli("segment", STORED, "-o", tmp_path, "--segments", 2)
    assert "without the project's edits" in done.stderr and "2 segments" in done.stderr


def test_damaged_bytes_are_refused_or_harmless(tmp_path):
    content, refused = encode_project(example()), 0
    assert encode_project(read(content, tmp_path)) == content
    for broken in damaged(content, seed=0, count=400):
        try:
            assert encode_project(read(broken, tmp_path)) == content
        except segmenter.SegmenterError as error:
            refused += 1
            assert "work.segmenter" in str(error) and "\n" not in str(error)
    assert refused > 300


@pytest.mark.parametrize(
    ("job", "values", "version"),
    [
        ("regions", {}, 1),
        ("regions", {"features": "deep"}, 2),
        ("values", {"simplify": 0.5}, 2),
        ("flat", {"style": "shapes", "emphasis": True}, 2),
    ],
)
def test_only_newer_options_raise_the_version(job, values, version, tmp_path):
    project = dataclasses.replace(read_project(STORED), selection=frozenset())
    before = project.state.partition_of(job)
    state = project.state.substituted(before, Partition(changed(before.settings, values)))
    content = encode_project(dataclasses.replace(project, state=state))
    assert json.loads(members(content)["project.json"])["format_version"] == version
    assert read(content, tmp_path).state.partition_of(job).settings == state.partition_of(job).settings


@pytest.mark.parametrize(
    ("work", "version"),
    [
        ({"cut_out": THE_SUBJECT}, 1),
        ({"cut_out": dataclasses.replace(THE_SUBJECT, gestures=(Gesture(MARK, DROP, ((2, 2),)),))}, 2),
        ({"cut_out": CutOutEdits((Gesture(MARK, KEEP, ((2, 2),)),), features="deep")}, 2),
        ({"cut_out": CutOutEdits((Gesture(MARK, KEEP, ((2, 2),)),), fill_holes=True)}, 2),
        ({"colouring": Colouring(source="subject")}, 2),
    ],
)
def test_work_that_the_release_would_show_otherwise_raises_the_version(work, version, tmp_path):
    project = dataclasses.replace(example().with_work(**work), matte=None)
    content = encode_project(project)
    assert json.loads(members(content)["project.json"])["format_version"] == version
    state = read(content, tmp_path).state
    assert (state.cut_out, state.colouring.source) == (project.state.cut_out, project.state.colouring.source)


@pytest.mark.parametrize("wrong", [{"subject": True}, {"subject": 1}, {"fill_holes": "yes"}, {"features": "deeper"}])
def test_a_cut_out_that_cannot_be_is_refused(wrong, tmp_path):
    document = stored_document()
    document["cut_out"] |= wrong
    with pytest.raises(segmenter.SegmenterError, match="damaged project"):
        read(stored_with(document), tmp_path)


def test_version_2_opens_whole():
    project = read_project(STORED_2)
    state, edits = project.state, project.state.cut_out
    assert (state.regions.settings.features, state.colouring.source, state.job) == ("deep", "subject", "cutout")
    assert (edits.subject, edits.features, edits.fill_holes, len(edits.marks)) == (True, "deep", True, 1)
    assert (project.matte[BALL[::-1]], project.matte[GROUND[::-1]], project.unknown_jobs) == (255, 0, ())
    stored, written = (
        json.loads(members(content)["project.json"]) for content in (STORED_2.read_bytes(), encode_project(project))
    )
    for key in ("format_version", "job", "picture", "palette", "cut_out"):
        assert written[key] == stored[key]


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def test_any_wrong_value_is_refused_or_can_be_exported(tmp_path):
    parts, rng = members(encode_project(example())), np.random.default_rng(0)
    wrong = [None, -1, 10**12, 1.5, float("nan"), "x", [], [[]], {}, True]
    refused = exported = 0
    for *path, key in list(places(json.loads(parts["project.json"])))[1:]:
        for choice in rng.choice(len(wrong), 3, replace=False):
            document = holder = json.loads(parts["project.json"])
            for step in path:
                holder = holder[step]
            holder[key] = wrong[choice]
            try:
                project = read(zipped(parts | {"project.json": json.dumps(document)}), tmp_path)
            except segmenter.SegmenterError as error:
                assert str(error).endswith(".")
                refused += 1
                continue
            if (partition := project.state.partition).drawn:
                assert segmenter.save_result(
                    result_of(partition.drawn, project.picture, partition.settings), tmp_path, exports="csv"
                )
                exported += 1
    assert min(refused, exported) > 10


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 3}, "newer than this one"),
        ({"picture": {"width": 10**6, "height": 10**6}}, "over the limit"),
        ({"flat.runs": np.int32([[5, 400]]).tobytes()}, "labels cannot be right"),
        ({"flat.runs": np.int32([[1, 2**31 - 1]]).tobytes()}, "labels cannot be right"),
        ({"flat.runs": bytes(10**5)}, "too large"),
        ({"picture.png": members(STORED.read_bytes())["matte.png"]}, "another size"),
        ({f"{number}.part": b"" for number in range(1000)}, "too many parts"),
        ({"project.json": "[" * 10**5}, "damaged project"),
    ],
)
def test_newer_and_absurd_ones_are_refused(tmp_path, change, words):
    parts = members(STORED.read_bytes())
    parts["project.json"] = json.dumps(
        json.loads(parts["project.json"]) | {k: v for k, v in change.items() if "." not in k}
    )
    with pytest.raises(segmenter.SegmenterError, match=words):
        read(zipped(parts | {name: part for name, part in change.items() if "." in name}), tmp_path)


def test_a_name_that_is_no_text_survives(tmp_path):
    project = example()
    picture = dataclasses.replace(project.picture, path=tmp_path / "caf\udce9.png")
    assert read(encode_project(dataclasses.replace(project, picture=picture)), tmp_path).picture.path == picture.path
