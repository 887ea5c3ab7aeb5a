"""The stored projects, and copies of the first that hold other jobs."""

import io
import json
import zipfile

from segmenter.project.state import Partition
from segmenter.runtime.zipping import zipped
from segmenter.settings.segmentation import make_settings
from tests.support.project import ROOT

STORED = ROOT / "tests" / "stored" / "project-1.segmenter"
STORED_2 = STORED.with_name("project-2.segmenter")
"""It has deep regions, a corrected subject with its holes filled, and the subject's palette."""
RELEASED_PARTITIONS = tuple(
    Partition(make_settings(values)) for values in ({"style": "tones", "segments": 4}, {"style": "shapes"}, {})
)
"""The jobs as the first releases started them, with no option that needs version 2."""


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def stored_document():
    return json.loads(members(STORED.read_bytes())["project.json"])


def stored_with(document):
    """Return the stored project's bytes, with another project.json."""
    return zipped(members(STORED.read_bytes()) | {"project.json": json.dumps(document)})
