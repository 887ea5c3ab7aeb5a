"""All that a person has decided about a picture, as frozen values. Undo keeps a list of these."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.project.teaching import Teaching
from segmenter.settings.cutouts import THE_SUBJECT, CutOutEdits
from segmenter.settings.jobs import JOB_OF_STYLE, SEGMENT_JOBS, SUBJECT_SOURCE
from segmenter.settings.palette import USUAL_COLORS, Named, PaletteSettings, make_palette_settings
from segmenter.settings.segmentation import BASIC, DEEP, Settings, changed, make_settings
from segmenter.settings.styles import REGIONS, SHAPES, STYLES

if TYPE_CHECKING:
    from segmenter.editing.drawn import Drawn

CutOutChange = Callable[[CutOutEdits], CutOutEdits]
LASTING_SOURCES = ("result", SUBJECT_SOURCE)
"""Every picture has these sources of a palette, so they carry over to the next."""


@dataclass(frozen=True, eq=False)
class Partition:
    """All that decides the segments of a picture. Analyses are repeatable, so none needs to be kept."""

    settings: Settings
    drawn: "Drawn | None" = None
    """The segments themselves, if they were edited or read from a project."""
    edits_of: "Partition | None" = None
    """An edited partition with other settings, whose edits are put on this one's cut."""
    count: int | None = None
    """The number of segments that there should be with those edits, if the user asked for one."""

    @property
    def job(self) -> str:
        return JOB_OF_STYLE[self.settings.style]

    @property
    def reading(self) -> dict[str, Any]:
        """The settings that say how the picture is read."""
        return {"stretch": self.settings.stretch, "bands": self.settings.bands}

    @property
    def is_edited(self) -> bool:
        return self.edits_of is not None or bool(self.drawn and self.drawn.edited)

    @property
    def is_from_settings(self) -> bool:
        """Whether the settings alone give its segments, with no edit and none that a project stored."""
        return self.edits_of is None and self.drawn is None

    @property
    def takes_stand_in(self) -> bool:
        """Whether basic regions may be shown in its place while its deep ones are found."""
        has_draft = STYLES[self.settings.style].merges_superpixels
        return has_draft and self.settings.features == DEEP and self.is_from_settings

    def with_features(self, features: str) -> "Partition":
        """Edits do not carry over, since other features give other segments."""
        return Partition(dataclasses.replace(self.settings, features=features))

    def _is_recut_by(self, settings: Settings) -> bool:
        """Say whether other settings differ only in the number of segments, or in how clean those are."""
        own = self.settings
        free = {name: getattr(settings, name) for name in ("segments", "smooth", "smooth_radius", "simplify")}
        free["cuts"] = settings.cuts and own.cuts
        if STYLES[own.style].uses_paints:  # There the app chooses the features, and not the user.
            free["features"] = settings.features
        return not own.palette and dataclasses.replace(own, **free) == settings

    def with_settings(self, settings: Settings, *, asks_count: bool = False) -> "Partition":
        """Keep the edits if the settings allow that. They come from the last edit, so that going back loses nothing."""
        if not (self.is_edited and self._is_recut_by(settings)):
            return Partition(settings)
        count = settings.segments if asks_count or settings.segments != self.settings.segments else self.count
        return Partition(settings, edits_of=self.edits_of or self, count=count)


@dataclass(frozen=True, eq=False)
class Colouring:
    """All that decides its palette."""

    settings: PaletteSettings = field(default_factory=lambda: make_palette_settings({"colors": USUAL_COLORS}))
    source: str = "whole"
    rect: tuple[int, int, int, int] | None = None
    swatches: tuple[Named, ...] = ()
    """The palette as the user edited it. Without any, it is chosen by the settings."""
    places: tuple[tuple[int, int, int], ...] = ()
    """The colours in the order that the user gave them, if any. Locked ones keep their places in it."""
    shares: tuple[float, ...] = ()
    """Of the swatches, as a project has them. Without any, they are measured."""

    @property
    def is_steered(self) -> bool:
        return bool(self.settings.keep or self.settings.drop or self.places)


def usual_settings(job: str) -> Settings:
    return make_settings(SEGMENT_JOBS[job])


def _usual_partitions() -> tuple[Partition, ...]:
    return tuple(Partition(usual_settings(job)) for job in SEGMENT_JOBS)


@dataclass(frozen=True, eq=False)
class State:
    """The job on show, and the work of every job. A job without a partition has a field of its own."""

    job: str
    partitions: tuple[Partition, ...] = field(default_factory=_usual_partitions)
    """One for each job that has segments, with the one last in use at the end."""
    colouring: Colouring = field(default_factory=Colouring)
    cut_out: CutOutEdits = field(default_factory=CutOutEdits)
    teaching: Teaching = field(default_factory=Teaching)
    prefers_deep: bool = True
    """The user's choice of features for the next picture. This picture's may differ, so no project stores it."""

    @property
    def partition(self) -> Partition:
        return self.partitions[-1]

    def partition_of(self, job: str) -> Partition:
        return next(one for one in self.partitions if one.job == job)

    @property
    def regions(self) -> Partition:
        return self.partition_of(JOB_OF_STYLE[REGIONS.name])

    @property
    def flat_art(self) -> Partition:
        return self.partition_of(JOB_OF_STYLE[SHAPES.name])

    @property
    def edited_jobs(self) -> set[str]:
        """Those whose segments the user has edited."""
        return {partition.job for partition in self.partitions if partition.is_edited}

    @property
    def is_edited(self) -> bool:
        """Whether it holds work that belongs to this picture alone, beyond settings."""
        return bool(self.edited_jobs or self.colouring.is_steered or self.cut_out.gestures)

    @property
    def work(self) -> dict[str, Any]:
        """Its fields, without any trace of which job is on show or which features are preferred."""
        return vars(self) | {"job": None, "prefers_deep": None, "partitions": set(self.partitions)}

    def has_work_of(self, other: "State") -> bool:
        """Say whether the two differ at most in the job on show."""
        return self.work == other.work

    def at_job(self, job: str) -> "State":
        return dataclasses.replace(
            self, job=job, partitions=tuple(sorted(self.partitions, key=lambda partition: partition.job == job))
        )

    def with_partition(self, partition: Partition) -> "State":
        """The jobs share one picture, so they all start afresh when it is read in another way."""
        others = [one for one in self.partitions if one.job != partition.job]
        colouring = self.colouring
        if partition.reading != self.partition.reading:
            others = [Partition(changed(one.settings, partition.reading)) for one in others]
            colouring = dataclasses.replace(colouring, swatches=(), shares=())
        stays = self.job not in SEGMENT_JOBS and partition.job == self.partition.job
        job = self.job if stays else partition.job
        return dataclasses.replace(self, job=job, partitions=(*others, partition), colouring=colouring)

    def substituted(self, old: Partition, new: Partition) -> "State":
        """Return it with `new` wherever it has `old`, and with the same job on show."""
        return dataclasses.replace(self, partitions=tuple(new if one is old else one for one in self.partitions))

    def with_cut_out(self, change: CutOutChange) -> "State":
        return dataclasses.replace(self, cut_out=change(self.cut_out))

    def with_teaching(self, teaching: Teaching) -> "State":
        return dataclasses.replace(self, teaching=teaching)

    def preferred_features(self, *, has_model: bool) -> str:
        return DEEP if self.prefers_deep and has_model else BASIC

    def preferred_flat_art(self, *, has_model: bool) -> Partition:
        """Return the flat art with the preferred features for its emphasis, unless it holds segments to keep."""
        flat, features = self.flat_art, self.preferred_features(has_model=has_model)
        follows = flat.settings.emphasis and flat.is_from_settings and flat.settings.features != features
        return flat.with_features(features) if follows else flat

    def with_preferred_features(self, *, has_model: bool) -> "State":
        """For a picture that has no work yet."""
        state = self.substituted(self.regions, self.regions.with_features(self.preferred_features(has_model=has_model)))
        state = state.substituted(self.flat_art, self.preferred_flat_art(has_model=has_model))
        return dataclasses.replace(state, cut_out=THE_SUBJECT if has_model else CutOutEdits())

    def for_another_picture(self, picture: Picture) -> "State":
        """Keep the settings and the classes, and nothing else."""
        bands = picture.bands
        unsteered = dataclasses.replace(self.colouring.settings, keep=(), drop=())
        source = self.colouring.source if self.colouring.source in LASTING_SOURCES else "whole"
        return State(
            self.job,
            tuple(Partition(changed(partition.settings, {"bands": bands})) for partition in self.partitions),
            Colouring(unsteered, source),
            teaching=self.teaching.at_picture(picture),
            prefers_deep=self.prefers_deep,
        )


@dataclass(frozen=True, eq=False)
class Project:
    """A state with all that was worked out from it, so that it opens alike whatever the algorithms have become."""

    picture: Picture
    state: State
    selection: frozenset[int] = frozenset()
    matte: np.ndarray | None = None
    """The cut-out's alpha before it is finished, if that has been made."""
    class_map: np.ndarray | None = field(default=None, kw_only=True)
    """uint8: the class of each pixel, if that has been found."""
    folder: Path | None = field(default=None, kw_only=True)
    """Where its file lies, or is about to. Taught pictures are also looked for from there."""
    unknown_jobs: tuple[str, ...] = ()
    """What its file holds beyond this version's jobs, by the names used there. Saving leaves that out."""

    def with_work(self, **work: Any) -> "Project":
        """Return it with these fields of its state replaced."""
        return dataclasses.replace(self, state=dataclasses.replace(self.state, **work))

    def possible(self, settings: Settings) -> Settings:
        """A project has only the picture that it was saved with, which may be stretched or of chosen bands already."""
        stretch = settings.stretch or self.picture.stretched
        bands = self.picture.bands or settings.bands
        return changed(settings, {"stretch": stretch, "bands": bands})
