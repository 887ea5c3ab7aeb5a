"""K-modes (Carreira-Perpiñán 2015, section 3). `homotopy.py` has the work, which the Laplacian form starts from too."""

from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.homotopy import k_modes


def find(cloud: Cloud, *, clusters: int | None, max_iterations: int) -> Found:
    return k_modes(cloud, clusters, max_iterations)
