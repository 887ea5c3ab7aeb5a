"""Train the cut-out's networks on simulated users, and write segmenter/cutout/model.json. It takes some minutes.

With --folds, it also trains one model for each fold without that fold's photographs, and writes those to FOLDER.
The benchmark's section `cutouts` scores every photograph with the model that has not seen it.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.model import MODEL_FILE, CutOutModel, model_text
from segmenter.imaging.picture import Picture
from segmenter.networks.dense import Network
from segmenter.settings.segmentation import make_settings
from segmenter.styles.regions import analyse
from training.cutout_samples import pixel_rows, superpixel_rows, superpixel_samples
from training.cutout_scenes import all_scenes
from training.cutout_subjects import FOLDS, fold_of
from training.fitting import Rows, absolute_error, each, fit, joined

SUPERPIXEL_STAGES = 2
SUPERPIXEL_FIT = {"widths": (48, 24), "steps": 9000, "decay": 0.2, "noise": 0.15}
PIXEL_FIT = {"widths": (24, 12), "steps": 15000, "decay": 0.03, "slope": absolute_error}


class TrainingSet:
    """Every subject with its samples. Methods take the fold to leave out, or None."""

    def __init__(self) -> None:
        self.subjects = all_scenes().subjects
        untrained, settings = CutOutModel([], []), make_settings({})
        self.cutters = each(
            "Analysing", lambda one: Cutter(analyse(Picture(one.rgb, one.opacity), settings), untrained), self.subjects
        )
        # The pilot only steers the users' clicks, and sees no photograph that is ever scored.
        unscored = [i for i, subject in enumerate(self.subjects) if not subject.photo][::4]
        rows = each("Training a pilot", lambda i: self._superpixel_rows(i, self._samples(i, []), []), unscored)
        pilot = fit(joined(rows), **SUPERPIXEL_FIT | {"steps": 2500})
        self.samples = each("Playing users", lambda i: self._samples(i, [pilot]), self._members(None))

    def _members(self, fold: int | None) -> list[int]:
        return [i for i, subject in enumerate(self.subjects) if fold_of(subject.photo) != fold]

    def _samples(self, i: int, pilot: list[Network]) -> list[Any]:
        return superpixel_samples(self.subjects[i], self.cutters[i], pilot, np.random.default_rng(i))

    def _superpixel_rows(self, i: int, samples: list[Any], before: list[Network]) -> Rows:
        return superpixel_rows(samples, self.cutters[i], before, np.random.default_rng(i))

    def superpixel_networks(self, fold: int | None) -> list[Network]:
        networks: list[Network] = []
        for _ in range(SUPERPIXEL_STAGES):
            rows = [self._superpixel_rows(i, self.samples[i], networks) for i in self._members(fold)]
            networks.append(fit(joined(rows), **SUPERPIXEL_FIT))
        return networks

    def pixel_rows(self, i: int, superpixels: list[Network]) -> list[Rows]:
        self.cutters[i].model = CutOutModel(superpixels, [])
        return pixel_rows(self.subjects[i], self.cutters[i], np.random.default_rng(i))

    def models(self, folds: Sequence[int | None]) -> list[CutOutModel]:
        superpixels = dict(zip(folds, each("Training for superpixels", self.superpixel_networks, folds), strict=True))

        def rows_of(i: int) -> list[Rows]:
            return self.pixel_rows(i, superpixels.get(fold_of(self.subjects[i].photo), superpixels[None]))

        rows = each("Measuring borders", rows_of, self._members(None))

        def pixel_network(fold: int | None) -> Network:
            return fit(joined([part for i in self._members(fold) for part in rows[i]]), **PIXEL_FIT)

        return list(map(CutOutModel, superpixels.values(), each("Training for pixels", pixel_network, folds)))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--folds", type=Path, metavar="FOLDER")


def run(arguments: argparse.Namespace) -> None:
    folder = arguments.folds
    paths = {None: MODEL_FILE} | {fold: folder / f"{fold}.json" for fold in range(FOLDS) if folder}
    for path, model in zip(paths.values(), TrainingSet().models(list(paths)), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(model_text(model), encoding="utf-8")
