"""What each stage of the regions style contributes: the scores on BSDS500 val with that stage left out.

Nothing is trained again. For the networks' features, see `scripts/train.py regions --hold-out --without`.
"""

import contextlib
import math
from unittest import mock

from scoring import bsds

import segmenter
from bench.common import show
from segmenter.features import textons
from segmenter.regions import ensemble
from segmenter.regions.cost import load_ensemble
from segmenter.styles import regions, superpixels

NO_MEAN_SHIFT = {"relaxation": 0.1, "max_iterations": 1, "merge_radius": 0}
"""One step this short leaves every cell where it is."""


def run() -> None:
    def unmoved(grey: bool) -> list:
        return [member._replace(striking=math.inf) for member in load_ensemble(grey)]

    nothing = contextlib.nullcontext()
    for stage, patch, settings in (
        ("nothing", nothing, {}),
        ("mean shift for the superpixels", nothing, NO_MEAN_SHIFT),
        ("mean shift for the textons: k-means instead", mock.patch.object(textons, "BANDWIDTH", 1e9), {}),
        ("settling the borders", mock.patch.object(superpixels, "settle"), {}),
        ("the ensemble: its first network alone", mock.patch.object(ensemble, "LAST_JOINS", 0), {}),
        ("keeping what stands out", mock.patch.object(regions, "load_ensemble", unmoved), {}),
        ("the mode filter", nothing, {"smooth": 0}),
    ):
        with patch:
            covering, rand, information = bsds.score(
                lambda rgb, settings=settings: segmenter.segment(rgb, **settings).labels, "val"
            )
        show(f"without {stage}: covering", round(covering, 3), "", f"PRI {rand:.3f}, VI {information:.2f}")
