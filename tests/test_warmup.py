import subprocess
import sys

from tests.support.project import ROOT

CHECK = """
import gc, tempfile, warnings
import numba, numpy as np, segmenter
from segmenter import warmup
from segmenter.features.deep import weights
from segmenter.settings.methods import METHODS

def compiled():
    kernels = (one for one in gc.get_objects() if isinstance(one, numba.core.dispatcher.Dispatcher))
    called = (one for one in kernels if not one.targetoptions.get("forceinline"))
    return {(one.py_func.__name__, signature) for one in called for signature in one.signatures}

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
