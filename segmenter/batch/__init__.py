"""Run a folder of images on an executor, and report. Only `task` loads numeric code, and only in workers."""
