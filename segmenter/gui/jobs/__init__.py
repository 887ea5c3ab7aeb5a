"""What people come to the app for. Each job has a module with its `Job` record, and a place in `JOBS`."""

from segmenter.gui.jobs import classes, cutout, flat, palette, regions, values

JOBS = {job.name: job for job in (palette.JOB, cutout.JOB, flat.JOB, regions.JOB, values.JOB, classes.JOB)}
"""In the order of the bar. A new user starts in the first."""
