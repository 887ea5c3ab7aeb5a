"""The file that holds trained networks: JSON, with a line for each unit.

    {"version": 1, "constants": {NAME: NUMBER}, "stages": {NAME: {"inputs": [NAME], "networks": [[LAYER]]}}}

A stage is one network, or an ensemble with the same inputs. A layer is a list of units, each with its bias last.
"""

import json
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.networks.dense import Network

VERSION = 1
DIGITS = 6
Inputs = Mapping[str, Sequence[str]]
"""For each stage, the names of the features that the code gives it, in order."""


class Weights(NamedTuple):
    stages: dict[str, list[Network]]
    constants: dict[str, float]  # tuned together with the networks


def _mismatch(stored: dict, inputs: Inputs) -> str | None:
    """Say how a file's networks differ from those that the code needs, if they do."""
    if stored["version"] != VERSION:
        return f"it has version {stored['version']} of the format, and not {VERSION}"
    if set(stored["stages"]) != set(inputs):
        return f"its stages are {sorted(stored['stages'])}, and not {sorted(inputs)}"
    for name, stage in stored["stages"].items():
        for place, (theirs, ours) in enumerate(zip_longest(stage["inputs"], inputs[name]), 1):
            if theirs != ours:
                return f"input {place} of the stage {name!r} is {theirs!r}, and not {ours!r}"
        for network in stage["networks"]:
            widths = [len(stage["inputs"]), *map(len, network)]
            if [np.shape(layer)[1] - 1 for layer in network] != widths[:-1]:
                return f"the layers of the stage {name!r} do not fit together"
    return None


def read_weights(path: Path, inputs: Inputs) -> Weights:
    """Read a file, and check that its networks were trained on these very inputs."""
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        problem = _mismatch(stored, inputs)
    except (OSError, ValueError, LookupError, TypeError) as error:
        problem = f"it is missing or damaged ({error})"
    if problem:
        raise SegmenterError(
            f"The trained networks in {path} cannot be used: {problem}. "
            "Install Segmenter again, or run scripts/train.py if you changed its features."
        )
    stages = {
        name: [[np.array(layer, np.float32) for layer in network] for network in stage["networks"]]
        for name, stage in stored["stages"].items()
    }
    return Weights(stages, stored["constants"])


def weights_text(weights: Weights, inputs: Inputs, digits: int = DIGITS) -> str:
    """Return what `read_weights` reads."""

    def rounded(network: Network) -> list[list[list[float]]]:
        return [[[float(f"{weight:.{digits}g}") for weight in unit] for unit in layer] for layer in network]

    stages = {
        name: {"inputs": list(inputs[name]), "networks": list(map(rounded, networks))}
        for name, networks in weights.stages.items()
    }
    text = json.dumps({"version": VERSION, "constants": weights.constants, "stages": stages}, separators=(",", ":"))
    return text.replace("],", "],\n") + "\n"
