"""What the user does while work is still running loses nothing, and leaves nothing stale."""

import numpy as np
import pytest

from segmenter.settings.cutouts import BOX, MARK
from tests.support.driver import INKS
from tests.support.scenes import stripes


def trigger(app, name):
    """Unlike `do`, it does not wait."""
    app.window.commands.actions[name].trigger()


def said(app):
    return app.window.banner.label.text()


def start_naming(app):
    app.click(10)
    app.window.editor.name("Red")


def test_another_reading_says_which_job_loses_its_edits(app, flag):
    app.open(flag)
    merged = app.merge_two()
    app.do("job_values")
    app.document.change(stretch=True)
    assert "The regions were cut afresh" in said(app)
    app.settle(), app.do("undo")
    assert (app.do("job_regions").labels == merged.labels).all()


def test_cancelling_another_reading_keeps_the_other_jobs_edits(app, flag):
    app.open(flag)
    app.merge_two(), app.do("job_values")
    app.document.change(stretch=True)
    app.do("escape")
    assert (app.document.settings.stretch, app.do("job_regions").count) == (False, 3)


def test_stretch_reaches_all_of_a_project_and_cannot_be_taken_out_of_one(app, answers, tmp_path):
    app.open(stripes([(90, 90, 90), (120, 120, 120)], [60, 40]))
    app.do("job_flat"), app.do("job_regions")
    answers.append(tmp_path / "work.segmenter")
    app.do("save")
    app.open(tmp_path / "work.segmenter")
    app.document.change(stretch=True)
    assert app.settle() and app.do("job_flat").colors.tolist() == [[0] * 3, [255] * 3]
    assert {swatch.hex for swatch in app.window.palettes.palette} == {"#000000", "#ffffff"}
    app.do("save")
    app.open(tmp_path / "work.segmenter")
    app.advanced.general["stretch"].click()
    assert (app.advanced.general["stretch"].isChecked(), app.keeper.is_unsaved) == (True, False)
    assert "Open the original" in said(app)


def test_a_stopped_palette_is_not_left_stale(app, flag):
    app.do("job_palette"), app.open(flag)
    app.window.palettes.change(colors=2)
    app.do("escape")
    assert (app.window.palettes.palette, "Stopped" in said(app)) == (None, True)
    app.do("resume")
    assert len(app.window.palettes.palette) == 2


def test_a_save_outlasts_cancel(app, flag, answers, tmp_path):
    app.open(flag)
    app.document.change(segments=2)
    answers.append(tmp_path / "work.segmenter")
    trigger(app, "save"), app.do("escape")
    assert app.open(tmp_path / "work.segmenter").count == 4


def test_an_edit_under_way_outlasts_a_switch_of_job(app, flag):
    app.open(flag)
    start_naming(app)
    app.do("job_flat")
    assert (app.document.job, app.do("job_regions").titles[0]) == ("flat", "Red")


def test_undo_takes_back_the_edit_under_way_and_no_other(app, flag):
    app.open(flag)
    app.merge_two(), start_naming(app)
    assert (app.do("undo").count, app.do("redo").titles[0]) == (3, "Red")


@pytest.mark.parametrize("edit_first", [True, False])
def test_opening_asks_about_an_edit_that_is_under_way_or_made_meanwhile(app, flag, photo, answers, edit_first):
    app.open(flag)
    answers.append(None)
    if edit_first:
        start_naming(app), app.window.open(photo)
    else:
        app.document.select({1, 2})
        app.window.open(photo), trigger(app, "merge")
    app.settle()
    assert (answers, app.keeper.name, app.document.partition.is_edited) == ([], flag.name, True)


def test_undo_and_redo_go_to_the_job_of_their_edit(app, flag):
    app.open(flag)
    app.merge_two(), app.do("job_flat")
    jobs = []
    for name in ("undo", "job_values", "redo", "job_palette", "undo"):
        app.do(name)
        jobs.append(app.document.job)
    assert jobs == ["regions", "values", "regions", "palette", "regions"]


def test_export_takes_up_a_stopped_cut_out_and_refuses_an_empty_one(app, flag, answers, tmp_path):
    app.do("job_cutout"), app.open(flag)
    app.cutouts.add(MARK, True, [(10, 10)])
    answers.append(tmp_path / "cut.png")
    app.do("escape"), app.do("export")
    assert (tmp_path / "cut.png").exists()
    app.cutouts.add(MARK, False, [(100, 45)], 200)
    app.settle(), app.do("export")
    assert "Nothing is cut out" in said(app)


def test_a_mark_beyond_the_box_widens_it_and_a_new_box_replaces_the_marks_beyond(app):
    image = np.full((120, 200, 3), 235, np.uint8)
    image[30:90, 20:80], image[50:70, 130:150] = INKS[0], INKS[2]
    app.do("job_cutout"), app.open(image)
    app.cutouts.add(BOX, True, [(10, 20), (90, 100)])
    app.cutouts.add(MARK, True, [(140, 60)])
    app.settle()
    assert ((app.cutouts.finished.alpha > 127) == (image[..., 1] < 200)).all()
    app.cutouts.add(BOX, True, [(12, 20), (90, 100)])
    app.settle()
    assert (len(app.cutouts.edits.marks), app.cutouts.finished.alpha[:, 100:].any()) == (1, False)


def test_locking_a_segments_colour_keeps_the_shares(app, photo):
    app.open(photo)
    palettes = app.window.palettes
    palettes.take_from("result"), app.settle()
    before = [(swatch.rgb, swatch.share) for swatch in palettes.palette]
    palettes.toggle_lock(0), app.settle()
    palettes.replace(1, name="Second"), app.settle()
    assert [(swatch.rgb, swatch.share) for swatch in palettes.palette] == before


@pytest.mark.parametrize("source", ["cutout", "selection"])
def test_the_edited_palette_of_a_part_opens_as_saved_from_the_cut_out(app, photo, answers, tmp_path, source):
    app.open(photo), app.do("next"), app.do("job_cutout")
    palettes = app.window.palettes
    app.cutouts.add(MARK, True, [(100, 50), (110, 55)], 3)
    palettes.take_from(source), app.settle()
    palettes.replace(0, name="First"), app.settle()
    expected = list(palettes.palette), app.document.selection
    answers.append(tmp_path / "work.segmenter")
    app.do("save"), app.open(tmp_path / "work.segmenter")
    assert (list(palettes.palette), app.document.selection) == expected
