"""Help opens the manual, with working links and pictures."""

import re

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QTextDocument

from segmenter.gui.dialogs.manual import ManualDialog, anchor_of, manual_folder
from segmenter.gui.jobs import JOBS


def anchors_of(page):
    return {anchor_of(heading) for heading in re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)}


def heading_at_top(pages):
    return pages.cursorForPosition(pages.viewport().rect().topLeft()).block().text()


def test_it_opens_at_the_job_and_follows_links(app, flag):
    app.open(flag), app.do("manual")
    manual = app.window.findChild(ManualDialog)
    pages = manual.pages
    assert heading_at_top(pages) == "Regions"
    assert not pages.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("images/app.png")).isNull()
    pages.anchorClicked.emit(QUrl("formats.md#projects"))
    assert (heading_at_top(pages), manual.contents.currentData()) == ("Projects", "formats.md")
    manual.back.click()
    pages.anchorClicked.emit(QUrl("#the-model"))
    assert heading_at_top(pages) == "The model"


def test_every_link_stays_within_the_manual_and_leads_somewhere():
    folder = manual_folder()
    assert {anchor_of(job.label) for job in JOBS.values()} <= anchors_of(folder / "app.md")
    for page in folder.glob("*.md"):
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = (folder / file).resolve() if file else page.resolve()
            assert target.is_file() and target.is_relative_to(folder.resolve()), (page.name, file)
            assert not anchor or anchor in anchors_of(target), (page.name, file, anchor)
