"""Train the cut-out's networks on simulated users, and write their model.json. Deep features need PyTorch.

With --folds, it also trains one model for each fold without that fold's photographs, and writes those to FOLDER.
The benchmark's section `cutouts` scores every photograph with the model that has not seen it.
"""

import argparse
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.cutout.cutter import Cutter
from segmenter.cutout.model import CutOutModel, model_texts
from segmenter.cutout.selection.selector import SelectionModel
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import pyramid
from segmenter.networks.dense import Network
from segmenter.settings.segmentation import BASIC, DEEP, make_settings
from segmenter.styles.regions import analyse
from segmenter.styles.superpixels import working_shape
from training import token_cache
from training.cutout_borders import border_rows, wisp_rows
from training.cutout_samples import Sample, correction_samples, first_samples, rows_of, things_of
from training.cutout_scenes import all_scenes
from training.cutout_subjects import FOLDS, Subject, fold_of
from training.fitting import Rows, absolute_error, each, fit, joined

SELECTION_FIT = {"widths": (64, 24), "steps": 14000, "decay": 0.15, "noise": 0.1}
BORDER_FIT = {"widths": (32, 12), "steps": 30000, "decay": 0.03, "slope": absolute_error}
CORRECTION_STEPS = 24000
PILOT_SHARE, PILOT_STEPS = 4, 4000
"""The pilot only steers the users' corrections. It learns from one subject in so many, for so many steps."""
UNTRAINED = SelectionModel([], [], [])
Fold = int | None
"""The fold that a model has not seen, or None for the model that is shipped."""
Player = Callable[[Subject, Cutter, np.random.Generator], Iterator[Any]]


def train_heads(subjects: list[Subject]) -> dict[Fold, tuple[Network, ...]]:
    from training.cutout_head import example, train_head

    def example_of(i: int) -> Any:
        picture = Picture(subjects[i].rgb, subjects[i].opacity)
        working = pyramid(picture, working_shape(picture.shape))[0]
        return example(token_cache.tokens_of(working.rgb, working.alpha), subjects[i])

    def without(fold: Fold) -> tuple[Network, ...]:
        return train_head([one for one, of in zip(examples, subjects, strict=True) if fold_of(of.photo) != fold])

    examples, folds = each("Encoding", example_of, range(len(subjects))), [None, *range(FOLDS)]
    return dict(zip(folds, each("Training heads", without, folds), strict=True))


class TrainingSet:
    """Every subject, with its cutter in a file, since all together would take 10 GB of memory."""

    def __init__(self, subjects: list[Subject], folder: Path, folds: list[Fold]) -> None:
        self.subjects, self.folder, self.folds = subjects, folder, folds
        self.everyone = range(len(subjects))

    def analyse(self, features: str, heads: dict[Fold, tuple[Network, ...]]) -> None:
        """Each subject gets the head that has not seen it, so that later networks learn how far to trust that."""

        def work(i: int) -> None:
            subject = self.subjects[i]
            analysis = analyse(Picture(subject.rgb, subject.opacity), make_settings({"features": features}))
            cutter = Cutter(analysis, CutOutModel(UNTRAINED, [], [], heads.get(fold_of(subject.photo), ())))
            (self.folder / f"{i}.pickle").write_bytes(pickle.dumps(cutter))

        each("Analysing", work, self.everyone)

    def play(
        self, what: str, player: Player, model: SelectionModel, members: Sequence[int], border: Network | None = None
    ) -> dict[int, list[Any]]:
        def work(i: int) -> list[Any]:
            cutter = self.cutter(i, model)
            cutter.border_network = border
            return list(player(self.subjects[i], cutter, np.random.default_rng(i)))

        return dict(zip(members, each(what, work, members), strict=True))

    def cutter(self, i: int, model: SelectionModel) -> Cutter:
        cutter = pickle.loads((self.folder / f"{i}.pickle").read_bytes())
        cutter.selector.model = model
        return cutter

    def rows(self, samples: dict[int, list[Sample]], earlier: SelectionModel) -> dict[str, list[tuple[int, Rows]]]:
        """Return for each task the rows of each sample, with its subject."""

        def work(i: int) -> list[Rows | None]:
            cutter, rng = self.cutter(i, earlier), np.random.default_rng(i)
            things = things_of(self.subjects[i], cutter)
            return [
                rows_of(one, cutter, things[one.thing], earlier.first * (one.task == "first"), rng)
                for one in samples[i]
            ]

        by_task: dict[str, list[tuple[int, Rows]]] = {}
        for i, found in zip(samples, each("Measuring superpixels", work, list(samples)), strict=True):
            for sample, rows in zip(samples[i], found, strict=True):
                by_task.setdefault(sample.task, []).extend([(i, rows)] if rows else [])
        return by_task

    def fitted(self, rows: list[tuple[int, Rows]], fold: Fold, **how: Any) -> Network:
        return fit(joined([part for i, part in rows if fold_of(self.subjects[i].photo) != fold]), **how)

    def add_stage(
        self, models: dict[Fold, SelectionModel], samples: dict[int, list[Sample]], **how: Any
    ) -> dict[Fold, SelectionModel]:
        """Return the models with one more network for each task that the samples are of."""
        rows = self.rows(samples, models[None])
        jobs, grown = [(fold, task) for fold in models for task in rows], dict(models)
        networks = each("Fitting", lambda job: self.fitted(rows[job[1]], job[0], **SELECTION_FIT | how), jobs)
        for (fold, task), network in zip(jobs, networks, strict=True):
            grown[fold] = grown[fold]._replace(**{task: [*grown[fold].first, network] if task == "first" else network})
        return grown

    def first_selections(self) -> dict[Fold, SelectionModel]:
        samples = self.play("Making first marks", first_samples, UNTRAINED, self.everyone)
        return self.add_stage(self.add_stage(dict.fromkeys(self.folds, UNTRAINED), samples), samples)

    def with_corrections(self, models: dict[Fold, SelectionModel]) -> dict[Fold, SelectionModel]:
        ideal = self.play("Correcting ideally", correction_samples, models[None], self.everyone[::PILOT_SHARE])
        pilot = self.add_stage({None: models[None]}, ideal, steps=PILOT_STEPS)[None]
        samples = self.play("Correcting", correction_samples, pilot, self.everyone)
        return self.add_stage(models, samples, steps=CORRECTION_STEPS)

    def pixel_networks(self, player: Player, model: SelectionModel, border: Network) -> dict[Fold, Network]:
        found = self.play("Measuring pixels", player, model, self.everyone, border)
        rows = [(i, part) for i, parts in found.items() for part in parts]
        networks = each("Fitting", lambda fold: self.fitted(rows, fold, **BORDER_FIT), self.folds)
        return dict(zip(self.folds, networks, strict=True))


def fold_folder(folder: Path, features: str, fold: int) -> Path:
    return folder / f"{features}-{fold}"


def write(model: CutOutModel, folder: Path | None) -> None:
    for path, text in model_texts(model, folder).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--features", choices=(BASIC, DEEP), default=BASIC)
    parser.add_argument("--folds", type=Path, metavar="FOLDER")


def run(arguments: argparse.Namespace) -> None:
    features, folder = arguments.features, arguments.folds
    places = {None: None} | {fold: fold_folder(folder, features, fold) for fold in range(FOLDS) if folder}
    subjects, more_views = all_scenes()
    token_cache.use_cache()
    heads = train_heads(subjects + more_views) if features == DEEP else {}
    with tempfile.TemporaryDirectory() as cutters:
        training = TrainingSet(subjects, Path(cutters), list(places))
        training.analyse(features, heads)
        selections = training.with_corrections(training.first_selections())
        borders = training.pixel_networks(border_rows, selections[None], [])
        wisps = training.pixel_networks(wisp_rows, selections[None], borders[None])
    for fold, place in places.items():
        write(CutOutModel(selections[fold], borders[fold], wisps[fold], heads.get(fold, ())), place)
