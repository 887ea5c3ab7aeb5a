import io

import numpy as np
import pytest
from PIL import Image

from segmenter.export.png import painted_png


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (33, 1), (21, 50)])
@pytest.mark.parametrize(("columns", "kind"), [((), np.uint16), ((3,), np.uint8)])
def test_a_painted_png_shows_the_table_at_each_label(shape, columns, kind):
    rng = np.random.default_rng(0)
    labels = (rng.random(shape) < 0.2).cumsum(axis=0).astype(np.int32)
    table = rng.integers(0, np.iinfo(kind).max, (labels.max() + 1, *columns), kind)
    assert np.array_equal(Image.open(io.BytesIO(painted_png(labels, table))), table[labels])
