"""Other programs' methods, each at the one setting at which it is both scored and timed.

Those of requirements/peers.txt are imported when called, so that a section needs only its own.
"""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from scoring.classes import Classify, Labelled
from scoring.cutouts import DROP, KEEP, Select
from skimage import feature, segmentation
from sklearn.ensemble import RandomForestClassifier


def opencv(rgb: np.ndarray) -> np.ndarray:
    return cv2.pyrMeanShiftFiltering(rgb, 10, 20)


def felzenszwalb(rgb: np.ndarray) -> np.ndarray:
    return segmentation.felzenszwalb(rgb, scale=600, sigma=0.8, min_size=1000)


def grabcut(rgb: np.ndarray) -> Select:
    """OpenCV's GrabCut, for three rounds. Until there is a drop mark, the frame stands for the background."""

    def select(marks: np.ndarray) -> np.ndarray:
        to_keep, to_drop = (
            cv2.distanceTransform((marks != kind).astype(np.uint8), cv2.DIST_L2, 3) for kind in (KEEP, DROP)
        )
        rows, columns = np.indices(marks.shape)
        to_frame = np.minimum(np.minimum(rows, rows[::-1]), np.minimum(columns, columns[:, ::-1]))
        boxed = KEEP not in marks
        likely = boxed | (to_keep < np.minimum(to_drop, to_frame))
        state = np.where(likely, cv2.GC_PR_FGD, cv2.GC_PR_BGD).astype(np.uint8)
        state[marks == KEEP], state[marks == DROP] = cv2.GC_FGD, cv2.GC_BGD
        cv2.setRNGSeed(0)
        cv2.grabCut(rgb, state, None, None, None, 3, cv2.GC_INIT_WITH_MASK)
        parts = cv2.connectedComponents(state & 1)[1]
        return parts > 0 if boxed else np.isin(parts, parts[marks == KEEP])

    return select


def closed_form_matte(rgb: np.ndarray, marks: np.ndarray) -> np.ndarray:
    from pymatting import estimate_alpha_cf

    return estimate_alpha_cf(rgb / 255, np.choose(marks, [0.5, 1, 0]))


def vtracer(picture: Path) -> str:
    from vtracer import convert_image_to_svg_py

    convert_image_to_svg_py(str(picture), str(picture.with_suffix(".svg")))
    return picture.with_suffix(".svg").read_text("utf-8")


def dinov2(weights: Path) -> Callable[[np.ndarray], object]:
    """`transformers`' own model on PyTorch, for pixels that are scaled already. Needs requirements/torch.txt."""
    import torch
    import transformers

    config = transformers.Dinov2Config(hidden_size=384, num_attention_heads=6, image_size=518)
    model = transformers.Dinov2Model.from_pretrained(weights.parent, config=config).eval()
    return torch.inference_mode()(lambda pixels: model(torch.from_numpy(pixels).permute(2, 0, 1)[None]))


def random_forest(examples: list[Labelled]) -> Classify:
    """scikit-image's trainable segmentation: a forest on filters, as in ilastik and Weka."""

    def features(rgb: np.ndarray) -> np.ndarray:
        return feature.multiscale_basic_features(rgb, sigma_min=0.5, sigma_max=16, channel_axis=-1)

    rows = np.vstack([features(rgb)[marks > 0] for rgb, marks in examples])
    classes = np.hstack([marks[marks > 0] for _, marks in examples])
    forest = RandomForestClassifier(50, n_jobs=-1, random_state=0).fit(rows, classes)
    return lambda rgb: forest.predict(features(rgb).reshape(-1, rows.shape[1])).reshape(rgb.shape[:2])
