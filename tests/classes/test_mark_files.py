import numpy as np
import pytest
import tifffile
from PIL import Image

from segmenter import Picture, SegmenterError
from segmenter.classes import mark_files
from segmenter.classes.naming import Name, legend_of, read_names
from segmenter.settings.palette import Named
from tests.support.marks import brush_covers, brushed, land, land_marks

RED, YELLOW, GREEN, BLUE, PINK = (237, 28, 36), (255, 255, 0), (34, 177, 76), (0, 162, 232), (255, 174, 201)
WHITE, BLACK = (255, 255, 255), (0, 0, 0)


def read(path, rgb=None, class_count=0):
    return mark_files.read_marks(path, [Picture(land() if rgb is None else rgb)], class_count, 250)


def values_of(marks):
    return marks.numbered({value: value for value in marks.values})


def colored(marks, *colors):
    return np.array(colors, np.uint8)[marks]


def indexed(marks, *colors):
    image = Image.fromarray(marks)
    image.putpalette(np.ravel(colors).tolist())
    return image


WRITERS = {
    "8-bit.png": lambda path, marks: Image.fromarray(marks).save(path),
    "16-bit.png": lambda path, marks: Image.fromarray(marks.astype(np.uint16)).save(path),
    "rgb.png": lambda path, marks: Image.fromarray(marks).convert("RGB").save(path),
    "palette.png": lambda path, marks: indexed(marks, BLACK, BLUE, RED, GREEN).save(path),
    "clear.png": lambda path, marks: indexed(marks, PINK, BLUE, RED, GREEN).save(path, transparency=0),
    "palette.tif": lambda path, marks: indexed(marks, WHITE, BLUE, RED, GREEN).save(path),
    "int32.tif": lambda path, marks: tifffile.imwrite(path, marks.astype(np.int32)),
    "float.tif": lambda path, marks: tifffile.imwrite(path, marks.astype(np.float32)),
    "labels.npy": lambda path, marks: np.save(path, marks.astype(np.int32)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_label_images_keep_their_numbers(tmp_path, name):
    WRITERS[name](tmp_path / name, land_marks((1, 3)))
    marks = read(tmp_path / name)
    assert not marks.is_painted
    assert (values_of(marks) == land_marks((1, 3))).all()


@pytest.mark.parametrize("ground", ["copy", "white", "black", "layer"])
@pytest.mark.parametrize(("width", "softness", "quality"), [(2, 0, 0), (10, 3, 0), (5, 0, 75), (10, 3, 85)])
def test_strokes_of_any_brush_are_sorted_by_colour(tmp_path, photo, ground, width, softness, quality):
    colors, covers = [BLUE, YELLOW, (255, 0, 255)], brush_covers(photo.shape[:2], 3, width, width, softness)
    below = photo if ground == "copy" else np.full_like(photo, 255 * (ground == "white"))
    sheet = brushed(below, covers, colors)
    if ground == "layer":
        sheet = np.dstack([colored(np.argmax(covers, axis=0), *colors), np.uint8(255 * np.max(covers, axis=0))])
    Image.fromarray(sheet).save(tmp_path / "marks", "JPEG" if quality and ground != "layer" else "PNG", quality=quality)
    marks = read(tmp_path / "marks", photo)
    assert (marks.is_painted, len(marks.values)) == (True, 3)
    for cover, color in zip(covers, colors, strict=True):
        (value,) = (value for value, found in marks.colors.items() if np.abs(np.subtract(found, color)).max() < 48)
        own = values_of(marks) == value
        assert (cover[own] > 0.05).mean() > 0.97
        assert own[cover > 0.5].mean() > 0.7


@pytest.mark.parametrize(
    "colors",
    [
        (None, RED, (255, 60, 60), (50, 125, 60)),
        (WHITE, (0, 0, 255), (128, 128, 255), BLACK),
        (BLACK, WHITE, (99,) * 3),
    ],
    ids=["like the picture", "a tint", "greys"],
)
def test_solid_colours_stay_apart_where_they_touch(tmp_path, colors):
    truth, sheet = np.zeros((60, 120), np.uint8), land() if colors[0] is None else np.full_like(land(), colors[0])
    for number, color in enumerate(colors[1:], 1):
        truth[10 * number : 10 * number + 10, 45:75] = number
        sheet[truth == number] = color
    Image.fromarray(sheet).save(tmp_path / "marks.png")
    marks = read(tmp_path / "marks.png")
    assert (marks.numbered({value: colors.index(color) for value, color in marks.colors.items()}) == truth).all()


def test_a_thin_stroke_beside_a_broad_one(tmp_path):
    truth = land_marks((1,))
    truth[20:30, 32:34] = 2
    Image.fromarray(np.where(truth[..., None], colored(truth, BLACK, RED, YELLOW), land())).save(tmp_path / "marks.png")
    assert (values_of(read(tmp_path / "marks.png")) == truth).all()


@pytest.mark.parametrize("below", [land(), 0 * land()], ids=["copy", "black"])
def test_a_sheet_may_be_mostly_paint(tmp_path, below):
    truth = np.tile(np.uint8([1, 0, 2]).repeat([50, 30, 40]), (60, 1))
    Image.fromarray(np.where(truth[..., None], colored(truth, BLACK, RED, BLUE), below)).save(tmp_path / "marks.png")
    assert (values_of(read(tmp_path / "marks.png")) == truth).all()


def test_a_large_sheet_is_read_from_a_smaller_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(mark_files, "MOST_PIXELS", 30 * 60)
    Image.fromarray(np.where(land_marks((2,))[..., None], np.uint8(RED), land())).save(tmp_path / "marks.png")
    assert (2 * values_of(read(tmp_path / "marks.png")) == land_marks((2,))).all()


def test_many_classes(tmp_path):
    numbers = np.arange(300, dtype=np.uint16).reshape(15, 20).repeat(4, axis=0).repeat(6, axis=1)
    Image.fromarray(np.uint8(numbers % 256)).save(tmp_path / "all.png")
    assert len(read(tmp_path / "all.png").values) == 255
    Image.fromarray(100 * land_marks((2,))).save(tmp_path / "one.png")
    assert read(tmp_path / "one.png", class_count=255).values == (200,)
    Image.fromarray(numbers).save(tmp_path / "numbers.png")
    Image.fromarray(np.uint8(40 * np.dstack(np.unravel_index(numbers, (7, 7, 7))))).save(tmp_path / "colours.png")
    for name in ("numbers.png", "colours.png"):
        with pytest.raises(SegmenterError, match=rf"{name} .*299.* at most 255 classes"):
            read(tmp_path / name)


@pytest.fixture
def painted(tmp_path):
    def paint(*colors):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.png"
        Image.fromarray(colored(land_marks(range(1, len(colors) + 1)), WHITE, *colors)).save(path)
        return read(path)

    return paint


def classes_of(marks, names="", known=()):
    legend = legend_of(marks, read_names([names] if names else []), known)
    for one, numbers in zip(marks, legend.numbers, strict=True):
        assert sorted(numbers) == list(one.values)
    return [(one.name, one.rgb) for one in legend.classes], [sorted(own.values()) for own in legend.numbers]


def test_plain_names_go_to_the_colours_in_the_rainbows_order(painted):
    marks = [painted(BLUE, BLACK, PINK), painted((10, 150, 240), GREEN, RED)]
    assert classes_of(marks, "a, b,c,d,e") == (
        [("a", RED), ("b", GREEN), ("c", BLUE), ("d", PINK), ("e", BLACK)],
        [[3, 4, 5], [1, 2, 3]],
    )


def test_a_name_may_say_its_colour_roughly(painted):
    marks = [painted(RED, GREEN, BLUE)]
    assert classes_of(marks, "sky=blue,road,#008000=tree")[0] == [("sky", BLUE), ("road", RED), ("tree", GREEN)]
    with pytest.raises(SegmenterError, match=r"1 colour in .*0\.png \(.*red #ed1c24\) must share 0 names"):
        classes_of(marks, "sky=blue,tree=green")
    with pytest.raises(SegmenterError, match=r"Class 4, 'sand', has no marks in .*0\.png"):
        classes_of(marks, "a,b,c,sand=yellow")


def test_strokes_are_matched_to_the_classes_that_are_known(painted):
    known = (Named(BLUE, "sky"), Named(GREEN, "tree"))
    assert classes_of([painted(GREEN)], "", known)[1] == [[2]]
    assert classes_of([painted(RED)], "Tree=red", known) == ([("sky", BLUE), ("tree", GREEN)], [[2]])
    for names in ("road", "sky,tree,road"):
        assert classes_of([painted(RED, BLUE)], names, known)[0][2:] == [("road", RED)]


def test_marks_that_could_mean_two_things_are_refused(painted, tmp_path):
    indexed(land_marks(), BLACK, BLUE, RED, GREEN).save(tmp_path / "a.png")
    indexed(land_marks(), BLACK, RED, BLUE, GREEN).save(tmp_path / "b.png")
    first, second = read(tmp_path / "a.png"), read(tmp_path / "b.png")
    with pytest.raises(SegmenterError, match=r"number 2 in .*a\.png, but 1 in .*b\.png"):
        classes_of([first, second])
    with pytest.raises(SegmenterError, match="Some marks are numbers"):
        classes_of([first, painted(RED)])
    assert classes_of([first, painted(RED)], "a,b=red,c")[1] == [[1, 2, 3], [2]]
    with pytest.raises(SegmenterError, match="in this order"):
        classes_of([first], "tree,sky,road", (Named(BLUE, "sky"), Named(GREEN, "tree")))


def test_names_stay_text():
    assert read_names(['=1+1, "a, b",x=y', '"><b>,red=light blue']) == [
        *map(Name, ["=1+1", "a, b", "x=y", '"><b>']),
        Name("red", (173, 216, 230)),
    ]
