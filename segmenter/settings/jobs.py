"""What people come to the app for."""

from typing import Any, NamedTuple


class Job(NamedTuple):
    label: str
    what: str
    settings: dict[str, Any] | None
    """Those that it starts with, if it splits the picture into segments."""


JOBS = {
    "palette": Job("Palette", "Find the picture's true colours", None),
    "cutout": Job("Cut out", "Lift a thing off its ground", None),
    "flat": Job("Flat art", "Clean shapes in a few colours, as vectors or a sheet to paint", {"style": "shapes"}),
    "regions": Job("Regions", "Split the picture into objects and areas", {}),
    "values": Job(
        "Value study", "See the picture in a few steps from dark to light", {"style": "tones", "segments": 4}
    ),
}
SEGMENT_JOBS: dict[str, dict[str, Any]] = {
    "values": {"style": "tones", "segments": 4},
    "flat": {"style": "shapes"},
    "regions": {},
}
"""The jobs that split a picture into segments, with the settings that each starts with. The last is used first."""
JOB_OF_STYLE = {"shapes": "flat", "poster": "flat", "regions": "regions", "tones": "values"}
PALETTE_SOURCES = {
    "whole": "The whole picture",
    "rectangle": "A rectangle",
    "cutout": "The cut-out",
    "selection": "Selected segments",
    "result": "The segments' own colours",
}
PROJECT_SUFFIX = ".segmenter"
