"""Projects, closing, a crash, and going through a folder."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import pipeline
from segmenter.cutout.cutter import Cutter
from segmenter.settings.cutouts import MARK
from tests.support.driver import INKS, Driver
from tests.support.project import ROOT
from tests.support.scenes import stripes
from tests.support.stored_project import STORED, stored_document, stored_with

KILLED = """
import os, pathlib, sys
from PyQt6.QtCore import QSettings
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from segmenter.gui.window import Window
app = QApplication([])
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
window = Window()
backups = window.preferences.backups
window.document.take_up("regions")
window.open(pathlib.Path(sys.argv[2]))
for step in (lambda: None, lambda: (window.document.select({1, 2}), window.editor.merge())):
    step()
    while window.document.busy or (window.keeper.is_unsaved and not any(backups.glob("*/*.segmenter"))):
        QTest.qWait(20)
os._exit(0)
"""


def seen(app):
    """Return all that the jobs show."""
    found = {}
    for job in ("regions", "values", "flat"):
        result = app.do(f"job_{job}")
        found[job] = result.labels.tobytes(), result.colors.tolist(), result.titles, result.settings
    app.do("job_cutout")
    swatches = [(swatch.rgb, swatch.share, swatch.title) for swatch in app.window.palettes.palette]
    return found, app.cutouts.edits, app.cutouts.finished.rgba().tobytes(), swatches, app.window.palettes.settings


def test_a_project_opens_as_saved_without_its_picture_or_the_algorithms(
    app, photo_file, answers, tmp_path, monkeypatch
):
    app.open(photo_file)
    app.document.change(segments=9)
    app.settle()
    app.merge_two()
    app.do("job_flat"), app.do("next")
    app.window.editor.name("Café")
    app.window.palettes.replace(1, name="Crema")
    app.settle(), app.do("job_cutout")
    app.cutouts.add(MARK, True, [(100, 50), (110, 55)], 3)
    app.cutouts.change(feather=2)
    expected = seen(app)
    answers.append(tmp_path / "work.segmenter")
    app.press("Ctrl+S")
    assert (app.window.isWindowModified(), app.window.windowTitle()) == (False, "work.segmenter[*] — Segmenter")

    app.open(stripes(INKS, [5] * 4))
    photo_file.unlink()
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "analyse", None)
        patch.setattr(Cutter, "choose", None)
        app.open(tmp_path / "work.segmenter")
        assert app.document.job == "cutout"
        assert seen(app) == expected
        assert not app.keeper.is_unsaved
    app.do("job_regions"), app.do("next")
    assert app.do("split").count == 9
    app.press("Ctrl+S")
    assert app.open(tmp_path / "work.segmenter").count == 9


def test_closing_saves_first_and_stays_if_that_fails(app, flag, answers, tmp_path, cli):
    app.open(flag)
    merged = app.merge_two()
    answers += [True, flag / "work.segmenter"]
    assert not app.window.close()
    app.settle()
    assert (app.window.isVisible(), "cannot be written" in app.window.banner.label.text()) == (True, True)
    answers += [True, tmp_path / "work.segmenter"]
    app.window.close()
    app.qtbot.waitUntil(app.window.isHidden)
    assert cli("segment", tmp_path / "work.segmenter", "-o", tmp_path / "out").exit_code == 0
    assert (np.array(Image.open(tmp_path / "out" / "work.labels.png")) == merged.labels).all()
    assert not list(app.window.preferences.backups.glob("*"))


def test_a_damaged_project_leaves_the_work(app, flag, tmp_path):
    result = app.open(flag)
    (tmp_path / "bad.segmenter").write_text("no")
    assert app.open(tmp_path / "bad.segmenter") is result
    assert "is not a Segmenter project" in app.window.banner.label.text()


@pytest.mark.parametrize("answer", [True, False])
def test_work_is_offered_back_after_a_kill(app, flag, answers, tmp_path, answer):
    subprocess.run(
        [sys.executable, "-c", KILLED, tmp_path / "config", flag], cwd=ROOT, env=os.environ, check=True, timeout=300
    )
    flag.unlink()
    answers += [None, answer]
    assert not app.window.files.offer_unsaved_work()
    assert app.window.files.offer_unsaved_work() == answer
    assert (result.count if (result := app.settle()) else None) == (3 if answer else None)
    assert (app.keeper.is_unsaved, app.keeper.path) == (answer, None)
    assert len(list(app.window.preferences.backups.glob("*/*.segmenter"))) == answer


def test_a_crash_backup_of_version_1_is_restored_whole(app, answers):
    folder = app.window.preferences.backups / "0123456789abcdef"
    folder.mkdir(parents=True)
    (folder / "work.segmenter").write_bytes(STORED.read_bytes())
    (folder / "name.txt").write_text("stripes.png")
    answers.append(True)
    assert app.window.files.offer_unsaved_work()
    assert (app.settle().titles[1], app.document.job, app.document.selection) == ("Grün", "flat", {2})
    assert (app.window.palettes.palette[0].title, app.window.banner.isVisible()) == ("Red", False)
    app.do("job_cutout")
    assert (len(app.cutouts.edits.gestures), app.cutouts.finished.matte.sum()) == (2, 255 * 160)


@pytest.mark.parametrize(
    "lock",
    [b"", b"\0" * 40, b"1\npython\nanother-machine\n0123\n4567\n", b"%d\n\n\n" % os.getpid()],
    ids=["empty", "zeros", "another machine's", "a reused process number"],
)
def test_a_backup_is_offered_whatever_its_dead_lock_says(app, answers, lock):
    folder = app.window.preferences.backups / "0123456789abcdef"
    folder.mkdir(parents=True)
    (folder / "work.segmenter").write_bytes(STORED.read_bytes())
    folder.with_suffix(".lock").write_bytes(lock)
    answers.append(True)
    assert app.window.files.offer_unsaved_work()
    assert app.settle().titles[1] == "Grün"


def test_the_backup_goes_only_once_the_project_is_on_the_disk(app, flag, answers, tmp_path, qtbot, monkeypatch):
    app.open(flag)
    app.merge_two()
    backups, synced = app.window.preferences.backups, set()
    qtbot.waitUntil(lambda: any(backups.glob("*/*.segmenter")))
    monkeypatch.setattr(
        os, "fsync", lambda one: any(backups.glob("*/*.segmenter")) and synced.add(os.fstat(one).st_ino)
    )
    answers.append(path := tmp_path / "work.segmenter")
    app.do("save")
    assert not any(backups.glob("*/*.segmenter"))
    assert path.stat().st_ino in synced
    assert tmp_path.stat().st_ino in synced or os.name == "nt"


def test_an_unknown_job_is_lost_only_if_the_user_agrees(app, answers, tmp_path):
    path, content = tmp_path / "newer.segmenter", stored_with(stored_document() | {"job": "depth", "depth": {}})
    path.write_bytes(content)
    assert app.open(path).titles[1] == "Grün"
    assert "cannot open (depth)" in app.window.banner.label.text()
    answers += [False, tmp_path / "copy.segmenter", path, False]
    app.do("save"), app.do("save_as"), app.do("save_as")
    assert (answers, path.read_bytes(), (tmp_path / "copy.segmenter").exists()) == ([], content, True)
    answers += [path, True]
    app.do("save_as"), app.do("save")
    assert (answers, path.read_bytes()) == ([], (tmp_path / "copy.segmenter").read_bytes())


def test_a_living_windows_work_is_not_offered(app, flag, qtbot):
    app.open(flag)
    app.merge_two()
    qtbot.waitUntil(lambda: any(app.window.preferences.backups.glob("*/*.segmenter")))
    other = Driver(qtbot)
    assert not other.window.files.offer_unsaved_work()
    other.close()
    assert len(list(app.window.preferences.backups.glob("*/*.segmenter"))) == 1
    app.do("undo")
    assert not list(app.window.preferences.backups.glob("*"))


def test_next_and_previous_keep_the_settings(app, photo, answers, tmp_path):
    for name, image in (("scan-9.png", photo), ("scan-10.png", photo[::-1]), ("Scan-12.PNG", photo[:, ::-1])):
        Image.fromarray(image).save(tmp_path / name)
    (tmp_path / "scan-11.jpg").write_text("damaged")
    app.open(tmp_path / "scan-9.png")
    app.document.change(segments=7)
    assert (app.press("PgDown").labels == segmenter.segment(photo[::-1], segments=7).labels).all()
    app.press("PgDown"), app.press("PgDown"), app.press("PgDown")
    assert (app.keeper.name, app.window.banner.label.text()) == (
        "Scan-12.PNG",
        "This is the last picture in its folder.",
    )
    app.do("next"), app.do("split")
    answers.append(None)
    assert app.press("PgUp").count == 8


def test_an_edited_palette_of_the_segments_opens_as_saved(app, flag, answers, tmp_path):
    app.open(flag)
    app.window.palettes.take_from("result")
    app.settle()
    app.window.palettes.replace(0, name="First")
    answers.append(tmp_path / "work.segmenter")
    app.do("save")
    app.open(tmp_path / "work.segmenter")
    assert (app.window.palettes.palette[0].title, app.keeper.is_unsaved) == ("First", False)


def test_a_waiting_save_never_takes_the_next_picture(app, flag, photo, answers, tmp_path):
    app.open(flag)
    answers.append(tmp_path / "work.segmenter")
    app.do("save")
    merged = app.merge_two()
    answers.append(False)
    app.window.open(photo)
    app.do("save")
    assert (app.document.opened.picture.shape, app.keeper.path) == (photo.shape[:2], None)
    assert (app.open(tmp_path / "work.segmenter").labels == merged.labels).all()
