"""How a project stores each job whose work is not a partition: one module for each, and a row of `PARTS`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from segmenter.project.parts import classes, cutout, palette
from segmenter.project.state import Project
from segmenter.runtime.archive import Archive
from segmenter.settings.jobs import CLASSES_JOB


class Part(NamedTuple):
    key: str
    """Of its entry in project.json. In a project without that entry, the job has its defaults."""
    read: Callable[[dict[str, Any], Archive, Project], Project]
    """Checks the entry, and returns the project with the job's work added."""
    write: Callable[[Project], tuple[dict[str, Any], dict[str, bytes]]]
    """Returns the entry, and any members to add to the archive. An empty entry is left out."""
    needs_version_2: Callable[[Project], bool]
    """Says whether a reader of version 1 would refuse the entry, or show something else."""


PARTS = {
    "palette": Part("palette", palette.read, palette.write, palette.needs_version_2),
    "cutout": Part("cut_out", cutout.read, cutout.write, cutout.needs_version_2),
    CLASSES_JOB: Part("classes", classes.read, classes.write, classes.needs_version_2),
}
"""By the job's name."""
