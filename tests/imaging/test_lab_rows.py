import numpy as np
import pytest

from segmenter.imaging.color.cielab import to_lab
from segmenter.imaging.color.lab_rows import lab_rows


@pytest.mark.parametrize(("shape", "brightest"), [((1, 1), 255), ((37, 211), 255), ((64, 32), 30)])
def test_it_matches_the_formula(shape, brightest):
    rgb = np.random.default_rng(0).integers(0, brightest + 1, (*shape, 3), np.uint8)[::-1]
    np.testing.assert_allclose(lab_rows(rgb), to_lab(rgb), atol=0.02)
