"""The manual: the pages of docs/, shown without a browser or a network."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import (
    QDesktopServices,
    QImage,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PyQt6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

import segmenter
from segmenter.gui import fields, widgets

FIRST_PAGE = "app.md"
USUAL_SIZE = 860, 720
PAGE_MARGIN, CELL_PADDING, HEADING_GAP, PARAGRAPH_GAP = 20, 5, 18, 8
WIDEST_PICTURE = 680
TITLE_LETTERS = 24


def manual_folder() -> Path:
    """A wheel has the manual inside the package, and a checkout beside it."""
    package = Path(segmenter.__file__).parent
    return package / "docs" if (package / "docs").is_dir() else package.parent / "docs"


def anchor_of(heading: str) -> str:
    """Name a heading as GitHub does, since the pages' links are written for that."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _title(page: Path) -> str:
    return page.read_text("utf-8").partition("\n")[0].lstrip("# ")


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return map(document.findBlockByNumber, range(document.blockCount()))


def _select(document: QTextDocument, start: int, length: int) -> QTextCursor:
    cursor = QTextCursor(document)
    cursor.setPosition(start)
    cursor.setPosition(start + length, QTextCursor.MoveMode.KeepAnchor)
    return cursor


class Pages(QTextBrowser):
    """Qt reads Markdown, but gives its headings no anchors, and neither fits its pictures nor pads its tables."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Manual")
        self.setOpenLinks(False)
        self.anchorClicked.connect(self.follow)
        self.sourceChanged.connect(self._finish_page)

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)

    def _finish_page(self, page: QUrl) -> None:
        document: Any = self.document()
        document.setDocumentMargin(PAGE_MARGIN)
        edit = QTextCursor(document)
        edit.beginEditBlock()  # So that the page is laid out only once.
        for block in _blocks(document):
            self._finish_block(document, block, page)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._finish_table(frame)
        edit.endEditBlock()
        if anchor := page.fragment():
            self.scrollToAnchor(anchor)

    def _finish_table(self, table: QTextTable) -> None:
        look = table.format()
        look.setCellPadding(CELL_PADDING)
        look.setCellSpacing(0)
        look.setBorderCollapse(True)
        look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        look.setBorderBrush(self.palette().mid())
        look.setBottomMargin(PARAGRAPH_GAP)
        table.setFormat(look)

    def _finish_block(self, document: QTextDocument, block: QTextBlock, page: QUrl) -> None:
        look, cursor = block.blockFormat(), QTextCursor(block)
        look.setNonBreakableLines(False)
        if look.headingLevel():
            anchor = QTextCharFormat()
            anchor.setAnchor(True)
            anchor.setAnchorNames([anchor_of(block.text())])
            _select(document, block.position(), 1).mergeCharFormat(anchor)
            look.setTopMargin(HEADING_GAP)
            look.setBottomMargin(PARAGRAPH_GAP)
        cursor.setBlockFormat(look)
        for part in block.textFormats():
            if part.format.isImageFormat():
                image = part.format.toImageFormat()
                name = QUrl(image.name())
                pixels = QImage(page.resolved(name).toLocalFile())
                image.setWidth(min(pixels.width(), WIDEST_PICTURE))
                width = round(image.width() * self.devicePixelRatioF())
                smooth = pixels.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                document.addResource(QTextDocument.ResourceType.ImageResource, name, smooth)
                _select(document, block.position() + part.start, part.length).setCharFormat(image)


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Segmenter Manual")
        self.pages = Pages()
        files = sorted(manual_folder().glob("*.md"), key=lambda page: (page.name != FIRST_PAGE, _title(page)))
        self.contents = fields.Dropdown("Page", "The pages of the manual", {page.name: _title(page) for page in files})
        self.contents.setMinimumContentsLength(TITLE_LETTERS)
        self.contents.edited.connect(self.turn_to)
        self.pages.sourceChanged.connect(lambda url: self.contents.show_value(url.fileName()))
        self.back = widgets.button("Back", "Go back to where you were", self.pages.backward)
        self.back.setEnabled(False)
        self.pages.backwardAvailable.connect(self.back.setEnabled)
        close = widgets.button("Close", "Close this window", self.accept)
        for button in (self.back, close):
            button.setAutoDefault(False)
        column = QVBoxLayout(self)
        column.addWidget(widgets.row(self.back, self.contents, None, close))
        column.addWidget(self.pages)
        screen: Any = self.screen()
        self.resize(*USUAL_SIZE)
        self.resize(self.size().boundedTo(screen.availableSize()))

    def turn_to(self, page: str, heading: str = "") -> None:
        url = QUrl.fromLocalFile(str(manual_folder() / page))
        url.setFragment(anchor_of(heading) or None)
        self.pages.setSource(url)
        self.pages.setFocus(Qt.FocusReason.OtherFocusReason)


def show_manual(window: QWidget, heading: str) -> None:
    """Open the page about the app at a heading. A window has one manual, which can stay open beside the work."""
    dialog = window.findChild(ManualDialog) or ManualDialog(window)
    dialog.show()
    dialog.raise_()
    dialog.turn_to(FIRST_PAGE, heading)
