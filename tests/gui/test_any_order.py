"""Seeded actions in any order, often while work is running: nothing fails, and the project reopens as it was shown."""

import os

import numpy as np
import pytest
from PyQt6.QtGui import QColor

from segmenter.gui.dialogs import questions
from segmenter.settings.jobs import PALETTE_SOURCES
from tests.support.driver import LEFT, PLAIN

ROUNDS = int(os.environ.get("SEGMENTER_ROUNDS", 1))
LEFT_OUT = ("open", "quit", "batch", "load_settings", "export_more", "shortcuts", "install", "about", "paste", "theme")
LEFT_OUT += ("flatten", "manual")


def shown(app):
    """Return what the present job shows."""
    result, cut = app.document.result if app.document.needs_segments else None, app.cutouts.finished
    swatches = [(swatch.rgb, swatch.title, swatch.share) for swatch in app.window.palettes.palette or ()]
    segments = result and (result.labels.tobytes(), result.colors.tolist(), result.titles)
    found = app.document.job == "classes" and app.window.models.classes.result
    classes = found and (found.labels.tobytes(), found.titles), app.document.state.teaching.strokes
    return app.document.job, segments, swatches, classes, app.document.job == "cutout" and cut and cut.rgba().tobytes()


def act(app, rng, pictures, more):
    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    def place():
        height, width = app.canvas.camera.shape
        return app.at(rng.uniform(-0.05, 1.05) * width, rng.uniform(-0.05, 1.05) * height)

    def drag():
        start = place()
        end = pick([start, place()])
        app.qtbot.mousePress(app.canvas, LEFT, PLAIN, start)
        app.move(end)
        app.qtbot.mouseRelease(app.canvas, LEFT, PLAIN, end)

    def command():
        actions = app.window.commands.actions
        pick(
            [
                one
                for name, one in actions.items()
                if one.isEnabled() and one.isVisible() and not name.startswith(LEFT_OUT)
            ]
        ).trigger()

    def setting():
        name, values = pick(
            [("segments", [1, 3, 9]), ("smooth", [0, 2]), ("stretch", [False, True]), ("bands", [None, [2]])]
        )
        app.document.change(**{name: pick(values)})

    rare = [
        setting,
        lambda: app.window.palettes.take_from(pick(PALETTE_SOURCES)),
        lambda: app.window.palettes.palette and app.window.palettes.replace(0, name="First"),
        lambda: app.cutouts.change(grow=pick([-2, 0, 3]), feather=pick([0, 2]), fill_holes=pick([False, True])),
        lambda: rng.random() < 0.3 and app.window.open(pick(pictures)),
    ]
    pick([drag] * 6 + [command] * 9 + rare + more)()


def check_the_switch(app):
    """Once all is quiet, it says which features the result on show was found with."""
    if result := app.document.result:
        assert result.settings == app.document.settings
        assert app.deep.switch.isChecked() == (result.settings.features == "deep")


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_order_of_actions(app, photo, tmp_path, monkeypatch, seed):
    act_at_random(app, photo, tmp_path, monkeypatch, seed, [])


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_order_of_actions_with_deep_features(deep_app, photo, tmp_path, monkeypatch, seed):
    app = deep_app
    more = [
        lambda: app.trigger("job_regions"),
        lambda: app.trigger("job_cutout"),
        lambda: app.deep.switch.isVisible() and app.deep.switch.click(),
        lambda: app.document.change(range_bandwidth=11 - (app.document.settings.range_bandwidth or 6)),
    ]
    act_at_random(app, photo, tmp_path, monkeypatch, seed, more * 2)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_order_of_actions_among_classes(app, photo, tmp_path, monkeypatch, seed):
    app.do("job_classes")
    teacher = app.window.models.teacher
    more = [lambda: app.trigger("job_classes"), lambda: teacher.choose(teacher.chosen + 1)]
    act_at_random(app, photo, tmp_path, monkeypatch, seed, more * 5)


def act_at_random(app, photo, tmp_path, monkeypatch, seed, more):
    rng, small, failures = np.random.default_rng(seed), photo[::2, ::2], []
    pictures = [small, np.dstack([small, np.uint8(255) * (small[..., 0] > 90)]), small[:2, :40]]
    for name, answer in (("choose", False), ("ask_text", "A name"), ("ask_color", QColor("teal"))):
        monkeypatch.setattr(questions, name, lambda *_, answer=answer: answer)
    monkeypatch.setattr(questions, "ask_save_path", lambda _, __, ___, formats: tmp_path / f"a{next(iter(formats))}")
    app.document.failed.connect(failures.append)
    app.open(small)
    for _ in range(4):
        for _ in range(25):
            act(app, rng, pictures, more)
            app.settle() if rng.random() < 0.6 else app.qtbot.wait(int(rng.integers(1, 20)))
            app.canvas.repaint()
        app.settle(), app.do("resume")
        check_the_switch(app)
        expected = shown(app)
        app.do("save_as")
        app.open(tmp_path / "a.segmenter")
        assert shown(app) == expected
    assert not [text for text in failures if "went wrong" in text or "damaged" in text]
