"""Give each pixel of a picture its class."""

from typing import NamedTuple

import numpy as np

from segmenter.classes.bands import check_alike, reading_of
from segmenter.classes.features import ClassFeatures
from segmenter.classes.results import as_result
from segmenter.classes.trained import Trained
from segmenter.imaging.pyramid import opacity, shrink
from segmenter.labels.borders import resample
from segmenter.result import Segmentation


class Preview(NamedTuple):
    """At most about half a megapixel, in the picture's proportions."""

    labels: np.ndarray  # uint8: the class from 1, or 0 where the picture is transparent
    doubt: np.ndarray  # uint8: 0 where one class is certain, and 255 where the best two are tied


class Classified(NamedTuple):
    result: Segmentation
    doubt: float  # the mean over the picture, from 0 to 1


def preview(trained: Trained, features: ClassFeatures) -> Preview:
    """Quick at any size, once the features are prepared. A picture with other bands is refused."""
    picture = features.picture
    check_alike(str(picture.path or "The picture"), reading_of(picture), trained.reading)
    costs = np.dstack([np.linalg.norm(features.small - mean, axis=2) for mean in trained.weights])
    best = np.sort(costs, axis=2)
    labels = (costs.argmin(axis=2) + 1) * (opacity(shrink(picture, costs.shape[:2])) > 0)
    return Preview(labels.astype(np.uint8), (255 * np.exp((best[..., 0] - best[..., 1]) / 8)).astype(np.uint8))


def classify(trained: Trained, features: ClassFeatures) -> Classified:
    """At full size, which takes seconds for a large picture. It reports progress, and so can be cancelled."""
    small, picture = preview(trained, features), features.picture
    labels = resample(small.labels.astype(np.int32), picture.shape) * (opacity(picture) > 0)
    return Classified(as_result(labels, picture, trained.classes, trained.kind), float(small.doubt.mean() / 255))
