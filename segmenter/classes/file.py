"""The classifier file: a ZIP archive of JSON and bare numbers, so nothing in it is ever run. See docs/formats.md.

It holds the weights, so that it classifies alike whatever becomes of training, and the samples, to be taught further.
"""

import json
import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from segmenter.classes.layout import CHANNELS, FILTERS, HIDDEN, MOST_PICTURES
from segmenter.classes.samples import LARGEST_SAMPLES, encode_samples, read_samples
from segmenter.classes.storing import joined, parted
from segmenter.classes.trained import Trained, Weights
from segmenter.errors import SegmenterError
from segmenter.runtime.archive import Archive, opened
from segmenter.runtime.zipping import zipped
from segmenter.settings.classes import checked_classes
from segmenter.settings.segmentation import DEEP, FEATURES
from segmenter.settings.stored import check_version, named_colors, need, typed

FORMAT_VERSION = 1
MEDIA_TYPE = b"application/vnd.segmenter.classes"
DOCUMENT, WEIGHTS, SAMPLES = "classifier.json", "weights", "samples"
LARGEST_DOCUMENT, LARGEST_WEIGHTS = 2**20, 2**21
LARGEST_FILE = LARGEST_DOCUMENT + LARGEST_WEIGHTS + MOST_PICTURES * LARGEST_SAMPLES
"""In bytes."""
_START = re.compile(rb"PK\x03\x04.{26}mimetype" + re.escape(MEDIA_TYPE), re.DOTALL)
_START_BYTES = 128


def encode_classifier(trained: Trained) -> bytes:
    """The same classifier gives the same bytes."""
    samples = list(map(encode_samples, trained.pictures))
    document = {
        "format_version": FORMAT_VERSION,
        "classes": [one.text for one in trained.classes],
        "features": trained.kind,
        "sample_bytes": list(map(len, samples)),
    }
    members = {DOCUMENT: json.dumps(document).encode(), WEIGHTS: joined(trained.weights), SAMPLES: b"".join(samples)}
    return zipped({"mimetype": MEDIA_TYPE} | members)


def _weights(content: bytes, numbers: list[int], kind: str) -> Weights:
    count, units = len(numbers), HIDDEN + len(numbers)
    channels = CHANNELS if kind == DEEP else 0
    shapes = (count,), (count,), (2, len(FILTERS)), (units, len(FILTERS)), (units,), (count, HIDDEN), (count, channels)
    weights = Weights(*parted(content, [("u1", (count,)), *(("<f4", shape) for shape in shapes)], "its weights"))
    need(weights.numbers.tolist() == numbers and np.all(weights.shares > 0), "its weights")
    return weights


def _trained(archive: Archive, document: dict[str, Any]) -> Trained:
    classes = checked_classes(named_colors(document["classes"]))
    kind = FEATURES.check(typed(document["features"], str, "its features"))
    pictures = read_samples(archive, SAMPLES, typed(document["sample_bytes"], list, "its samples"))
    need(all(one.marked and (kind != DEEP or one.kind == DEEP) for one in pictures), "its samples")
    numbers = sorted({number for one in pictures for number in one.marked})
    need(len(numbers) > 1 and numbers[-1] <= len(classes), "its classes")
    return Trained(classes, kind, pictures, _weights(archive.read(WEIGHTS, LARGEST_WEIGHTS), numbers, kind))


def _read(file: BinaryIO, path: Path) -> Trained:
    if not _START.match(file.read(_START_BYTES)):
        raise SegmenterError(
            f"{path} is not a Segmenter classifier, or is damaged. Choose one that 'segmenter teach' or the app saved."
        )
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise SegmenterError(f"{path} is {size / 1e9:.1f} GB, larger than any classifier. Copy it, or teach it again.")
    archive = Archive(file)
    document = json.loads(archive.read(DOCUMENT, LARGEST_DOCUMENT))
    check_version(document, FORMAT_VERSION, path)
    return _trained(archive, document)


def read_classifier(path: Path) -> Trained:
    with opened(path, "classifier", "Copy it again, or teach it again.") as file:
        return _read(file, path)
