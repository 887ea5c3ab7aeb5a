"""The batch operation that finds and measures taught classes."""

import functools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from segmenter.batch.class_files import COCO_FILE, OBJECTS_FILE, coco_file, objects_file
from segmenter.batch.cutouts import DOUBT, DOUBT_DECIMALS
from segmenter.batch.operation import Joined, Operation, Product, Source, Table
from segmenter.batch.operations import export_request
from segmenter.batch.plan import digest_of
from segmenter.errors import SegmenterError
from segmenter.export.files import Content
from segmenter.export.spreadsheets import csv_line
from segmenter.settings.exports import EXPORTS
from segmenter.settings.measuring import Scale
from segmenter.settings.pages import Page
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import DEEP

if TYPE_CHECKING:
    from segmenter.classes.objects import Objects
    from segmenter.classes.trained import Trained
    from segmenter.imaging.picture import Picture
    from segmenter.imaging.pixel_size import PixelSize

AREA_UNIT, PIXEL_SIZE, SCALE_FROM = "area unit", "pixel size", "scale from"
LAST_COLUMNS = AREA_UNIT, PIXEL_SIZE, SCALE_FROM, DOUBT
SHARE_DECIMALS = 9
"""One pixel of the largest picture shows, and 255 shares still add up to 1."""
PARTS_VERSION = 1
"""Of the stored cells and parts. Images with another are done again."""
TABLE = Table(
    "classes.csv",
    # With many classes, the headings run past the start of the file that is looked at.
    rb'(.+?) share("?),\1 area\2,\1 count\2,[^\n]*(%s\r\n|\Z)' % ",".join(LAST_COLUMNS).encode(),
)


def class_columns(name: str) -> tuple[str, str, str]:
    return f"{name} share", f"{name} area", f"{name} count"


@functools.lru_cache(1)
def _classifier(path: Path, digest: str) -> "Trained":
    """Each worker reads it once. The digest keeps a file that is taught further meanwhile out of this run."""
    from segmenter.classes.file import read_classifier

    trained = read_classifier(path)
    if digest_of(path) != digest:
        raise SegmenterError(f"{path} changed while the batch ran. Run the batch again.")
    return trained


@dataclass(frozen=True)
class Measuring:
    scale: Scale | None
    least_size: int
    objects: bool
    coco: bool


@dataclass(frozen=True)
class Classify(Operation):
    path: Path
    digest: str
    classes: tuple[Named, ...]
    kind: str
    measuring: Measuring
    exports: tuple[str, ...]
    page: Page

    @property
    def endings(self) -> tuple[str, ...]:
        return tuple(EXPORTS[name].ending for name in self.exports)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*(column for one in self.classes for column in class_columns(one.name)), *LAST_COLUMNS)

    @property
    def table(self) -> Table:
        return TABLE

    @property
    def joined(self) -> tuple[Joined, ...]:
        objects = [Joined(OBJECTS_FILE, objects_file)] if self.measuring.objects else []
        coco = [Joined(COCO_FILE, functools.partial(coco_file, self.classes))] if self.measuring.coco else []
        return (*objects, *coco)

    @property
    def legend(self) -> tuple[Named, ...]:
        return self.classes

    @property
    def reads(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def needs_model(self) -> bool:
        return self.kind == DEEP

    def request(self) -> dict[str, Any]:
        scale = self.measuring.scale and list(self.measuring.scale)
        own = vars(self.measuring) | {"scale": scale, "version": PARTS_VERSION}
        return {"classes": own} | export_request(self.exports, self.page)

    def _cells(self, pixels: list[int], objects: "Objects", size: "PixelSize", doubt: float) -> dict[str, Any]:
        from segmenter.classes.object_table import area_cell, rounded

        total = sum(pixels)
        cells: list[Any] = []
        for own, count in zip(pixels, objects.counts(len(self.classes)), strict=True):
            cells += round(own / total, SHARE_DECIMALS), area_cell(own, size.area), count
        cells += size.area_unit, str(Scale(rounded(size.side), size.unit)), size.source, round(doubt, DOUBT_DECIMALS)
        return dict(zip(self.columns, cells, strict=True))

    def _parts(self, objects: "Objects", picture: "Picture", size: "PixelSize") -> dict[str, Content]:
        """Each has a line for each object."""
        from segmenter.classes.coco import annotations
        from segmenter.classes.object_table import object_rows

        parts: dict[str, Content] = {}
        if self.measuring.objects:
            parts[OBJECTS_FILE] = map(csv_line, object_rows(objects, [one.name for one in self.classes], picture, size))
        if self.measuring.coco:
            parts[COCO_FILE] = (f"{json.dumps(one)}\n".encode() for one in annotations(objects))
        return parts

    def run(self, source: Source) -> Product:
        from segmenter.classes.features import ClassFeatures
        from segmenter.classes.objects import find_objects
        from segmenter.classes.predicting import classify
        from segmenter.export.pictures import overlay
        from segmenter.export.results import result_files
        from segmenter.imaging.pixel_size import pixel_size
        from segmenter.labels.borders import resample

        result, doubt = classify(_classifier(self.path, self.digest), ClassFeatures(source.picture, self.kind))
        objects = find_objects(result.labels, self.measuring.least_size)
        size = pixel_size(source.picture, self.measuring.scale)
        return Product(
            files=result_files(result, source.start.parent, source.start.name, self.exports, self.page),
            notes=result.notes,
            preview=overlay(resample(result.labels, source.small.shape), result.colors, source.small),
            cells=self._cells(result.areas.tolist(), objects, size, float(doubt)),
            parts=self._parts(objects, source.picture, size),
        )
