"""Give each pixel of a picture its class."""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.classes.bands import check_alike, reading_of
from segmenter.classes.deciding import Decision, decide, vote
from segmenter.classes.features import ClassFeatures
from segmenter.classes.logits import prior_shift, token_logits, units
from segmenter.classes.planes import Shape
from segmenter.classes.results import as_result
from segmenter.classes.scales import PREVIEW_PIXELS, sharpness, side_of, with_pixels
from segmenter.classes.trained import Trained
from segmenter.imaging.parts import resized_nearest
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import pyramid
from segmenter.labels.borders import enlarge, resample
from segmenter.result import Segmentation
from segmenter.runtime import progress
from segmenter.settings.segmentation import DEEP

LIKE_SIZE = 1.5
"""A picture whose side is within this factor of a taught one's is classified as it is."""
LARGEST_ENLARGED_SIDE = 2000
CLEARLY_NEARER = 0.05
"""In units of `sharpness`."""


class Preview(NamedTuple):
    """At most about half a megapixel, in the picture's proportions."""

    labels: np.ndarray  # uint8: the class from 1, or 0 where the picture is transparent
    doubt: np.ndarray  # uint8: 0 where one class is certain, and 255 where the best two are tied


class Classified(NamedTuple):
    result: Segmentation
    doubt: float  # the mean over the picture, from 0 to 1


def working_shape(trained: Trained, features: ClassFeatures) -> Shape:
    """Return the size at which a picture looks most like the taught ones: its own, or that of the nearest of them.

    A larger picture may show the same view with more pixels, or a wider view with the same. Sharpness tells which.
    """
    own = features.picture.shape
    scale = min((taught.side / side_of(own) for taught in trained.pictures), key=lambda scale: max(scale, 1 / scale))
    scale = min(scale, max(1, LARGEST_ENLARGED_SIDE / side_of(own)))
    if 1 / LIKE_SIZE <= scale <= LIKE_SIZE:
        return own
    scaled = max(1, round(own[0] * scale)), max(1, round(own[1] * scale))
    taught = np.mean([taught.sharpness for taught in trained.pictures])
    own_gap, scaled_gap = (abs(sharpness(features.rgb(shape)) - taught) for shape in (own, scaled))
    return scaled if scaled_gap + CLEARLY_NEARER < own_gap else own


def _decided(trained: Trained, features: ClassFeatures, *, whole: bool) -> Decision:
    """Return classes from 1 at the working size, or at that of its preview."""
    picture, weights = features.picture, trained.weights
    check_alike(str(picture.path or "The picture"), reading_of(picture), trained.reading)
    with progress.stage(0, 0.4, "Looking at the picture"):
        from_tokens = token_logits(weights, features.tokens() if trained.kind == DEEP else None)
        scales = features.scales(working_shape(trained, features))
        stacks = scales.whole() if whole else scales.preview()
        from_tokens = from_tokens + prior_shift(weights, scales, from_tokens, picture.alpha)[:, None]
    with progress.stage(0.4, 0.8, "Classifying"):
        votes = vote(units(weights, stacks, from_tokens), weights, stacks[0])
    with progress.stage(0.8, 1, "Smoothing"):
        places, doubt = decide(votes, stacks[0])
    return Decision(cv2.LUT(places, np.resize(weights.numbers, 256)), doubt)


def preview(trained: Trained, features: ClassFeatures) -> Preview:
    """Quick at any size, once the features are prepared. A picture with other bands is refused."""
    picture = features.picture
    shape = with_pixels(picture.shape, PREVIEW_PIXELS)
    labels, doubt = (resized_nearest(plane, shape) for plane in _decided(trained, features, whole=False))
    visible = True if picture.alpha is None else resized_nearest(picture.alpha, shape) > 0
    return Preview(labels * visible, doubt * visible)


def _at_full_size(labels: np.ndarray, picture: Picture, count: int) -> np.ndarray:
    """Return int32 labels, with 0 where the picture is transparent."""
    full = labels.astype(np.int32)
    if labels.size < picture.shape[0] * picture.shape[1]:
        return enlarge(full, pyramid(picture, (len(labels), labels.shape[1])), count + 1)
    if labels.shape != picture.shape:
        full = resample(full, picture.shape)
    if picture.alpha is not None:
        full *= picture.alpha > 0
    return full


def classify(trained: Trained, features: ClassFeatures) -> Classified:
    """At full size, which takes seconds for a large picture. It reports progress, and so can be cancelled."""
    picture = features.picture
    with progress.stage(0, 0.9):
        labels, doubt = _decided(trained, features, whole=True)
    visible = None if picture.alpha is None else resized_nearest(picture.alpha, (len(doubt), doubt.shape[1]))
    result = as_result(_at_full_size(labels, picture, len(trained.classes)), picture, trained.classes, trained.kind)
    return Classified(result, cv2.mean(doubt, visible)[0] / 255)
