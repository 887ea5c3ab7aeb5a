"""Run a plan: find what is left to do, feed it to an executor, and report."""

import contextlib
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from segmenter.batch.classes import Classify, Measuring
from segmenter.batch.cutouts import CutSubject, check_no_segment_options
from segmenter.batch.exclusion import Pattern, read_patterns
from segmenter.batch.model import prepare_model
from segmenter.batch.operation import Operation
from segmenter.batch.operations import FindPalette, Flatten, Segment
from segmenter.batch.plan import Plan
from segmenter.batch.report import check_report_paths, write_report
from segmenter.batch.scanning import Scan, scan
from segmenter.batch.state import Record, exclusive, is_intact, load_record, save_record, stamp_of, sweep
from segmenter.batch.summary import BatchSummary
from segmenter.batch.task import Task
from segmenter.errors import SegmenterError, SettingError, as_path
from segmenter.imaging.level_map import Fit
from segmenter.runtime import progress as reporting
from segmenter.runtime.threads import thread_count
from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS, check_exports, listed
from segmenter.settings.framing import make_framing
from segmenter.settings.measuring import COCO, LEAST_SIZE, OBJECTS, Scale, read_scale
from segmenter.settings.options import Option, flag_of
from segmenter.settings.pages import USUAL_PAGE, read_page
from segmenter.settings.palette import COLORS, USUAL_COLORS, make_palette_settings, palette_suffix
from segmenter.settings.segmentation import FEATURES, MAX_MEGAPIXELS, STYLE, make_settings
from segmenter.settings.styles import STYLES

if TYPE_CHECKING:
    from segmenter.batch.classifier import GivenClassifier
    from segmenter.classes.classifier import Classifier
    from segmenter.palette.extraction.steering import GivenColors

JOBS = Option("jobs", "Jobs", int, None, "Images at a time. Left out, one for each core.", 1, 1024)
SUBJECT = Option("subject", "Subject", bool, False, "Cut out each image's subject, in place of segments.")
FILL_HOLES = Option("fill_holes", "Fill holes", bool, False, "Keep all that the thing encloses.")


class Executor(Protocol):
    def try_start(self, task: Task) -> bool:
        """Start a task, unless enough are in flight."""

    def collect(self, seconds: float) -> list[Record]:
        """Return the tasks that have ended, waiting about so long for one."""

    def close(self) -> None: ...


def _pace(done: int, total: int, seconds: float) -> str:
    if not done:
        return f"0 of {total:,} images"
    left = round((total - done) * seconds / done)
    return f"{done:,} of {total:,} images, {done / seconds:,.1f} a second, {timedelta(seconds=left)} left"


def _mark_unfinished(task: Task) -> None:
    """Its files are about to change, so a run that is stopped now may trust the old record for their names alone."""
    if task.known:
        save_record(task.plan.output, Record(task.file, task.name, outputs=task.known))


def _execute(executor: Executor, tasks: list[Task]) -> Iterator[Record]:
    started, sent, done = time.monotonic(), 0, 0
    ended: list[Record] = []
    while done < len(tasks):
        while sent < len(tasks) and executor.try_start(tasks[sent]):
            _mark_unfinished(tasks[sent])
            sent += 1
        yield from ended  # Only now, so that no worker waits while records are saved.
        done += len(ended)
        ended = executor.collect(0.2) if done < len(tasks) else []
        reporting.report(done / len(tasks), _pace(done, len(tasks), time.monotonic() - started))


def _executor(tasks: list[Task], jobs: int | None, scheduler: str | None) -> Executor:
    if scheduler:
        from segmenter.batch.cluster import ClusterExecutor

        return ClusterExecutor(scheduler, tasks[0])
    from segmenter.batch.local import LocalExecutor

    needs_model = tasks[0].plan.needs_model
    if needs_model:
        with reporting.stage(0, 0):  # The bar counts images and never goes back, so the download shows as text.
            prepare_model()
    return LocalExecutor(min(jobs or thread_count(), len(tasks)), needs_model)


def _tasks_left(plan: Plan, images: list[tuple[str, str]], force: bool) -> Iterator[Task]:
    request = plan.request
    for file, name in images:
        record = load_record(plan.output, file)
        if record is None:
            yield Task(plan, file, name)
            continue
        as_asked = (record.name, record.stamp, record.request) == (name, stamp_of(plan.folder / file), request)
        if force or not as_asked or not is_intact(plan.output, record):
            yield Task(plan, file, name, record.earlier_outputs | record.outputs)
            continue
        for operation in plan.operations:
            if (completed := operation.completed(record)) != record:
                save_record(plan.output, record := completed)


def _find_images(plan: Plan, recursive: bool, exclude: Sequence[Pattern]) -> Scan:
    found = scan(plan.folder, plan.output, recursive, plan.operations, exclude)
    if not found.images:
        if found.matched:
            raise SegmenterError(f"{plan.folder} holds no images that are not excluded. Pass a narrower --exclude.")
        remedy = "Pass --recursive to look in its sub-folders." if found.subfolders else "Choose a folder with images."
        raise SegmenterError(f"{plan.folder} holds no images. {remedy}")
    for pattern in exclude:
        if pattern not in found.matched:
            reporting.notices.info(
                f"Note: --exclude '{pattern.text}' left nothing out. Give a name, or a path that starts in the folder."
            )
    return found


def run_plan(
    plan: Plan,
    *,
    recursive: bool = False,
    exclude: Sequence[Pattern] = (),
    jobs: int | None = None,
    force: bool = False,
    scheduler: str | None = None,
    prepare: Callable[[], None] | None = None,
) -> BatchSummary:
    """`prepare` may write files that the operations read. It is called once no other run uses the output."""
    if not plan.folder.is_dir():
        raise SegmenterError(
            f"{plan.folder} is not a folder. Check the name, or use 'segmenter segment' for one image."
        )
    if plan.output.exists() and plan.output.samefile(plan.folder):
        raise SettingError(f"{plan.output} is the input folder. Choose another for the results, such as one inside it.")
    found = _find_images(plan, recursive, exclude)
    failures = {file: Record(file, "", error=problem) for file, problem in found.unreadable}
    check_report_paths(plan.output, len(found.images) + len(failures), plan.operations)
    with exclusive(plan.output):
        if prepare:
            prepare()
        tasks = list(_tasks_left(plan, found.images, force))
        done = 0
        if tasks:
            with contextlib.ExitStack() as stack:
                stack.callback(sweep, plan.output)
                executor = stack.enter_context(contextlib.closing(_executor(tasks, jobs, scheduler)))
                for record in _execute(executor, tasks):
                    if record.error:
                        failures[record.file] = record
                    else:
                        save_record(plan.output, record)
                        done += 1
        files = sorted({*failures, *(file for file, _ in found.images)})

        def records() -> Iterator[Record]:
            return filter(None, (failures.get(file) or load_record(plan.output, file) for file in files))

        failed = [failures[file] for file in sorted(failures)]
        doubtful = write_report(plan.output, plan.folder.name, records, failed, len(files), plan.operations)
    causes = {one.file: one.error for one in failed}
    passed_over = dict(sorted(found.passed_over.items()))
    return BatchSummary(done, len(found.images) - len(tasks), len(passed_over), causes, doubtful, passed_over)


def _given_colors(**lists: Any) -> tuple[dict[str, Any], tuple[Path | None, ...]]:
    """Return named colours for each list, and the files that were read. Without any, no numeric code is loaded."""
    if all(one is None or (isinstance(one, tuple) and not one) for one in lists.values()):
        return {}, ()
    from segmenter.palette.extraction.steering import Given

    given = Given()
    colors = {name: given.colors(one) for name, one in lists.items()}
    if lists["use"] is not None and not colors["use"]:
        raise SettingError("The palette to use is empty. Give it at least one colour.")
    for note in given.notes:
        reporting.notices.info(note)
    return colors, tuple(given.sources)


def _check_unused(purpose: str, flag: str, **options: Any) -> None:
    """Refuse the options of work that this batch does not do."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise SettingError(f"{flag_of(name)} is for {purpose}. Pass {flag} with it, or leave it out.")


def _checked_classifier(classes: Any, output: Path, options: dict[str, Any]) -> "GivenClassifier":
    from segmenter.batch.classifier import given_classifier
    from segmenter.classes.options import check_as_taught

    classifier = given_classifier(classes, output)
    check_as_taught(options, classifier.trained, classifier.name)
    return classifier


def is_count(palette: object) -> bool:
    """Say whether `palette` asks for a number of colours, and does not give the colours themselves."""
    if isinstance(palette, str):
        return palette == "auto" or (palette.isdecimal() and len(palette) <= len(str(int(COLORS.high))))
    return not isinstance(palette, Iterable | os.PathLike)


def run_batch(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    recursive: bool = False,
    exclude: str | Iterable[str] | None = (),
    exports: str | Iterable[str] = USUAL_EXPORTS,
    page: str = USUAL_PAGE,
    palette: "int | GivenColors | None" = None,
    palette_formats: str | Iterable[str] = ("json",),
    skip_white: bool = False,
    skip_black: bool = False,
    trim: bool = False,
    keep: "GivenColors | None" = (),
    drop: "GivenColors | None" = (),
    use: "GivenColors | None" = None,
    subject: bool = False,
    fill_holes: bool = False,
    crop: bool = False,
    pad: int | str | None = None,
    background: str | Sequence[int] | None = None,
    classes: "str | os.PathLike[str] | Classifier | None" = None,
    scale: str | Scale | None = None,
    least_size: int | None = None,
    objects: bool = False,
    coco: bool = False,
    jobs: int | None = None,
    force: bool = False,
    scheduler: str | None = None,
    max_megapixels: float = MAX_MEGAPIXELS.default,
    progress: reporting.Listener | None = None,
    **settings: Any,
) -> BatchSummary:
    """Segment, classify or cut out every image of a folder, find its palette, or both. Calling again resumes.

    An image that fails is listed in the summary, and does not raise.

    Args:
        folder: The images.
        output: For their results, summary.csv and index.html. With palettes, palettes.csv lists their colours.
        recursive: Also take sub-folders, and mirror them.
        exclude: A glob, or several, for files and folders to pass over: a name like "*.tif", or a path within the
            folder like "2019/drafts". Case is ignored.
        exports: As for `save_result`. With none, images are not segmented.
        page: As for `save_result`.
        palette: The number of colours, or "auto". None finds no palette, or 8 colours with `trim`, `keep` or `drop`.
            In the shapes style it may instead be your own colours, as for `segment`.
        palette_formats: Extensions, for NAME.palette.json and the like.
        skip_white: As for `extract_palette`.
        skip_black: As for `extract_palette`.
        trim: As for `extract_palette`.
        keep: As for `extract_palette`.
        drop: As for `extract_palette`.
        use: A Palette, a palette file or colours. Each image's palette is then this one, with its own shares. The
            shapes style also paints with it.
        subject: Write NAME.cutout.png in place of segments, as `cut_out` does with `subject=True`. A palette is then
            the subject's.
        fill_holes: As for `cut_out`.
        crop: Leave out each cut-out's clear margins.
        pad: Crop, then leave this margin on every side: pixels, or a share of the thing's longer side like "10%".
        background: A plain colour to put behind each cut-out: "white", "#f4f1ea", or red, green and blue.
        classes: A Classifier or its file. Each image is then classified in place of segmented, and classes.csv has the
            share, area and count of each class. A Classifier is saved in the output, as classifier.classes.
        scale: The length of one pixel, like "0.5 um", or "px" for areas in pixels. None goes by each image's file.
        least_size: Of an object that is counted, in pixels. None is 10.
        objects: Also write objects.csv, with the size, shape and place of each object.
        coco: Also write coco.json, with a mask for each object.
        jobs: Images at a time. None is one for each core.
        force: Redo what is already done.
        scheduler: The address of a Dask scheduler, to run there.
        max_megapixels: Larger images fail.
        progress: As for `segment`.
        settings: Keywords of `segment`.

    Returns:
        A BatchSummary.

    Raises:
        SegmenterError: A folder or a setting cannot be used, or the model for deep features cannot be had.

    Example:
        >>> import segmenter
        >>> segmenter.run_batch("sample_images", "out", exports=(), palette=5, jobs=1).done
        4
    """
    output, classifier = as_path(output).resolve(), None
    if classes is None:
        _check_unused("classes", "--classes", scale=scale, least_size=least_size, objects=objects, coco=coco)
    else:
        classifier = _checked_classifier(classes, output, settings | {SUBJECT.name: subject or None})
        settings = {"stretch": classifier.trained.reading.stretch, "bands": classifier.trained.reading.bands}
    uses_paints = STYLES[STYLE.check(settings.get("style"))].uses_paints
    paints = None
    if uses_paints and not is_count(palette):
        paints, palette = palette, None
    given, inputs = _given_colors(keep=keep, drop=drop, use=use, paints=paints)
    own = given.pop("paints", ())
    if uses_paints and (paints is not None or use is not None):
        settings["palette"] = given["use"] if paints is None else own
    chosen = make_settings(settings)
    if palette is None and (trim or any(given.values())):
        palette = USUAL_COLORS
    colouring = {"colors": None if palette == "auto" else palette, "skip_white": skip_white, "skip_black": skip_black}
    formats = tuple(palette_suffix(Path(f"NAME.palette.{word.lstrip('.')}")) for word in listed(palette_formats))
    exports = check_exports(exports, chosen.style)
    paper = read_page(page)
    operations: list[Operation] = []
    if SUBJECT.check(subject):
        check_no_segment_options(chosen, settings.get(FEATURES.name), exports)
        operations.append(CutSubject(make_framing(crop, pad, background), FILL_HOLES.check(fill_holes)))
        exports = ()
    else:
        _check_unused("cut-outs", "--subject", fill_holes=fill_holes, crop=crop, pad=pad, background=background)
    if palette is not None:
        operations.append(FindPalette(make_palette_settings(colouring | given | {"trim": trim}), formats))
    if classifier:
        measuring = Measuring(read_scale(scale), LEAST_SIZE.check(least_size), OBJECTS.check(objects), COCO.check(coco))
        trained, path, digest, _ = classifier
        operations.append(Classify(path, digest, trained.classes, trained.kind, measuring, exports, paper))
    elif any(EXPORTS[name].needs_segments for name in exports):
        operations.append(Segment(chosen, exports, paper))
    elif exports:
        operations.append(Flatten(chosen))
    plan = Plan(
        as_path(folder).resolve(),
        output,
        tuple(operations),
        stretch=chosen.stretch,
        bands=chosen.bands,
        levels=classifier.trained.reading.levels if classifier else Fit.USUAL,
        max_megapixels=MAX_MEGAPIXELS.check(max_megapixels),
        palette_files=inputs,
    )
    if not operations:
        raise SettingError("There is nothing to do without segmentation. Pass --palette 8, or --export flattened.")
    jobs, prepare = JOBS.check(jobs), classifier.write if classifier else None
    patterns = read_patterns(exclude)
    with reporting.watched_by(progress):
        return run_plan(
            plan, recursive=recursive, exclude=patterns, jobs=jobs, force=force, scheduler=scheduler, prepare=prepare
        )
