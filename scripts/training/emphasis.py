"""Train the logistic regressions that find the subject and faces among the encoder's tokens. It takes a minute.

The subject learns from the people's masks of `subjects/train`. The faces learn from the model-labelled ellipses below.
"""

import argparse

import cv2
import numpy as np
from scoring import subjects
from scoring.files import data, read
from sklearn.linear_model import LogisticRegression

from segmenter.emphasis.by_tokens import INPUTS, MODEL_FILE, channels
from segmenter.networks.files import Weights, weights_text
from training.token_cache import tokens_of

# fmt: off
FACES = {
    "0012": [(70, 66, 4, 3)], "0032": [(53, 41, 7, 12)], "0037": [], "0052": [(50, 14, 6, 8)],
    "0057": [(43, 30, 10, 14)], "0059": [(62, 56, 12, 14)], "0074": [(55, 65, 19, 19)], "0099": [(52, 37, 23, 23)],
    "0117": [(39, 31, 8, 7)], "0132": [], "0152": [(49, 42, 5, 6)], "0172": [(60, 30, 5, 14)],
    "0192": [(71, 34, 9, 6)], "0212": [(33, 48, 17, 20)], "0232": [(38, 46, 13, 16)],
    "0252": [(30, 32, 4, 4), (47, 58, 6, 4)], "0272": [(49, 39, 9, 10)], "0292": [],
    "0312": [(73, 30, 8, 8), (48, 41, 6, 5)], "0332": [], "0352": [(55, 20, 7, 7)], "0372": [],
    "0392": [(64, 50, 6, 11)], "0412": [], "0432": [(58, 33, 10, 12)], "0514": [(66, 32, 15, 19)],
    "0609": [(42, 26, 9, 14)], "0734": [(42, 18, 5, 9)], "0788": [(49, 23, 11, 9)],
}
"""Every face in some photographs of `subjects/train`: its centre and its radii, in percent of the width and height."""
# fmt: on
PHOTOGRAPHS, TOKENS = np.s_[::2], np.s_[::3]
GROUND_TOKENS = np.s_[::4]
"""So many of the grounds' tokens are added as examples of what is no face."""
INVERSE_PENALTY, FACE_WEIGHT = 0.003, 4
DIGITS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def _samples(rgb: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    grid = channels(tokens_of(rgb))
    shares = cv2.resize(mask.astype(np.float32), grid.shape[1::-1], interpolation=cv2.INTER_AREA)
    return grid.reshape(-1, grid.shape[2]).astype(np.float32), shares.ravel() > 0.5


def _face_samples(name: str) -> tuple[np.ndarray, np.ndarray]:
    mask = np.zeros((100, 100), np.uint8)
    for x, y, *radii in FACES[name]:
        cv2.ellipse(mask, (x, y), radii, 0, 0, 360, 1, -1)
    return _samples(read(data() / "subjects" / "train" / "images" / f"{name}.jpg"), mask)


def _unit(rows: np.ndarray, truth: np.ndarray, weight: float = 1) -> np.ndarray:
    model = LogisticRegression(C=INVERSE_PENALTY, class_weight={0: 1, 1: weight}, max_iter=300).fit(rows, truth)
    return np.append(model.coef_, model.intercept_)


def run(arguments: argparse.Namespace) -> None:
    photographs = (_samples(*case) for case in subjects.cases("train", PHOTOGRAPHS))
    rows, is_subject = (np.concatenate([part[TOKENS] for part in parts]) for parts in zip(*photographs, strict=True))
    face_rows, is_face = map(np.concatenate, zip(*map(_face_samples, FACES), strict=True))
    ground = rows[~is_subject][GROUND_TOKENS]
    face = _unit(np.vstack([face_rows, ground]), np.pad(is_face, (0, len(ground))), FACE_WEIGHT)
    stages = {name: [[np.array([_unit(rows, is_subject), face])]] for name in INPUTS}
    MODEL_FILE.write_text(weights_text(Weights(stages, {}), INPUTS, DIGITS), encoding="utf-8")
