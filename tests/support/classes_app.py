"""Teach classes in the window, on flags of red, green and blue stripes."""

from PIL import Image

from tests.support.driver import INKS, LEFT, PLAIN
from tests.support.scenes import stripes

RED, GREEN, BLUE = 40, 120, 200
"""The middle of each stripe of the first flag."""


def write_flags(folder):
    """The second flag has the stripes in the opposite order, and the third is mostly red."""
    folder.mkdir()
    flags = {
        "1 <b>.png": stripes(INKS[:3], [80, 80, 80], height=90),
        "2.png": stripes(INKS[2::-1], [80, 80, 80], height=90),
        "3.png": stripes(INKS[:3], [160, 40, 40], height=90),
    }
    for name, rgb in flags.items():
        Image.fromarray(rgb).save(folder / name)
    return [folder / name for name in flags]


def rows(listing):
    items = map(listing.topLevelItem, range(listing.topLevelItemCount()))
    return [(item.text(0), item.text(1)) for item in items]


def pick(app, listing, place):
    middle = listing.visualItemRect(listing.topLevelItem(place)).center()
    app.qtbot.mouseClick(listing.viewport(), LEFT, PLAIN, middle)


def paint(app, number, x, button=LEFT, wait=True):
    """Choose a class in the list, unless `number` is None, and draw a stroke down the picture."""
    if number:
        pick(app, app.window.panels["classes"].classes, number - 1)
    app.qtbot.mousePress(app.canvas, button, PLAIN, app.at(x, 30))
    app.move(app.at(x, 60))
    app.qtbot.mouseRelease(app.canvas, button, PLAIN, app.at(x, 60))
    if wait:
        app.settle()


def found(app):
    """Return the class in the middle of each third of the picture."""
    return app.window.models.classes.result.labels[45, [RED, GREEN, BLUE]].tolist()


def teach_two(app, path):
    """Red is class 1, and green is class 2."""
    app.do("job_classes")
    app.open(path)
    paint(app, 1, RED), paint(app, 2, GREEN)


def teach_three(app, flags, answers):
    """Blue is class 3, and is taught on the second flag, which stays open."""
    teach_two(app, flags[0])
    app.do("next_picture")
    answers.append("<i>blue")
    app.do("add_class")
    paint(app, None, RED)
