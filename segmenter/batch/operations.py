"""The operations of a batch. Their requests are stored, so a change to a key makes people redo finished folders."""

import json
from dataclasses import dataclass, replace
from typing import Any

from segmenter.batch.operation import Joined, Operation, Product, Source
from segmenter.batch.palette_table import PALETTES_FILE, TITLES, palettes_file
from segmenter.batch.state import Record
from segmenter.settings.exports import EXPORTS
from segmenter.settings.files import settings_document
from segmenter.settings.flattening import flattening_of
from segmenter.settings.pages import Page
from segmenter.settings.palette import Named, PaletteSettings
from segmenter.settings.segmentation import DEEP, Settings

SHARE_DECIMALS = 4
_STORED_ONLY_IF_USED = ("trim", "keep", "drop", "use")
"""The first release's records lack these palette settings, and must still match."""


def export_request(exports: tuple[str, ...], page: Page) -> dict[str, Any]:
    request: dict[str, Any] = {"exports": list(exports)}
    if any(EXPORTS[name].takes_page for name in exports):
        request["page"] = page.name
    return request


@dataclass(frozen=True)
class FindPalette(Operation):
    """Colours from palette files are in its settings, and so in its request. It opens no file itself."""

    settings: PaletteSettings
    suffixes: tuple[str, ...]

    @property
    def endings(self) -> tuple[str, ...]:
        return tuple(f".palette{suffix}" for suffix in self.suffixes)

    @property
    def columns(self) -> tuple[str, ...]:
        return ("palette",)

    @property
    def joined(self) -> tuple[Joined, ...]:
        return (Joined(PALETTES_FILE, palettes_file),)

    def completed(self, record: Record) -> Record:
        if TITLES in record.cells:
            return record
        from segmenter.palette.titles import distinct_titles

        kept = {color.rgb: color.name for color in self.settings.keep if color.name}
        colors = [Named.from_text(color).rgb for color, _ in record.palette]
        names = [color.name for color in self.settings.use] or [kept.get(rgb, "") for rgb in colors]
        return replace(record, cells=record.cells | {TITLES: distinct_titles(colors, names)})

    def request(self) -> dict[str, Any]:
        values = json.loads(json.dumps(vars(self.settings)))  # Tuples become lists, as in a stored record.
        used = {name: value for name, value in values.items() if value or name not in _STORED_ONLY_IF_USED}
        return {"palette": used | {"formats": list(self.suffixes)}}

    def run(self, source: Source) -> Product:
        from segmenter.export.palettes import encode_palette, format_notes
        from segmenter.palette.extraction.palettes import find_palette

        palette = find_palette(source.picture, self.settings, source.mask)
        paths = [source.path(ending) for ending in self.endings]
        return Product(
            files={path: encode_palette(palette, path, [source.picture]) for path in paths}.items(),
            notes=[note for path in paths for note in (*palette.notes, *format_notes(palette, path))],
            swatches=[(swatch.hex, round(swatch.share, SHARE_DECIMALS)) for swatch in palette],
            cells={TITLES: [swatch.title for swatch in palette]},
        )


@dataclass(frozen=True)
class Segment(Operation):
    settings: Settings
    exports: tuple[str, ...]
    page: Page

    @property
    def endings(self) -> tuple[str, ...]:
        return tuple(EXPORTS[name].ending for name in self.exports)

    @property
    def columns(self) -> tuple[str, ...]:
        return ("segments",)

    @property
    def needs_model(self) -> bool:
        return self.settings.features == DEEP

    def request(self) -> dict[str, Any]:
        return {"settings": settings_document(self.settings)["settings"]} | export_request(self.exports, self.page)

    def run(self, source: Source) -> Product:
        from segmenter import pipeline
        from segmenter.export.pictures import paint
        from segmenter.export.results import result_files
        from segmenter.labels.borders import resample

        result = pipeline.run(source.picture, self.settings)
        return Product(
            files=result_files(result, source.start.parent, source.start.name, self.exports, self.page),
            notes=result.notes,
            preview=paint(resample(result.labels, source.small.shape), result.colors, source.small.alpha),
            cells={"segments": result.count},
        )


@dataclass(frozen=True)
class Flatten(Operation):
    """Write the export "flattened" alone, which spares the segmentation."""

    settings: Settings

    @property
    def endings(self) -> tuple[str, ...]:
        return (EXPORTS["flattened"].ending,)

    def request(self) -> dict[str, Any]:
        return {"settings": settings_document(self.settings)["settings"], "exports": ["flattened"]}

    def run(self, source: Source) -> Product:
        from segmenter.export.flattened import flattened_png
        from segmenter.export.pictures import with_alpha
        from segmenter.flattening import flattened

        spatial, color = flattening_of(self.settings)
        (ending,) = self.endings
        return Product(
            files=[(source.path(ending), flattened_png(source.picture, spatial, color))],
            preview=with_alpha(flattened(source.small, spatial, color), source.small.alpha),
        )
