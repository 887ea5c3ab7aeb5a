"""Measured pictures of bright cells on a dim, noisy ground."""

import numpy as np
import tifffile

SHAPE = 90, 240
GROUND, CELL, NOISE = 300, 1200, 20


def truth(count):
    """Up to two square cells, around x = 120 and x = 200."""
    inside = np.zeros(SHAPE, bool)
    for left in (100, 180)[:count]:
        inside[20:70, left : left + 40] = True
    return inside


def cells(count, dtype="f4", bands=1, gain=1):
    noise = np.random.default_rng(count).normal(0, NOISE, (*SHAPE, bands))
    return (gain * (np.where(truth(count), CELL, GROUND)[..., None] + noise)).astype(dtype).squeeze()


def write_cells(path, count, **options):
    values = cells(count, **options)
    tifffile.imwrite(path, values, photometric="minisblack", planarconfig=1 if values.ndim > 2 else None)
    return path


def cell_marks():
    """The ground is class 1, and a cell is class 2."""
    marks = np.zeros(SHAPE, np.uint8)
    marks[10:80, 36:44], marks[30:60, 116:124] = 1, 2
    return marks
