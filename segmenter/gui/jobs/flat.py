"""Flat art: a picture as shapes in a few colours."""

from segmenter.gui.canvas.views import FLAT, ORIGINAL, OUTLINES, SPLIT
from segmenter.gui.jobs.segments import segment_job, segment_scene

JOB = segment_job(
    name="flat",
    label="Flat art",
    tip="Clean shapes in a few colours, as vectors or a sheet to paint",
    icon="shape-outline",
    scene=segment_scene(FLAT, ORIGINAL, OUTLINES, SPLIT),
    buttons=("export_svg", "export_numbers", "export_layers", "flatten"),
)
