"""The work on one image, which is the same on every executor."""

import dataclasses
import functools
import io
import itertools
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segmenter.batch.state import THUMBNAIL_FOLDER, Record, key_of, stamp_of
from segmenter.errors import OUT_OF_MEMORY, SegmenterError, reason
from segmenter.export.ownership import check_replaceable
from segmenter.settings.exports import EXPORTS
from segmenter.settings.files import settings_document
from segmenter.settings.flattening import flattening_of
from segmenter.settings.pages import USUAL_PAGE, Page, read_page
from segmenter.settings.palette import PaletteSettings
from segmenter.settings.segmentation import Settings

THUMBNAIL_SIDE = 320
_USUAL_PAGE = read_page(USUAL_PAGE)


def _palette_request(settings: PaletteSettings) -> dict[str, Any]:
    """Settings that the first release lacked are left out while unused, so that its records still match."""
    values = json.loads(json.dumps(vars(settings)))
    return {name: value for name, value in values.items() if value or name not in ("trim", "keep", "drop", "use")}


@dataclass(frozen=True)
class Job:
    """What to do with every image of a folder."""

    folder: Path
    output: Path
    settings: Settings
    exports: tuple[str, ...]
    """Empty for no segmentation."""
    palette: PaletteSettings | None
    palette_formats: tuple[str, ...]
    max_megapixels: float
    inputs: tuple[Path | None, ...] = ()
    """The palette files that were read for it."""
    page: Page = _USUAL_PAGE

    def request(self) -> dict[str, Any]:
        """Return what a record must match to count as done."""
        everything = settings_document(self.settings)["settings"]
        segmenting = {name: value for name, value in everything.items() if self.exports or name in ("stretch", "bands")}
        colouring = self.palette and _palette_request(self.palette) | {"formats": list(self.palette_formats)}
        paper = {"page": self.page.name} if any(EXPORTS[name].takes_page for name in self.exports) else {}
        return {"settings": segmenting, "exports": list(self.exports), "palette": colouring} | paper


@dataclass(frozen=True)
class Task:
    job: Job
    file: str
    name: str
    known: frozenset[str] = frozenset()
    """What an earlier run wrote for this image, which may be replaced even if it has been damaged since."""

    def failure(self, error: str) -> Record:
        return Record(self.file, self.name, error=error)


def thumbnail_path(file: str, which: str) -> str:
    return f"{THUMBNAIL_FOLDER}/{key_of(file)}-{which}.jpg"


def _thumbnail(pixels: Any) -> bytes:
    from PIL import Image

    image, file = Image.fromarray(pixels), io.BytesIO()
    image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE), Image.Resampling.BILINEAR)
    if image.mode == "RGBA":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "#dddddd"), image).convert("RGB")
    image.save(file, "JPEG", quality=80)
    return file.getvalue()


def _check(task: Task, path: Path) -> None:
    """Refuse to replace a file of the user's. Thumbnails have names that none would have."""
    relative = path.relative_to(task.job.output)
    if relative.as_posix() not in task.known and relative.parts[0] != THUMBNAIL_FOLDER:
        check_replaceable(path)


def _work(task: Task) -> Record:
    from segmenter import pipeline
    from segmenter.export.files import write_files
    from segmenter.export.flattened import flattened_png
    from segmenter.export.palettes import encode_palette, format_notes
    from segmenter.export.pictures import paint, with_alpha
    from segmenter.export.results import drop_stale_segments, result_files, result_paths
    from segmenter.flattening import flattened
    from segmenter.imaging.pyramid import sample
    from segmenter.imaging.reading.loading import read_picture
    from segmenter.labels.borders import resample
    from segmenter.palette.extraction.palettes import find_palette

    job = task.job
    source = task.job.folder / task.file
    start = task.job.output / task.name
    record = Record(task.file, task.name, stamp_of(source), job.request())
    picture = read_picture(
        source, stretch=job.settings.stretch, bands=job.settings.bands, max_megapixels=job.max_megapixels
    )
    small = sample(picture, (2 * THUMBNAIL_SIDE) ** 2)
    files = {job.output / thumbnail_path(task.file, "original"): _thumbnail(with_alpha(small.rgb, small.alpha))}
    notes = list(picture.notes)
    results: Iterable[tuple[Path, bytes]] = ()
    if job.palette:
        palette = find_palette(picture, job.palette)
        for path in (start.with_name(f"{start.name}.palette{suffix}") for suffix in job.palette_formats):
            files[path] = encode_palette(palette, path, [picture])
            notes += [*palette.notes, *format_notes(palette, path)]
        record = dataclasses.replace(record, palette=[(swatch.hex, round(swatch.share, 4)) for swatch in palette])
    if job.exports == ("flattened",):  # It needs no segments.
        spatial, color = flattening_of(job.settings)
        files[result_paths(start.parent, start.name, job.exports)[0]] = flattened_png(picture, spatial, color)
        flat = with_alpha(flattened(small, spatial, color), small.alpha)
        files[job.output / thumbnail_path(task.file, "result")] = _thumbnail(flat)
    elif job.exports:
        result = pipeline.run(picture, job.settings)
        flat = paint(resample(result.labels, small.shape), result.colors, small.alpha)
        files[job.output / thumbnail_path(task.file, "result")] = _thumbnail(flat)
        results = result_files(result, start.parent, start.name, job.exports, job.page)
        notes += result.notes
        record = dataclasses.replace(record, segments=result.count)
    written = write_files(
        itertools.chain(results, files.items()), [source, *job.inputs], functools.partial(_check, task)
    )
    drop_stale_segments([path for path in written if path not in files], start.parent, [source])
    outputs = {path.relative_to(job.output).as_posix(): path.stat().st_size for path in written}
    height, width = picture.shape
    notes = [note.replace(str(source), task.file) for note in dict.fromkeys(notes)]
    return dataclasses.replace(record, outputs=outputs, width=width, height=height, notes=notes)


def process(task: Task) -> Record:
    """Write one image's results. Whatever goes wrong becomes the record's error."""
    try:
        return _work(task)
    except SegmenterError as error:
        return task.failure(str(error).replace(str(task.job.folder / task.file), task.file))
    except MemoryError:
        return task.failure(f"{task.file}: {OUT_OF_MEMORY} Fewer --jobs also leave more.")
    except Exception as error:
        return task.failure(f"{task.file} met an unexpected {type(error).__name__}: {reason(error)}.")
