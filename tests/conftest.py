import contextlib
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the cores that other tests need.

import numpy as np
import pytest
from PIL import Image

from segmenter.features.deep import weights
from segmenter.runtime.resources import collect_garbage_seldom
from tests.support.hub import NO_HUB, STAND_IN_FACTS, Hub
from tests.support.project import ROOT

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[weights.MIRROR_VARIABLE] = NO_HUB  # Child processes inherit it, so no test reaches the real hub.
os.environ["no_proxy"] = "127.0.0.1"  # The mock hub is reached directly.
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
def model():
    """The path of the real weights, for tests that run the encoder."""
    if not weights.is_present():
        give_up = pytest.fail if os.environ.get("SEGMENTER_REQUIRE_MODEL") else pytest.skip
        give_up(f"The model is not at {weights.path()}. Run `scripts/run download`.")
    return weights.path()


@pytest.fixture
def no_model(tmp_path_factory, monkeypatch):
    """Give this process and its children a cache with compiled code but no model. Yield where the model would go."""
    from segmenter.features.deep import encoder
    from segmenter.runtime.jit import code_folder

    compiled, cache = code_folder(), tmp_path_factory.mktemp("cache")
    (cache / "segmenter").mkdir(mode=0o700)
    with contextlib.suppress(OSError):  # Where links are not allowed, child processes compile afresh.
        (cache / "segmenter" / compiled.name).symlink_to(compiled, target_is_directory=True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    for name in ("NUMBA_CACHE_DIR", weights.FOLDER_VARIABLE):
        monkeypatch.delenv(name, raising=False)
    encoder._sessions.clear()
    yield weights.path()
    encoder._sessions.clear()


@pytest.fixture
def hub(no_model, monkeypatch):
    """No model yet, and a mock hub with a small stand-in, which this process takes for the weights but cannot run."""
    for name, value in STAND_IN_FACTS.items():
        monkeypatch.setattr(weights, name, value)
    with Hub() as server:
        monkeypatch.setenv(weights.MIRROR_VARIABLE, server.address)
        yield server


@pytest.fixture
def full_hub(model, no_model, monkeypatch):
    """No model yet, and a mock hub with the real weights."""
    with Hub(model.read_bytes()) as server:
        monkeypatch.setenv(weights.MIRROR_VARIABLE, server.address)
        yield server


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
