"""The slow work of teaching and finding classes."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from segmenter.classes import predicting
from segmenter.classes.bands import Reading, check_alike, reading_of
from segmenter.classes.classifier import Classifier
from segmenter.classes.features import ClassFeatures
from segmenter.classes.file import encode_classifier, read_classifier
from segmenter.classes.reading import read_like, refitted, relevelled
from segmenter.classes.results import as_result
from segmenter.classes.samples import take_samples
from segmenter.classes.trained import Trained
from segmenter.classes.training import check_marked, train
from segmenter.errors import SegmenterError
from segmenter.export.pictures import overlay
from segmenter.export.png import png
from segmenter.imaging.picture import Picture
from segmenter.project.teaching import MarkedPicture
from segmenter.result import Segmentation, origin_of
from segmenter.settings.palette import Named

__all__ = ["ClassFeatures", "Classifier", "check_marked", "encode_classifier", "read_classifier", "train"]


class Preview(NamedTuple):
    labels: np.ndarray
    doubt: np.ndarray
    areas: np.ndarray


def read_again(marked: MarkedPicture) -> Picture:
    """Return the picture that its samples were taken from."""
    assert marked.path and marked.samples
    picture = read_like(marked.path, marked.samples.reading)
    if picture.shape != marked.shape:
        raise SegmenterError(f"{marked.path} has changed size, so its strokes no longer fit it.")
    return picture


def as_taught(picture: Picture, taught: Reading | None) -> Picture:
    """Return a picture on show as the classes must see it. Without `taught`, it is the first."""
    if taught is None:
        return refitted(picture, picture.stretched, picture.bands)
    picture = relevelled(picture, taught)
    check_alike(str(picture.path or "The picture"), reading_of(picture), taught)
    return picture


def sampled(marked: MarkedPicture, features: ClassFeatures, fingerprint: int | None) -> MarkedPicture:
    return marked.with_samples(take_samples(features, marked.marks(), marked.name), fingerprint)


def renamed(trained: Trained, classes: tuple[Named, ...]) -> Trained:
    return dataclasses.replace(trained, classes=classes)


def preview(trained: Trained, features: ClassFeatures) -> Preview:
    labels, doubt = predicting.preview(trained, features)
    return Preview(labels, doubt, np.bincount(labels.ravel(), minlength=len(trained.classes) + 1)[1:])


def classified(trained: Trained, features: ClassFeatures) -> Segmentation:
    return predicting.classify(trained, features).result


def result_of(labels: np.ndarray, picture: Picture, classes: Sequence[Named], kind: str) -> Segmentation:
    return as_result(labels.astype(np.int32, copy=False), picture, classes, kind)


def overlay_png(result: Segmentation, tint: float) -> bytes:
    """`tint` is how much each class's colour covers the picture, from 0 to 1."""
    picture = origin_of(result).picture
    return png(overlay(result.labels, result.colors, picture, tint), picture.dpi)
