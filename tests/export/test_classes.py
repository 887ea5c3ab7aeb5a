"""Every export of a classified result, with hostile names, and with a class that the picture lacks."""

import csv
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import segmenter
from segmenter.classes.results import as_result
from segmenter.settings.classes import usual_color
from segmenter.settings.exports import EXPORTS
from segmenter.settings.palette import Named
from tests.support.marks import land

NAMES = {1: '=cmd|"x",1', 2: "absent", 3: "</title><script>&]]>", 4: "é) Tj \\ <b>"}
PRESENT = (1, 3, 4)
LABELS = np.tile(np.int32([4, 1, 3]).repeat([20, 30, 70]), (60, 1))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    classes = [Named(usual_color(number), name) for number, name in NAMES.items()]
    result = as_result(LABELS.copy(), segmenter.Picture(land((20, 30, 70))), classes, "basic")
    folder = tmp_path_factory.mktemp("classes")
    for _ in range(2):  # The second time, each file must be known as Segmenter's.
        segmenter.save_result(result, folder, "a", exports=EXPORTS)
    return folder


def hex_of(number):
    return Named(usual_color(number)).text


def test_label_k_is_class_k_in_every_picture(folder):
    for name in ("a.labels.png", "a.labels.tiff"):
        assert (np.array(Image.open(folder / name)) == LABELS).all()
    assert (np.load(folder / "a.labels.npy") == LABELS).all()
    colors = np.array([usual_color(number) for number in NAMES])
    assert (np.array(Image.open(folder / "a.segmented.png").convert("RGB")) == colors[LABELS - 1]).all()
    for name in ("a.masks", "a.cutouts", "a.memberships"):
        assert sorted(int(path.stem) for path in (folder / name).iterdir()) == list(PRESENT)
    assert (np.array(Image.open(folder / "a.masks" / "0003.png")) == 255 * (LABELS == 3)).all()


def test_tables_hold_the_names_as_text(folder):
    features = json.loads((folder / "a.geojson").read_bytes())["features"]
    for rows in (json.loads((folder / "a.json").read_bytes())["segments"], [one["properties"] for one in features]):
        assert [(row["label"], row["name"], row["color"]) for row in rows] == [
            (k, NAMES[k], hex_of(k)) for k in PRESENT
        ]
    rows = csv.DictReader((folder / "a.csv").read_text("utf-8").splitlines())
    assert {row["label"]: row["name"] for row in rows} == {"1": f"'{NAMES[1]}", "3": NAMES[3], "4": NAMES[4]}


def test_drawings_hold_the_names_as_text(folder):
    groups = ElementTree.parse(folder / "a.svg").findall("{*}g[{*}title]")
    assert [(group.get("fill"), group[0].text, group[1].get("id")) for group in groups] == [
        (hex_of(k), NAMES[k], f"segment-{k}") for k in PRESENT
    ]
    stack = ElementTree.fromstring(zipfile.ZipFile(folder / "a.ora").read("stack.xml"))
    assert [layer.get("name") for layer in stack.iter("layer")] == [f"{k} {NAMES[k]}" for k in PRESENT]
    text = " ".join(page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(folder / "a.numbers.pdf"))
    assert [k for k in NAMES if f"{k} {NAMES[k]}" in " ".join(text.split())] == list(PRESENT)
