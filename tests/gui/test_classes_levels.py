"""The app's samples follow the picture's values and its file, wherever that lies."""

import shutil

import pytest
from PIL import Image

from tests.support.cells import write_cells
from tests.support.classes_app import GREEN, RED, found, paint, teach_three, teach_two, write_flags


@pytest.fixture
def flags(tmp_path):
    return write_flags(tmp_path / "flags")


def save(app, answers, path):
    answers.append(path)
    app.do("save")
    return path


@pytest.mark.parametrize("dtype", ["f4", "u2"])
def test_an_empty_field_stays_empty_in_a_folder_and_in_a_project(app, tmp_path, answers, dtype):
    first, empty = (write_cells(tmp_path / f"{place}.tif", count, dtype=dtype) for place, count in enumerate((2, 0)))
    teach_two(app, first)
    assert found(app) == [1, 2, 2]
    app.do("next_picture")
    assert found(app) == [1, 1, 1]
    project = save(app, answers, tmp_path / "work.segmenter")
    app.open(project)
    paint(app, 1, GREEN)
    assert found(app) == [1, 1, 1]
    save(app, answers, project), answers.clear(), empty.unlink()
    app.open(project)
    assert found(app) == [1, 1, 1] and "its file is missing" in app.window.models.classes.problem


def test_a_replaced_file_is_sampled_again(app, flags):
    teach_two(app, flags[0])
    app.do("next_picture")
    Image.open(flags[1]).save(flags[0])
    app.do("previous_picture")
    assert found(app)[:2] == [1, 2]


def test_stretching_a_taught_picture_never_leaves_stale_samples(app, flags):
    model = app.window.models.classes
    teach_two(app, flags[0])
    app.do("next_picture"), app.do("previous_picture")
    app.document.change(stretch=True), app.settle()
    assert (found(app)[:2], model.classifier_getter()().reading.stretch) == ([1, 2], True)
    app.do("next_picture"), paint(app, 2, GREEN)
    app.document.change(stretch=False), app.settle()
    assert found(app)[1:] == [2, 1]
    app.do("previous_picture"), paint(app, 1, RED)
    assert (found(app)[:2], model.problem) == ([1, 2], "")


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_strokes_follow_a_folder_that_goes_with_its_project(app, flags, answers, tmp_path, carry):
    teach_three(app, flags, answers)
    save(app, answers, flags[0].parent / "work.segmenter")
    carry(flags[0].parent, tmp_path / "there")
    app.open(tmp_path / "there" / "work.segmenter")
    assert app.document.opened.picture.path == tmp_path / "there" / flags[1].name
    app.open(tmp_path / "there" / flags[0].name)
    assert len(app.document.state.teaching.strokes) == 2


def test_strokes_show_through_a_link(app, flags, tmp_path):
    teach_two(app, flags[0])
    (tmp_path / "link").symlink_to(flags[0].parent)
    app.open(tmp_path / "link" / flags[0].name)
    assert len(app.document.state.teaching.strokes) == 2


def test_the_panel_fits_a_small_screen_and_undo_ends_its_message(app, flags, answers):
    teach_three(app, flags, answers)
    answers.append("fourth"), app.do("add_class"), paint(app, None, GREEN)
    app.window.resize(1280, 690), app.settle()
    panel = app.window.panels["classes"]
    app.qtbot.waitUntil(lambda: panel.width() == panel.parentWidget().width())
    panel.notice.hide()  # As it is with the model.
    app.qtbot.waitUntil(lambda: panel.size() == panel.parentWidget().size())
    app.do("remove_class")
    assert "Undo brings it back" in app.message
    app.do("undo")
    assert not app.message
