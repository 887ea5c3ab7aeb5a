"""The classifier file."""

import io
import json
import zipfile

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.classes.file import LARGEST_FILE
from segmenter.runtime.zipping import zipped
from tests.support.class_scenes import blobs, stroked
from tests.support.project import ROOT

STORED = ROOT / "tests" / "stored"
COFFEE = ROOT / "sample_images" / "coffee.jpg"


@pytest.fixture(scope="module")
def content():
    return (STORED / "deep-1.classes").read_bytes()


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def load(content, tmp_path):
    (tmp_path / "land.classes").write_bytes(content)
    return segmenter.load_classifier(tmp_path / "land.classes")


def with_document(content, **values):
    parts = members(content)
    return zipped(parts | {"classifier.json": json.dumps(json.loads(parts["classifier.json"]) | values)})


@pytest.mark.parametrize(("features", "agreement"), [("basic", 0.999), ("deep", 0.99)])
def test_a_stored_classifier_classifies_as_it_did(features, agreement, request):
    """Processors differ a little in the encoder's sums."""
    if features == "deep":
        request.getfixturevalue("model")
    classifier = segmenter.load_classifier(STORED / f"{features}-1.classes")
    labels = classifier.classify(segmenter.load_image(COFFEE).rgb[:, ::-1]).labels
    assert (classifier.names, classifier.features) == (("coffee", "cup", "table"), features)
    assert (labels == np.array(Image.open(STORED / f"{features}-1.labels.png"))).mean() > agreement


def test_teaching_further_from_a_file_is_teaching_all_at_once(tmp_path):
    (first, marks), second = stroked(blobs(0)), stroked(blobs(1))
    examples = [(first, marks * (marks < 3)), second]
    saved = segmenter.teach(examples[:1], ["=a", "<b>"], features="basic").save(tmp_path / "first.classes")
    further = segmenter.load_classifier(saved).teach(examples[1:], ["=a", "<b>", "Grün"])
    at_once = segmenter.teach(examples, ["=a", "<b>", "Grün"], features="basic")
    assert further.save(saved).read_bytes() == at_once.save(tmp_path / "both.classes").read_bytes()
    assert segmenter.load_classifier(saved).teach(examples[:1]).names == ("=a", "<b>", "Grün")
    with pytest.raises(segmenter.SegmenterError, match="3 classes"):
        further.teach(examples, ["a", "b"])


def test_a_taught_picture_is_never_replaced(tmp_path):
    rgb, marks = stroked(blobs(0))
    Image.fromarray(rgb).save(path := tmp_path / "blobs.png")
    with pytest.raises(segmenter.SegmenterError, match="is an input"):
        segmenter.teach([(path, marks)], features="basic").save(path)


def test_what_is_read_is_written_alike(content, tmp_path):
    assert members(load(content, tmp_path).save(tmp_path / "again.classes").read_bytes()) == members(content)


def damaged(content, rng):
    place = rng.integers(len(content)) if rng.random() < 0.5 else rng.integers(min(400, len(content)))
    noise = rng.bytes(rng.integers(1, 9))
    ways = content[:place], content[:place] + noise + content[place:]
    return (*ways, content[:place] + noise + content[place + len(noise) :])[rng.integers(3)]


def test_a_damaged_file_is_refused_or_unchanged(content, tmp_path):
    refused = 0
    for seed in range(150):
        try:
            classifier = load(damaged(content, np.random.default_rng(seed)), tmp_path)
        except segmenter.SegmenterError as error:
            assert "land.classes" in str(error)
            assert "\n" not in str(error)
            refused += 1
        else:
            assert members(classifier.save(tmp_path / "again.classes").read_bytes()) == members(content)
    assert refused > 130


def test_damage_under_a_right_checksum_is_refused_or_harmless(tmp_path):
    parts, (rgb, marks), loaded = members((STORED / "basic-1.classes").read_bytes()), stroked(blobs(0, (40, 50))), 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        name = ("classifier.json", "weights", "samples")[seed % 3]
        try:
            classifier = load(zipped(parts | {name: damaged(parts[name], rng)}), tmp_path)
        except segmenter.SegmenterError:
            continue
        loaded += 1
        for one in (classifier, classifier.teach([(rgb, marks)])):
            assert 1 <= one.classify(rgb).labels.min() <= one.classify(rgb).labels.max() <= len(one.names)
    assert 0 < loaded < 20


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"format_version": 2}, "format version 2, newer than this one, 1. Update"),
        ({"format_version": "1"}, "damaged"),
        ({"classes": ["#000000=a"] * 3}, "damaged .*same name"),
        ({"classes": ["#000000=a", "#000000=b"]}, "damaged"),
        ({"classes": [f"#000000={number}" for number in range(300)]}, "damaged .*over the limit"),
        ({"features": "basic"}, "damaged"),
        ({"sample_bytes": [2**20] * 10**4}, "damaged"),
        ({"sample_bytes": []}, "damaged"),
        ({"padding": " " * 2**21}, "damaged .*too large"),
    ],
)
def test_a_wrong_document_is_refused(content, values, message, tmp_path):
    with pytest.raises(segmenter.SegmenterError, match=message):
        load(with_document(content, **values), tmp_path)


def test_an_absurdly_large_file_is_refused_unread(content, tmp_path):
    bomb = zipped(members(content) | {"weights": bytes(2**25)}, deflated=("weights",))
    with pytest.raises(segmenter.SegmenterError, match="too large"):
        load(bomb, tmp_path)
    with (tmp_path / "land.classes").open("ab") as file:
        file.truncate(LARGEST_FILE + 1)
    with pytest.raises(segmenter.SegmenterError, match="larger than any classifier"):
        segmenter.load_classifier(tmp_path / "land.classes")


@pytest.mark.parametrize("path", [COFFEE, STORED / "project-1.segmenter", STORED, STORED / "missing.classes"])
def test_other_files_are_refused(path):
    with pytest.raises(segmenter.SegmenterError, match=r"not a Segmenter classifier|does not exist"):
        segmenter.load_classifier(path)


def test_a_classifier_is_not_written_under_another_extension(tmp_path):
    with pytest.raises(segmenter.SegmenterError, match=r"a\.csv cannot hold a classifier"):
        segmenter.load_classifier(ROOT / "tests" / "stored" / "basic-1.classes").save(tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())
