"""The classifier file. docs/formats.md describes it."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np

from segmenter.classes.samples import decode_samples, encode_samples
from segmenter.classes.trained import Trained
from segmenter.errors import SegmenterError, reason
from segmenter.runtime.zipping import zipped
from segmenter.settings.palette import Named


def encode_classifier(trained: Trained) -> bytes:
    """The same classifier gives the same bytes."""
    document = [[one.text for one in trained.classes], trained.kind, trained.weights.tolist()]
    samples = {f"{place}.samples": encode_samples(picture) for place, picture in enumerate(trained.pictures)}
    return zipped({"classifier.json": json.dumps(document)} | samples)


def read_classifier(path: Path) -> Trained:
    try:
        archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
        classes, kind, weights = json.loads(archive.read("classifier.json"))
        pictures = tuple(decode_samples(archive.read(name)) for name in archive.namelist()[1:])
        return Trained(tuple(map(Named.from_text, classes)), kind, pictures[0].reading, pictures, np.array(weights))
    except Exception as error:
        raise SegmenterError(f"{path} is a damaged classifier ({reason(error)}). Copy it again.") from None
