import numpy as np

from segmenter.imaging.color.cielab import image_to_lab
from segmenter.modes.clustering import Clustering
from segmenter.styles import true_modes
from tests.support import plain


def test_modes_end_where_plain_mean_shift_on_the_pixels_does(photo, monkeypatch):
    monkeypatch.setattr(true_modes, "MOST_CHECKED", 30)
    lab, bandwidth = image_to_lab(photo[::5, ::5].copy()), np.array([0.2, 0.2, 10, 10, 10])
    rows, columns = (np.indices(lab.shape[:2]) + 0.5) / lab.shape[1]
    pixels = np.dstack([columns, rows, lab]).reshape(-1, 5)
    starts = pixels[::35][:32]
    given = Clustering(np.arange(32), starts, np.ones(32), 0, ())
    found = true_modes.checked(
        given, *true_modes.fine_density(lab, np.full(lab.shape[:2], 255, np.uint8), bandwidth, 5)
    )
    ends = starts[:30] / bandwidth
    for _ in range(400):
        ends = plain.mean_shift_step(ends, pixels / bandwidth, 1.0, 1.0)[0]
    np.testing.assert_allclose(found.modes[found.labels[:30]] / bandwidth, ends, atol=0.05)
    np.testing.assert_array_equal(found.modes[found.labels[30:]], starts[30:])
    assert found.weights.tolist() == sorted(np.bincount(found.labels), reverse=True)
    assert len(found.modes) < 12
