"""objects.csv and coco.json, which are joined from each image's part. Lines stream past, and none is kept."""

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence

from segmenter.batch.operation import Parts
from segmenter.batch.tables import headings
from segmenter.export.spreadsheets import csv_line
from segmenter.settings.palette import Named

OBJECTS_FILE, COCO_FILE = "objects.csv", "coco.json"
COCO_INFO = {"description": "Classes found by Segmenter", "format_version": 1}


def objects_file(parts: Parts) -> Iterator[bytes]:
    from segmenter.classes.object_table import COLUMNS

    yield headings(["file", *COLUMNS])
    for record, lines in parts():
        start = csv_line([record.file]).removesuffix(b"\r\n") + b","
        yield from (start + line for line in lines)


def _json_list(key: str, items: Iterable[bytes]) -> Iterator[bytes]:
    yield f',\n"{key}": ['.encode()
    for place, item in enumerate(items):
        yield (b",\n" if place else b"\n") + item
    yield b"\n]"


def _annotations(parts: Parts) -> Iterator[bytes]:
    """Ids are given only here, so that they do not depend on the order in which the images were done."""
    numbers = itertools.count(1)
    for image, (_, lines) in enumerate(parts(), 1):
        for line in lines:
            yield b'{"id": %d, "image_id": %d, %s' % (next(numbers), image, line.rstrip().removeprefix(b"{"))


def coco_file(classes: Sequence[Named], parts: Parts) -> Iterator[bytes]:
    categories = (
        {"id": number, "name": one.name, "supercategory": "", "color": one.rgb} for number, one in enumerate(classes, 1)
    )
    images = (
        {"id": number, "file_name": record.file, "width": record.width, "height": record.height}
        for number, (record, _) in enumerate(parts(), 1)
    )
    yield json.dumps({"info": COCO_INFO, "licenses": []}).removesuffix("}").encode()
    yield from _json_list("categories", (json.dumps(one).encode() for one in categories))
    yield from _json_list("images", (json.dumps(one).encode() for one in images))
    yield from _json_list("annotations", _annotations(parts))
    yield b"}\n"
