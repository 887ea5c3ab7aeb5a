#!/usr/bin/env python3
"""Train the cut-out's networks on simulated users, and write segmenter/cutout/model.json. It takes some minutes.

    SEGMENTER_DATA=... python scripts/train_cutout.py [--folds FOLDER]

With --folds, it also trains one model for each fold without that fold's photographs, and writes those to FOLDER.
The benchmark's section `cutouts` scores every photograph with the model that has not seen it.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["SEGMENTER_THREADS"] = "1"  # The work is shared among processes.

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from cutout_training.lessons import patch_lessons, patch_rows, pixel_rows
from cutout_training.subjects import FOLDS, all_subjects, fold_of
from fitting import Rows, absolute_error, each, fit, joined

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.network import MODEL_FILE, Model, Network, model_text
from segmenter.imaging.picture import Picture
from segmenter.settings.segmentation import make_settings
from segmenter.styles.regions import analyse

PATCH_STAGES = 2
PATCH_FIT = {"widths": (48, 24), "steps": 9000, "decay": 0.2, "noise": 0.15}
PIXEL_FIT = {"widths": (24, 12), "steps": 15000, "decay": 0.03, "slope": absolute_error}


class Course:
    """Every subject with its lessons. Methods take the fold to leave out, or None."""

    def __init__(self) -> None:
        self.subjects = all_subjects()
        untrained, settings = Model([], []), make_settings({})
        self.cutters = each(
            "Analysing", lambda one: Cutter(analyse(Picture(one.rgb, one.opacity), settings), untrained), self.subjects
        )
        # The pilot only steers the users' clicks, and sees no photograph that is ever scored.
        unscored = [i for i, subject in enumerate(self.subjects) if not subject.photo][::4]
        rows = each("Training a pilot", lambda i: self._patch_rows(i, self._lessons(i, []), []), unscored)
        pilot = fit(joined(rows), **PATCH_FIT | {"steps": 2500})
        self.lessons = each("Playing users", lambda i: self._lessons(i, [pilot]), self._members(None))

    def _members(self, fold: int | None) -> list[int]:
        return [i for i, subject in enumerate(self.subjects) if fold_of(subject.photo) != fold]

    def _lessons(self, i: int, pilot: list[Network]) -> list[Any]:
        return patch_lessons(self.subjects[i], self.cutters[i], pilot, np.random.default_rng(i))

    def _patch_rows(self, i: int, lessons: list[Any], before: list[Network]) -> Rows:
        return patch_rows(lessons, self.cutters[i], before, np.random.default_rng(i))

    def patch_networks(self, fold: int | None) -> list[Network]:
        networks: list[Network] = []
        for _ in range(PATCH_STAGES):
            rows = [self._patch_rows(i, self.lessons[i], networks) for i in self._members(fold)]
            networks.append(fit(joined(rows), **PATCH_FIT))
        return networks

    def pixel_rows(self, i: int, patches: list[Network]) -> list[Rows]:
        self.cutters[i].model = Model(patches, [])
        return pixel_rows(self.subjects[i], self.cutters[i], np.random.default_rng(i))

    def models(self, folds: Sequence[int | None]) -> list[Model]:
        patches = dict(zip(folds, each("Training for patches", self.patch_networks, folds), strict=True))

        def rows_of(i: int) -> list[Rows]:
            return self.pixel_rows(i, patches.get(fold_of(self.subjects[i].photo), patches[None]))

        rows = each("Measuring borders", rows_of, self._members(None))

        def pixel_network(fold: int | None) -> Network:
            return fit(joined([part for i in self._members(fold) for part in rows[i]]), **PIXEL_FIT)

        return list(map(Model, patches.values(), each("Training for pixels", pixel_network, folds)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folds", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folds
    cv2.setNumThreads(0)
    paths = {None: MODEL_FILE} | {fold: folder / f"{fold}.json" for fold in range(FOLDS) if folder}
    for path, model in zip(paths.values(), Course().models(list(paths)), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(model_text(model), encoding="utf-8")


if __name__ == "__main__":
    main()
