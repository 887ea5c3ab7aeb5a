"""Flat art: a picture as shapes in a few colours."""

from segmenter.gui.canvas.views import FLAT, ORIGINAL, OUTLINES, SPLIT
from segmenter.gui.jobs.segments import segment_batch, segment_job, segment_scene

JOB = segment_job(
    name="flat",
    label="Flat art",
    tip="Clean shapes in a few colours, as vectors or a sheet to paint",
    icon="shape-outline",
    scene=segment_scene(FLAT, ORIGINAL, OUTLINES, SPLIT),
    buttons={"SVG": "export_svg", "Sheet": "export_numbers", "Layers": "export_layers", "Flatten": "flatten"},
    batch=segment_batch("flat", chosen=("segmented", "svg"), others=("numbers", "layers", "masks", "csv", "flattened")),
)
