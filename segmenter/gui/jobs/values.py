"""The value study: a picture as bands of lightness."""

from segmenter.gui.canvas.views import FLAT, ORIGINAL, OUTLINES, SPLIT
from segmenter.gui.jobs.segments import segment_batch, segment_job, segment_scene

JOB = segment_job(
    name="values",
    label="Value study",
    tip="See the picture in a few steps from dark to light",
    icon="contrast-circle",
    scene=segment_scene(FLAT, ORIGINAL, OUTLINES, SPLIT),
    buttons={"Picture": "export_view", "SVG": "export_svg", "Sheet": "export_numbers"},
    batch=segment_batch("values", chosen=("segmented",), others=("svg", "numbers", "layers", "masks", "csv")),
)
