"""Batch runs the job that it is opened from."""

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtGui import QColor

import segmenter
from tests.support.scenes import ball


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    Image.fromarray(ball()).save(tmp_path / "in" / "ball.png")
    return tmp_path / "in"


def run(app, folder):
    """Return the names of the picture's results."""
    dialog = app.window.batch
    dialog.folder.text.setText(str(folder)), dialog.output.text.setText(str(folder.parent / "out"))
    dialog.start.click()
    app.wait_for(lambda: not dialog.worker.busy)
    return sorted(path.name for path in (folder.parent / "out").glob("ball.*"))


def shown(app):
    return {job for job, operation in app.window.batch.operations.items() if operation.choices.isVisible()}


def test_it_shows_only_what_applies(app):
    app.do("batch")
    for job in ("regions", "flat", "values", "cutout", "palette"):
        app.do(f"job_{job}")
        assert shown(app) == {job}
    app.window.palettes.take_from("subject")
    assert shown(app) == {"cutout", "palette"} and "style" not in app.window.batch.using.text()


def test_from_cut_out_it_writes_subjects_with_the_options(deep_app, folder, answers, tmp_path):
    app, choices = deep_app, deep_app.window.batch.operations["cutout"].choices
    app.document.change(segments=3), app.do("job_cutout"), app.cutouts.change(fill_holes=True)
    answers.append(QColor("teal"))
    choices.crop.click(), choices.pad.setValue(10), choices.unit.setCurrentIndex(1)
    choices.backed.click(), choices.color.click()
    assert run(app, folder) == ["ball.cutout.png"]
    written = np.array(Image.open(tmp_path / "out" / "ball.cutout.png"))
    assert written[0, 0, :3].tolist() == [0, 128, 128] and len(written) < len(ball())
    same = segmenter.run_batch(folder, tmp_path / "out", subject=True, pad="10%", background="teal", fill_holes=True)
    assert (same.done, same.unchanged) == (0, 1)


def test_from_the_subjects_palette_it_writes_subjects_and_their_palettes(deep_app, folder, tmp_path):
    deep_app.do("job_palette"), deep_app.window.palettes.take_from("subject")
    assert run(deep_app, folder) == ["ball.cutout.png", "ball.palette.json"]
    same = segmenter.run_batch(folder, tmp_path / "out", subject=True, palette=8)
    assert (same.done, same.unchanged) == (0, 1)


def test_it_asks_before_any_download(app, hub, folder, answers):
    app.do("job_cutout")
    answers.append(None)
    assert (run(app, folder), answers, hub.requests) == ([], [], [])


@pytest.mark.parametrize(("job", "written"), [("values", ["ball.segmented.png"]), ("palette", ["ball.palette.json"])])
def test_another_job_can_be_chosen_and_writes_only_its_own_files(app, folder, job, written):
    dialog = app.window.batch
    app.do("batch")
    dialog.job.setCurrentIndex(dialog.job.findData(job))
    assert (shown(app), app.document.job) == ({job}, "regions")
    assert run(app, folder) == written
    if job == "values":
        assert len(Image.open(folder.parent / "out" / written[0]).getcolors()) <= 4
    dialog.reject(), app.do("batch")
    assert shown(app) == {"regions"} and "numbers" not in dialog.operations["regions"].choices.boxes
