"""Regions: a picture as connected objects and areas."""

from segmenter.gui.canvas.views import FLAT, LABELS, ORIGINAL, OUTLINES, SPLIT
from segmenter.gui.jobs.segments import segment_batch, segment_job, segment_scene
from segmenter.settings.exports import USUAL_EXPORTS

JOB = segment_job(
    name="regions",
    label="Regions",
    tip="Split the picture into objects and areas",
    icon="puzzle-outline",
    scene=segment_scene(OUTLINES, ORIGINAL, FLAT, LABELS, SPLIT),
    buttons={"Picture": "export_view", "Label map": "export_labels"},
    batch=segment_batch(
        "regions", chosen=USUAL_EXPORTS, others=("outlines", "tiff", "csv", "masks", "cutouts", "svg", "geojson")
    ),
)
