"""The cut-out's trained networks, from `scripts/train.py cutout`. Basic and deep features each have their own."""

import functools
from pathlib import Path
from typing import NamedTuple

from segmenter.cutout.matting.band import BAND_FEATURES
from segmenter.cutout.matting.wisps import WISP_FEATURES
from segmenter.cutout.selection.correcting import correction_names
from segmenter.cutout.selection.features import SelectionFeatures
from segmenter.cutout.selection.selector import SelectionModel
from segmenter.networks.dense import Network
from segmenter.networks.files import Inputs, Weights, read_weights, weights_text
from segmenter.settings.segmentation import BASIC, DEEP

FOLDERS = {BASIC: Path(__file__).parent, DEEP: Path(__file__).with_name("deep")}
DIGITS = 4


class CutOutModel(NamedTuple):
    selection: SelectionModel
    border: Network
    wisps: Network
    head: tuple[Network, ...] = ()  # with deep features: see `deep/head.py`


def inputs_of(kind: type[SelectionFeatures]) -> Inputs:
    """Name the inputs of each network but the head, in the order of `CutOutModel`."""
    return {
        "first selection": kind.mark_names(),
        "second selection": kind.mark_names() + kind.AGREEMENT,
        "adding": correction_names(kind),
        "removing": correction_names(kind),
        "border": BAND_FEATURES + kind.GUIDES,
        "wisps": WISP_FEATURES,
    }


def files_of(features: str, folder: Path | None = None) -> dict[Path, Inputs]:
    """Return each file of a model, with the inputs of its networks. By default it is the model that is shipped."""
    folder = folder or FOLDERS[features]
    if features == BASIC:
        return {folder / "model.json": inputs_of(SelectionFeatures)}
    from segmenter.cutout.deep.features import DeepFeatures
    from segmenter.cutout.deep.head import HEAD_INPUTS

    return {folder / "model.json": inputs_of(DeepFeatures), folder / "head.json": HEAD_INPUTS}


@functools.cache
def load_model(features: str, folder: Path | None = None) -> CutOutModel:
    files = files_of(features, folder)
    stages = {name: stage for file in files.items() for name, stage in read_weights(*file).stages.items()}
    first, second, adding, removing, border, wisps, *head = (stages[name][0] for one in files.values() for name in one)
    return CutOutModel(SelectionModel([first, second], adding, removing), border, wisps, tuple(head))


def model_texts(model: CutOutModel, folder: Path | None = None) -> dict[Path, str]:
    """Return the files that `load_model` reads."""
    first, adding, removing = model.selection
    networks = iter([*first, adding, removing, model.border, model.wisps, *model.head])
    return {
        path: weights_text(Weights({name: [next(networks)] for name in inputs}, {}), inputs, DIGITS)
        for path, inputs in files_of(DEEP if model.head else BASIC, folder).items()
    }
