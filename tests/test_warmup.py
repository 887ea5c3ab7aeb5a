import os
import subprocess
import sys

import pytest

from segmenter.runtime import spare_cores
from segmenter.runtime.kernel_list import read_rows
from tests.support.project import ROOT

CHECK = """
import gc, tempfile, warnings
import numpy as np, segmenter
from segmenter import warmup
from segmenter.features.deep import weights
from segmenter.runtime.jit import Kernel
from segmenter.settings.methods import METHODS

def compiled():
    kernels = [one for one in gc.get_objects() if type(one) is Kernel]
    return {(one.py_func.__name__, signature) for one in kernels for signature in one.dispatcher.signatures}

warmup.compile_all()
before = compiled()
warnings.simplefilter("ignore")
photo = segmenter.load_image("sample_images/coffee.jpg").rgb[::4, ::4]
for image in (photo, np.dstack([photo, photo[..., 0]]), photo // 128 * 255):
    for style in ("regions", "poster", "tones", "shapes"):
        segmenter.save_result(segmenter.segment(image, style=style).cut(3), tempfile.mkdtemp(), exports="all")
    segmenter.segment(image, style="tones", segments=3, simplify=0.5)
    segmenter.segment(image, style="shapes", emphasis=True)
    segmenter.extract_palette(image, trim=True).label_map(image)
    segmenter.cut_out(image, box=(15, 3, 110, 95)).rgba
    marks = (np.arange(photo[..., 0].size) % 9 % 3).reshape(photo.shape[:2])
    classifier = segmenter.teach([(image, marks)], features="deep" if weights.is_present() else "basic")
    for factor in (1, 7):
        classifier.classify(image.repeat(factor, axis=0).repeat(factor, axis=1))
    if weights.is_present():
        segmenter.segment(image, features="deep")
        segmenter.cut_out(image, subject=True, drop=[(70, 50)], keep=[(5, 5)])
large = photo.repeat(7, axis=0).repeat(7, axis=1)
for style in ("regions", "poster", "shapes"):
    segmenter.segment(large, style=style)
for method in METHODS:
    segmenter.segment(photo[::3, ::3], method=method, range_bandwidth="auto")
assert compiled() == before, compiled() - before
"""


def test_after_the_warm_up_nothing_is_left_to_compile(tmp_path):
    code = f"import tempfile; tempfile.tempdir = {str(tmp_path)!r}\n{CHECK}"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr


def test_the_list_of_kernels_is_up_to_date():
    code = "import list_kernels as it; assert it.PATH.read_text() == it.as_text(it.called_kernels())"
    environment = os.environ | {"PYTHONPATH": str(ROOT / "scripts")}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, f"Run scripts/list_kernels.py.\n{done.stderr}"
    assert {job for row in read_rows() for job in row.jobs} == set(spare_cores.JOBS)


def test_another_process_compiles_one_job_and_nothing_else(tmp_path):
    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-m", *arguments], env=environment, capture_output=True, text=True)

    assert run("segmenter.warmup", "--back-from", "0.5", "flatten").returncode == 0
    assert len(list(tmp_path.rglob("*.nbc"))) == sum("flatten" in row.jobs for row in read_rows())
    assert not list(tmp_path.rglob("complete-*"))
    done = run("segmenter", "flatten", ROOT / "sample_images" / "coffee.jpg", "-o", tmp_path / "flat.png")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("threads", "expected"), [("1", 0), ("2", 1), ("64", spare_cores.MOST_PROCESSES)])
def test_spare_cores_start_only_when_needed_and_end_with_the_command(monkeypatch, threads, expected):
    started = []

    def start(jobs, share):
        started.append(subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE))
        return started[-1]

    monkeypatch.setenv("SEGMENTER_THREADS", threads)
    monkeypatch.setattr(spare_cores, "_start", start)
    with pytest.raises(KeyboardInterrupt), spare_cores.compiling_if_needed(["palette"]):
        assert not started
        spare_cores.on_compiling.pop()()
        raise KeyboardInterrupt
    assert [process.poll() is not None for process in started] == [True] * expected
    for process in started:
        process.stdin.close()
