"""What a project needs to know of the app's jobs. `gui/jobs/` declares the jobs themselves."""

from typing import Any

SEGMENT_JOBS: dict[str, dict[str, Any]] = {
    "values": {"style": "tones", "segments": 4, "simplify": 0.5},
    "flat": {"style": "shapes", "emphasis": True},
    "regions": {},
}
"""The jobs that split a picture into segments, with the settings that each starts with. The last is used first."""
JOB_OF_STYLE = {"shapes": "flat", "poster": "flat", "regions": "regions", "tones": "values"}
CLASSES_JOB = "classes"
SUBJECT_SOURCE = "subject"
PALETTE_SOURCES = {
    "whole": "The whole picture",
    SUBJECT_SOURCE: "The subject",
    "rectangle": "A rectangle",
    "cutout": "The cut-out",
    "selection": "Selected segments",
    "result": "The segments' own colours",
}
PROJECT_SUFFIX = ".segmenter"
