"""The palette of the document's picture, or of a part of it, and the user's edits to it.

An edit changes only the colour that it is about, and locks it. A change of settings chooses the unlocked ones afresh.
"""

import dataclasses
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.cutout import CutOutModel
from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import palette_work, work
from segmenter.gui.models.subject import SubjectModel
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.project.state import Colouring
from segmenter.settings.jobs import SUBJECT_SOURCE
from segmenter.settings.palette import COLORS, Named, PaletteSettings, make_palette_settings

if TYPE_CHECKING:
    from segmenter.palette.extraction.palettes import Looked
    from segmenter.palette.swatches import Palette

LACKING = {
    "selection": "Click a segment in the picture. Shift-click adds more.",
    "rectangle": "Drag a rectangle on the picture.",
    SUBJECT_SOURCE: "Its colours appear here once the subject is found.",
    "cutout": "Its colours appear here once something is cut out.",
    "result": "Their colours appear here once there are segments.",
}
"""What to say while a source is not there."""
UNCLEAR_SUBJECT = "This picture has no clear subject, so these colours are of a guess. Choose the thing in Cut out."
Rgb = tuple[int, int, int]


class PaletteModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document, cutouts: CutOutModel, subject: SubjectModel) -> None:
        QObject.__init__(self, document)
        self.palette: Palette | None = None
        self.labels: np.ndarray | None = None
        """The swatch of each pixel, from 1. It follows the palette after a moment."""
        self.hint = ""
        self.picking = False
        """Whether the next click on the picture adds its colour."""
        self._document, self._cutouts, self._subject = document, cutouts, subject
        self._followed: object = None
        self._opened = document.opened
        """While another picture is being taken in, the old one's parts go, which must not touch the new palette."""
        self._worker = document.activity.new_worker()
        self._importing = document.activity.new_worker()
        self._waiting = False
        self._outdated = False
        """Whether the palette on show is still that of earlier settings."""
        self._looked: tuple[object, Looked] | None = None
        self._worker.failed.disconnect()
        self._worker.failed.connect(self._clear)
        document.picture_changed.connect(self._start_over)
        document.activity.changed.connect(self._start_when_idle)
        document.colouring_changed.connect(self._refresh)
        document.stopped.connect(self._stop)
        document.resumed.connect(self._resume)
        for signal in (document.selection_changed, document.result_changed, cutouts.changed, subject.changed):
            signal.connect(self._follow_part)

    @property
    def settings(self) -> PaletteSettings:
        return self._document.colouring.settings

    @property
    def source(self) -> str:
        return self._document.colouring.source

    @property
    def rect(self) -> tuple[int, int, int, int] | None:
        return self._document.colouring.rect

    @property
    def shows_result(self) -> bool:
        """Whether the swatches are just the segments' colours."""
        return self.source == "result" and not self._document.colouring.swatches

    @property
    def is_steered(self) -> bool:
        return self._document.colouring.is_steered

    @property
    def colors(self) -> list[Named]:
        return [Named(swatch.rgb, swatch.own_name) for swatch in self.palette or ()]

    def is_locked(self, rgb: Rgb) -> bool:
        return any(color.rgb == rgb for color in self.settings.keep)

    def _go(self, gesture: str = "", **changes: Any) -> None:
        shares = self._lasting_shares(changes.get("swatches", ()))
        self._document.recolor(dataclasses.replace(self._document.colouring, shares=shares, **changes), gesture)

    def _lasting_shares(self, swatches: tuple[Named, ...]) -> tuple[float, ...]:
        """Colours keep shares that cannot be measured again while they are only locked, named or put in order.

        Such are the segments' shares, and those of a project's subject where there is no model.
        """
        had: dict[Rgb, float] = {}
        for swatch in self.palette or ():
            had[swatch.rgb] = had.get(swatch.rgb, 0.0) + swatch.share
        lacks_subject = self.source == SUBJECT_SOURCE and not self._subject.found
        are_given = (self.source == "result" or lacks_subject) and self._document.colouring.shares
        if not (self.shows_result or are_given) or set(had) != {color.rgb for color in swatches}:
            return ()
        return tuple(min(had[color.rgb], 1.0) for color in swatches)

    def change(self, **values: Any) -> None:
        if values.get("colors"):
            values["colors"] = max(values["colors"], len(self.settings.keep))
        settings = make_palette_settings(vars(self.settings) | values)
        if "sort" not in values:
            self._go(f"palette {' '.join(values)}", settings=settings, swatches=())
        elif self.palette and self._document.colouring.swatches:
            self._go(settings=settings, swatches=palette_work.sorted_colors(self.palette, settings.sort), places=())
        else:
            self._go(settings=settings, places=())

    def take_from(self, source: str, rect: tuple[int, int, int, int] | None = None) -> None:
        self._go(source=source, rect=rect, swatches=())

    def refit(self) -> None:
        """Choose the unlocked colours afresh, around the locked ones."""
        self._go(swatches=())

    def start_over(self) -> None:
        self._go(settings=dataclasses.replace(self.settings, keep=(), drop=()), swatches=(), places=())

    def _edit(
        self,
        colors: list[Named],
        *,
        lock: Iterable[Rgb] = (),
        unlock: Iterable[Rgb] = (),
        drop: Iterable[Named] = (),
        arranged: bool = False,
    ) -> None:
        colors = list({color.rgb: color for color in colors}.values())
        if len(colors) > COLORS.high:
            self._document.failed.emit(f"A palette here holds up to {COLORS.high:g} colours. Add fewer.")
            return
        present = tuple(color.rgb for color in colors)
        locked = {*(color.rgb for color in self.settings.keep), *lock} - set(unlock)
        grown = len(colors) - len(self.colors)
        settings = dataclasses.replace(
            self.settings,
            colors=self.settings.colors and int(min(max(self.settings.colors + grown, len(colors)), COLORS.high)),
            keep=tuple(color for color in colors if color.rgb in locked),
            drop=tuple(color for color in (*self.settings.drop, *drop) if color.rgb not in present),
        )
        places = present if arranged or self._document.colouring.places else ()
        self._go(settings=settings, swatches=tuple(colors), places=places)

    def toggle_lock(self, index: int) -> None:
        rgb = self.colors[index].rgb
        self._edit(self.colors, lock=[rgb], unlock=[rgb] if self.is_locked(rgb) else [])

    def replace(self, index: int, **changes: Any) -> None:
        """Give a swatch another `name` or `rgb`."""
        colors = self.colors
        colors[index] = colors[index]._replace(**changes)
        if colors != self.colors:
            self._edit(colors, lock=[colors[index].rgb])

    def remove(self, index: int) -> None:
        colors = self.colors
        removed = colors.pop(index)
        if colors:
            self._edit(colors, drop=[removed])

    def move(self, index: int, to: int) -> None:
        colors = self.colors
        colors.insert(to, colors.pop(index))
        if colors != self.colors:
            self._edit(colors, arranged=True)

    def add(self, new: Iterable[Named]) -> None:
        """Add and lock colours. One that is there already keeps its place, and its name unless it brings one."""
        names = {color.rgb: color.name for color in self.colors}
        added = [Named(color.rgb, color.name or names.get(color.rgb, "")) for color in new]
        self._edit([*self.colors, *added], lock=[color.rgb for color in added])

    def set_picking(self, on: bool) -> None:
        self.picking = on
        self.changed.emit()

    def pick(self, x: int, y: int) -> None:
        picture = self._document.opened.picture if self._document.opened else None
        if picture and (picture.alpha is None or picture.alpha[y, x]):
            self.picking = False
            self.add([Named(tuple(picture.rgb[y, x].tolist()))])

    def add_file(self, path: Path) -> None:
        def take(outcome: tuple[tuple[Named, ...], list[str]]) -> None:
            colors, notes = outcome
            self.add(colors)
            for note in notes:
                self._document.remarked.emit(note)

        self._importing.submit("Reading the palette", lambda: palette_work.colors_in(path), take)

    def _start_over(self) -> None:
        """The first segmentation gets the processor to itself."""
        self._looked, self._followed, self.picking = None, None, False
        self._opened = self._document.opened
        self._clear("")
        self._waiting = True
        self._start_when_idle()

    def _start_when_idle(self) -> None:
        if self._waiting and not self._document.segmenting.busy:
            self._refresh()

    def _stop(self) -> None:
        if self._outdated and not self._worker.busy:
            self._clear("Stopped. F5 tries again.")

    def _resume(self) -> None:
        if self.labels is None and not (self._worker.busy or self._waiting):
            self._refresh()

    def _part(self) -> object:
        """Return what the palette is taken from, beside the picture and the colouring. None if that is not there."""
        document = self._document
        if self.source == "selection":
            return (document.result, document.selection) if document.selection else None
        parts = {"result": document.result, "cutout": self._cutouts.finished, SUBJECT_SOURCE: self._subject.found}
        return parts.get(self.source)

    def _follow_part(self) -> None:
        """Another part has other colours, so edits give way but for the locked colours."""
        document, part = self._document, self._part()
        if part != self._followed and not self._waiting and document.opened is self._opened:
            if document.colouring.swatches and self._followed is not None:
                colouring = dataclasses.replace(document.colouring, swatches=(), shares=())
                document.history.amend(dataclasses.replace(document.state, colouring=colouring))
            self._refresh()

    def _clear(self, hint: str) -> None:
        self.palette, self.labels, self.hint = None, None, hint
        self._waiting = self._outdated = False
        self._worker.cancel()
        self.changed.emit()

    def _refresh(self) -> None:
        self._waiting = False
        self._outdated = True
        self._followed = self._part()
        colouring, result = self._document.colouring, self._document.result
        if not self._document.opened:
            self._clear("")
        elif self.source in LACKING and not (self._followed or self.rect or colouring.shares):
            self._clear(LACKING[self.source])
        elif self.shows_result and result:
            self._worker.submit("Listing the colours", lambda: palette_work.own_colors(result), self._take_own)
        else:
            self._find(colouring)

    def _take_own(self, outcome: "tuple[Palette, np.ndarray]") -> None:
        self.palette, self.labels = outcome
        self.hint, self._outdated = "", False
        self.changed.emit()

    def _masking(self) -> Callable[[], np.ndarray | None]:
        """Return a function, for a worker, that marks the pixels that count."""
        result = self._document.result
        selection = self._document.selection
        cut = self._cutouts.finished
        if self.source == "selection" and result and selection:
            return lambda: work.selection_mask(result, selection)
        return (lambda: cut.alpha > HALF_OPAQUE) if self.source == "cutout" and cut else lambda: None

    def _find(self, colouring: Colouring) -> None:
        assert self._document.opened
        picture = self._document.opened.picture
        mask = self._masking()
        subject = self._subject.found if self.source == SUBJECT_SOURCE else None
        doubts = (UNCLEAR_SUBJECT,) if subject and subject.pixels.notes else ()
        settings = colouring.settings
        part = self._part(), colouring.rect, settings.trim, settings.skip_white, settings.skip_black
        known = self._looked[1] if self._looked and self._looked[0] == part else None

        def find() -> "tuple[Looked, Palette]":
            looked = known or palette_work.look(picture, colouring, mask(), subject)
            return looked, palette_work.palette(looked, colouring)

        def take(outcome: "tuple[Looked, Palette]") -> None:
            looked, palette = outcome
            self._looked, self._outdated = (part, looked), False
            self.palette = palette
            self.labels = None
            self.hint = " ".join((*doubts, *palette.notes))
            self._worker.submit("Mapping the palette", lambda: palette.label_map(picture).astype(np.uint16), locate)
            self.changed.emit()

        def locate(labels: np.ndarray) -> None:
            self.labels = labels
            self.changed.emit()

        if colouring.swatches and self.palette:
            self.palette = palette_work.unmeasured(colouring.swatches, self.palette, colouring.shares)
            self.labels = None
        self._worker.submit("Finding the palette", find, take)
        self.changed.emit()
