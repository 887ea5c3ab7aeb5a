"""The commands `teach` and `segment --classes`."""

import numpy as np
import pytest
import tifffile
from PIL import Image

import segmenter
from tests.support.cells import cell_marks, cells, truth
from tests.support.marks import land, land_classifier, land_marks

BASIC = ("--features", "basic")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    strokes = np.uint8([(0, 0, 0), (0, 0, 255), (0, 255, 0), (255, 0, 0)])[land_marks()]
    images = {
        "land": land(),
        "grey": land()[..., 0],
        "other": np.random.default_rng(0).integers(0, 256, land().shape, np.uint8),
        "small": land_marks()[:30],
        "blank": land_marks(()),
        **{"".join(map(str, marked)): land_marks(marked) for marked in [(1,), (1, 2), (1, 3), (1, 2, 3)]},
        "two": np.where(land_marks((1, 2))[..., None], strokes, land()),
        "road": np.where(land_marks((3,))[..., None], strokes, land()),
    }
    for name, pixels in images.items():
        Image.fromarray(pixels).save(f"{name}.png")


def test_teach_from_strokes_then_further_then_classify(cli):
    done = cli("teach", "land.png", "two.png", "--names", "sky=blue,tree", "-o", "land.classes", *BASIC)
    assert done.stdout.splitlines() == [
        "1 sky: strokes in deep blue #0000ff, in 1 picture",
        "2 tree: strokes in bright green #00ff00, in 1 picture",
        "land.classes",
    ]
    done = cli("teach", "land.png", "road.png", "--names", "road", "--from", "land.classes", "-o", "land.classes")
    assert "1 sky: no new marks" in done.stdout
    result = segmenter.load_classifier("land.classes").classify("land.png")
    assert result.colors.tolist() == [[0, 0, 255], [0, 255, 0], [255, 0, 0]]
    assert (result.labels == land_marks())[land_marks() > 0].mean() > 0.95
    done = cli("segment", "land.png", "-o", "out", "--classes", "land.classes")
    shares = [line.split() for line in done.stdout.splitlines()[:3]]
    assert shares == [[f"{area / 7200:.1%}", name] for area, name in zip(result.areas, result.titles, strict=True)]
    assert (np.array(Image.open("out/land.labels.png")) == result.labels).all()
    assert cli("teach", "land.png", "out/land.labels.png", "-o", "again.classes", *BASIC).exit_code == 0


def test_label_images_teach_what_the_library_teaches(cli, tmp_path):
    assert cli("teach", "land.png", "123.png", "--names", "a,b,c", "-o", "command.classes", *BASIC).exit_code == 0
    library = segmenter.teach([("land.png", land_marks())], ["a", "b", "c"], features="basic").save("library.classes")
    assert (tmp_path / "command.classes").read_bytes() == library.read_bytes()


def test_pictures_are_read_as_they_were_taught(cli):
    tifffile.imwrite("bands.tif", np.dstack([land(), land()]) * np.uint16(4), photometric="minisblack", planarconfig=1)
    cli("teach", "bands.tif", "123.png", "--bands", "4,2,3", "--stretch", "-o", "a.classes", *BASIC)
    assert cli("segment", "bands.tif", "-o", "out", "--classes", "a.classes").exit_code == 0
    assert cli("batch", ".", "-o", "all", "--classes", "a.classes", "--jobs", 1).stderr.count("1 done") == 1
    done = cli("segment", "bands.tif", "-o", "out", "--classes", "a.classes", "--bands", "1")
    assert "a.classes was taught with --bands 4,2,3" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("land.png 1.png", "Only one class is marked in 1.png"),
        ("land.png 13.png", "Class 2, 'class 2', has no marks in 13.png"),
        ("land.png 12.png --names a,b,c", "Class 3, 'c', has no marks in 12.png"),
        ("land.png 123.png --names a,b", "123.png holds class 3"),
        ("land.png 12.png --names Sky,sky", "the same name"),
        ("land.png small.png", "small.png is 120 x 30"),
        ("land.png blank.png", "blank.png holds no marks"),
        ("land.png land.png", "land.png holds no marks"),
        ("land.png other.png", "other.png is neither a copy"),
        ("land.png missing.png", "missing.png does not exist"),
        ("land.png missing.npy", "missing.npy cannot be read"),
        ("land.png 12.png grey.png", "grey.png has no marks after it"),
        ("land.png 12.png grey.png 12.png", "grey.png has one grey band"),
        ("land.png 12.png --max-megapixels 0.001", "over the limit"),
        ("land.png 12.png --from land.png", "land.png"),
        ("land.png 12.png -o 12.png", "12.png is an input"),
        ("land.png 12.png -o grey.png", "grey.png names an image"),
        ("land.png 12.png -o land.csv", "land.csv cannot hold a classifier"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(cli, tmp_path, arguments, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = cli("teach", "-o", "land.classes", *BASIC, *arguments.split())
    assert (done.exit_code > 0, done.stderr.count("\n")) == (True, 1)
    assert words in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_without_the_model_the_error_offers_basic_features(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SEGMENTER_MODELS", str(tmp_path))
    assert "--features basic" in cli("teach", "land.png", "12.png", "-o", "land.classes").stderr


@pytest.mark.parametrize("command", ["segment land.png", "batch ."])
@pytest.mark.parametrize("option", ["--segments 3", "--smooth 1", "--features deep", "--stretch", "--style poster"])
def test_options_that_do_not_go_with_classes(cli, tmp_path, command, option):
    land_classifier().save("land.classes")
    done = cli(*command.split(), "-o", "out", "--classes", "land.classes", *option.split())
    assert (done.exit_code, option.split()[0] in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize("shown", [lambda v: v / 16, lambda v: (v - 200) / 5, lambda v: 255 * (v / 4095) ** 0.45])
def test_strokes_on_a_bright_copy_of_a_dim_picture(cli, shown):
    values = cells(2, "u2")
    Image.fromarray(values).save("dim.png")
    copy = np.dstack([shown(values.astype(float)).clip(0, 255).astype(np.uint8)] * 3)
    copy[cell_marks() == 1], copy[cell_marks() == 2] = (255, 0, 0), (0, 0, 255)
    Image.fromarray(copy).save("copy.png")
    done = cli("teach", "dim.png", "copy.png", "--names", "ground=red,cell=blue", "-o", "a.classes", *BASIC)
    assert (done.exit_code, done.stderr) == (0, "")
    assert ((segmenter.load_classifier("a.classes").classify("dim.png").labels == 2) == truth(2)).mean() > 0.98


def test_a_note_says_which_colour_each_plain_name_got(cli):
    done = cli("teach", "land.png", "two.png", "--names", "sky,tree", "-o", "a.classes", *BASIC)
    assert '--names "sky=green,tree=blue"' in done.stderr


def test_grey_labels_rise(cli):
    Image.fromarray(land_marks() * np.uint8(85)).save("greys.png")
    assert cli("teach", "land.png", "greys.png", "--names", "a,b,c", "-o", "a.classes", *BASIC).exit_code == 0
    labels = segmenter.load_classifier("a.classes").classify("land.png").labels
    assert (labels == land_marks())[land_marks() > 0].mean() > 0.95
