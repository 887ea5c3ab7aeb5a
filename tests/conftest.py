import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the cores that other tests need.

import numpy as np
import pytest
from PIL import Image

from segmenter.runtime.resources import collect_garbage_seldom
from tests.support.project import ROOT

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
sys.path.append(str(ROOT / "scripts"))  # For the scorers.
collect_garbage_seldom()
collect_ignore = ["test_properties.py"]
"""test_bounds.py runs it. Named on the command line, it runs by itself."""


def pytest_collection_modifyitems(items):
    """These two compile every kernel, with and without bounds checks. If they go first, no other test compiles."""
    items.sort(key=lambda item: item.path.name not in ("test_bounds.py", "test_warmup.py"))


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("SEGMENTER_DATA"):
        pytest.skip("SEGMENTER_DATA does not name the folder of outside data")
    return Path(os.environ["SEGMENTER_DATA"]).resolve()


@pytest.fixture(scope="session")
def photo():
    return np.array(Image.open(ROOT / "sample_images" / "coffee.jpg").resize((210, 140), Image.Resampling.LANCZOS))


@pytest.fixture
def photo_file(photo, tmp_path):
    Image.fromarray(photo).save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


@pytest.fixture
def cli():
    """Run the command in this process."""
    from typer.testing import CliRunner

    from segmenter.cli import app

    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
