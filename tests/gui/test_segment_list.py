"""The list of segments, and edits that outlast a change of count."""

import pytest

from segmenter.gui.models.words import in_words_of
from segmenter.result import origin_of
from tests.support.driver import LEFT, PLAIN, SHIFT
from tests.support.stored_project import STORED


def rows(app):
    table = app.panel.list.table
    return [[table.index(row, column).data() for column in range(3)] for row in range(table.rowCount())]


def place_of(app, row):
    view = app.panel.list
    return view.visualRect(view.table.index(row, 0)).center()


def test_the_list_and_the_canvas_follow_each_other(app, flag, answers):
    app.open(flag)
    view = app.panel.list
    assert rows(app)[:2] == [["Region 1", "#c81e28", "40.0%"], ["Region 2", "#1ea046", "30.0%"]]
    app.click(10), app.click(150, SHIFT)
    assert view.chosen == {1, 3}
    app.qtbot.mouseClick(view.viewport(), LEFT, PLAIN, place_of(app, 1))
    assert app.document.selection == {2}
    view.entered.emit(view.table.index(3, 0))
    assert app.canvas.hovered == 4
    answers.append("<b>Grass")
    app.qtbot.mouseDClick(view.viewport(), LEFT, PLAIN, place_of(app, 1))
    app.settle()
    assert (rows(app)[1][0], view.chosen) == ("<b>Grass", {2})


def test_a_change_of_count_keeps_edits_also_in_a_reopened_project(app, photo, answers, tmp_path):
    app.document.change(segments=8)
    app.open(photo)
    app.document.select({7, 8}), app.do("merge")
    answers += ["Pair", tmp_path / "work.segmenter"]
    pair = app.do("name").labels == min(app.document.selection)

    def has_pair_among(count):
        app.panel.count.setValue(count)
        result = app.settle()
        names = origin_of(result).names
        return result.count == count and "Pair" in names and ((result.labels == names.index("Pair") + 1) == pair).all()

    assert has_pair_among(8)
    assert not has_pair_among(1) and "1 region" in app.message
    assert has_pair_among(10)
    app.do("job_values"), app.do("save"), app.open(tmp_path / "work.segmenter"), app.do("job_regions")
    assert has_pair_among(12) and has_pair_among(9)


def test_a_first_releases_project_keeps_its_settings_and_its_names(app):
    app.open(STORED)
    assert not any(one.settings.emphasis or one.settings.simplify for one in app.document.state.partitions)
    app.panel.count.setValue(3)
    result = app.settle()
    assert (result.count, result.colors[result.titles.index("Grün")].tolist()) == (3, [1, 2, 3])


def test_the_histogram_follows_merges_and_splits(app, flag):
    app.do("job_values"), app.open(flag)
    assert len(app.panel.histogram.cuts) == 3
    app.merge_two()
    assert len(app.panel.histogram.cuts) == 2
    app.do("split")
    assert len(app.panel.histogram.cuts) == 3


@pytest.mark.parametrize(("job", "word"), [("flat", "colour"), ("values", "value"), ("regions", "region")])
def test_messages_use_the_jobs_own_words(app, flag, job, word):
    app.do(f"job_{job}"), app.open(flag)
    assert f"4 {word}s" in app.window.status.info.text()
    assert f"selected {word}s" in app.window.commands.actions["merge"].toolTip()
    app.click(10), app.do("split")
    assert f"That {word} has no border" in app.message
    app.panel.count.setValue(9), app.settle()
    assert f"of the 9 {word}s" in app.message


def test_other_words_stay():
    assert in_words_of("classes", "Segmenter: Segment 1 of 2 segments") == "Segmenter: Class 1 of 2 classes"
