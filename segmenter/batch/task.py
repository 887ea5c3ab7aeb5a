"""The work on one image, which is the same on every executor."""

import dataclasses
import functools
import io
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segmenter.batch.operation import Product, Source
from segmenter.batch.plan import Plan
from segmenter.batch.state import STATE_FOLDER, THUMBNAIL_FOLDER, Record, key_of, part_path, stamp_of
from segmenter.errors import OUT_OF_MEMORY, SegmenterError, reason
from segmenter.export.ownership import EarlierResult, is_ours

THUMBNAIL_SIDE = 320
THUMBNAIL_QUALITY = 80
THUMBNAIL_GROUND = "#dddddd"
"""It shows through transparent pixels."""
CUT_OUT = "cut-out"
"""The one thumbnail that keeps its transparency."""
_OWN_FOLDERS = f"{THUMBNAIL_FOLDER}/", f"{STATE_FOLDER}/"


@dataclass(frozen=True)
class Task:
    plan: Plan
    file: str
    name: str
    known: dict[str, int] = dataclasses.field(default_factory=dict)
    """The size of each file that an earlier run wrote for this image. One that was damaged since may be replaced."""

    @property
    def image(self) -> Path:
        return self.plan.folder / self.file

    def failure(self, error: str) -> Record:
        return Record(self.file, self.name, error=error)


def thumbnail_path(file: str, which: str) -> str:
    return f"{THUMBNAIL_FOLDER}/{key_of(file)}-{which}.{'webp' if which == CUT_OUT else 'jpg'}"


def _thumbnail(pixels: Any, which: str) -> bytes:
    from PIL import Image

    image, file = Image.fromarray(pixels), io.BytesIO()
    image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE), Image.Resampling.BILINEAR)
    if which == CUT_OUT:
        image.save(file, "WEBP", quality=THUMBNAIL_QUALITY)
        return file.getvalue()
    if image.mode == "RGBA":
        image = Image.alpha_composite(Image.new("RGBA", image.size, THUMBNAIL_GROUND), image).convert("RGB")
    image.save(file, "JPEG", quality=THUMBNAIL_QUALITY)
    return file.getvalue()


def _check(task: Task, earlier: EarlierResult, path: Path) -> None:
    """Refuse to replace a file of the user's. Thumbnails and parts have names that none would have."""
    if not path.relative_to(task.plan.output).as_posix().startswith(_OWN_FOLDERS):
        earlier.check_replaceable(path)


def _run_operations(plan: Plan, source: Source) -> list[Product]:
    products = []
    for operation in plan.operations:
        product = operation.run(source)
        products.append(product)
        if product.mask is not None:
            source = dataclasses.replace(source, mask=product.mask)
    return products


def _write(task: Task, source: Source, products: list[Product]) -> dict[str, int]:
    """Write all of an image's files or none. Return the size of each, by its path within the output."""
    from segmenter.export.files import write_files
    from segmenter.export.pictures import with_alpha

    plan = task.plan
    previews = {"original": with_alpha(source.small.rgb, source.small.alpha)}
    for product in products:
        if product.preview is not None:
            previews["result"] = product.preview
        if product.cut_out is not None:
            previews[CUT_OUT] = product.cut_out
    thumbnails = {
        plan.output / thumbnail_path(task.file, which): _thumbnail(pixels, which) for which, pixels in previews.items()
    }
    parts = {part_path(plan.output, task.file, name): part for one in products for name, part in one.parts.items()}
    files = itertools.chain(*(product.files for product in products), thumbnails.items(), parts.items())
    inputs = [task.image, *plan.reads, *plan.palette_files]
    recorded = {plan.output / path: size for path, size in task.known.items()}
    earlier = EarlierResult(source.start.parent, source.start.name, recorded)
    check = functools.partial(_check, task, earlier)
    # What a power cut shortens or loses no longer fits the record, and is made again.
    written = write_files(files, inputs, check, stale=earlier.stale_segments, sync=False)
    return {path.relative_to(plan.output).as_posix(): path.stat().st_size for path in written}


def _left_unmarked(task: Task, outputs: dict[str, int]) -> dict[str, int]:
    """Return the earlier results that still stand, and that only the record can show to be ours."""
    left = {path: task.plan.output / path for path in sorted(task.known.keys() - outputs.keys())}
    standing = {path: file for path, file in left.items() if file.is_file() and not path.startswith(_OWN_FOLDERS)}
    return {path: task.known[path] for path, file in standing.items() if not is_ours(file)}


def _work(task: Task) -> Record:
    from segmenter.imaging.pyramid import sample
    from segmenter.imaging.reading.loading import read_picture

    plan = task.plan
    stamp = stamp_of(task.image)  # Before reading, so that an image which changes meanwhile is done again.
    picture = read_picture(
        task.image, stretch=plan.stretch, bands=plan.bands, levels=plan.levels, max_megapixels=plan.max_megapixels
    )
    source = Source(picture, sample(picture, (2 * THUMBNAIL_SIDE) ** 2), plan.output / task.name)
    products = _run_operations(plan, source)
    outputs = _write(task, source, products)
    notes = dict.fromkeys(itertools.chain(picture.notes, *(product.notes for product in products)))
    cells = {column: value for product in products for column, value in product.cells.items()}
    height, width = picture.shape
    return Record(
        task.file,
        task.name,
        stamp,
        plan.request,
        outputs,
        width,
        height,
        segments=cells.pop("segments", None),
        palette=[swatch for product in products for swatch in product.swatches],
        notes=[note.replace(str(task.image), task.file) for note in notes],
        cells=cells,
        earlier_outputs=_left_unmarked(task, outputs),
    )


def process(task: Task) -> Record:
    """Write one image's results. Whatever goes wrong becomes the record's error."""
    try:
        return _work(task)
    except SegmenterError as error:
        return task.failure(str(error).replace(str(task.image), task.file))
    except MemoryError:
        return task.failure(f"{task.file}: {OUT_OF_MEMORY} Fewer --jobs also leave more.")
    except Exception as error:
        return task.failure(f"{task.file} met an unexpected {type(error).__name__}: {reason(error)}.")
