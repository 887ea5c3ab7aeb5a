"""The classes of a project's picture, as a result to export."""

import numpy as np

from segmenter.classes.features import ClassFeatures
from segmenter.classes.predicting import classify
from segmenter.classes.reading import read_like
from segmenter.classes.results import as_result
from segmenter.classes.training import train
from segmenter.features.deep import weights
from segmenter.project.state import Project
from segmenter.result import Segmentation
from segmenter.settings.segmentation import DEEP


def class_result(project: Project) -> Segmentation:
    """Two classes must be marked. Only a project that was saved before it had a result is classified again."""
    teaching, picture = project.state.teaching, project.picture
    if project.class_map is not None:
        return as_result(project.class_map.astype(np.int32), picture, teaching.classes, teaching.features)
    with weights.fetched_first(teaching.features == DEEP):
        trained = train(teaching.classes, [one.taught() for one in teaching.pictures], teaching.features)
        return classify(trained, ClassFeatures(read_like(picture, trained.reading), teaching.features)).result
