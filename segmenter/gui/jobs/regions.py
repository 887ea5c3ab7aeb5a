"""Regions: a picture as connected objects and areas."""

from segmenter.gui.canvas.views import FLAT, LABELS, ORIGINAL, OUTLINES, SPLIT
from segmenter.gui.jobs.segments import segment_job, segment_scene

JOB = segment_job(
    name="regions",
    label="Regions",
    tip="Split the picture into objects and areas",
    icon="puzzle-outline",
    scene=segment_scene(OUTLINES, ORIGINAL, FLAT, LABELS, SPLIT),
    buttons=("export_view", "export_labels"),
)
