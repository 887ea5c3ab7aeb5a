import cv2
import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.palette.trimming import find_trim
from tests.support.palettes import colors
from tests.support.project import ROOT
from tests.support.scenes import jpeg, matted, noisy, stripes

CREAM, WALNUT, WHITE, BLACK = (228, 220, 196), (60, 36, 22), (250, 250, 250), (8, 8, 8)


@pytest.fixture(scope="module", params=["coffee", "rocket", "harbour"])
def art(request):
    return np.array(Image.open(ROOT / "sample_images" / f"{request.param}.jpg").resize((540, 360)))


def askew(image):
    turn = cv2.getRotationMatrix2D((image.shape[1] / 2, image.shape[0] / 2), 2.5, 1)
    return cv2.warpAffine(image, turn, image.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


@pytest.mark.parametrize(
    ("layers", "move"),
    [
        ([((170, 200, 190), 60)], None),
        ([(WHITE, 50), (WALNUT, 25)], None),
        ([(WHITE, (0, 150, 0, 200))], None),
        ([(WHITE, (70, 70, 0, 0))], None),
        ([(WHITE, 8)], None),
        ([(WHITE, 70)], askew),
    ],
    ids=["mat", "mat and frame", "corner of a bed", "bars", "thin", "askew"],
)
def test_a_plain_surround_is_left_out(art, layers, move):
    image, truth = art, np.full_like(art, 255)
    for color, widths in layers:
        image, truth = matted(image, color, widths), matted(truth, (0, 0, 0), widths)
    image, truth = (move(image), move(truth)) if move else (image, truth)
    inside = find_trim(segmenter.Picture(jpeg(noisy(image, 2), 88))).inside
    assert (truth[inside] < 128).mean() < 0.001
    assert inside[truth[..., 0] > 128].mean() > 0.94


def test_a_plain_sky_or_a_dark_ground_stays(art):
    oval = cv2.ellipse(np.zeros(art.shape[:2], np.uint8), (270, 200), (130, 150), 0, 0, 360, 1, -1)
    bust = cv2.fillPoly(oval.copy(), [np.int32([(60, 360), (200, 250), (340, 250), (480, 360)])], 1)
    tower = matted(art[:, :150], (130, 180, 230), (80, 0, 200, 200))
    for image in (
        art,
        matted(art, (130, 180, 230), (200, 0, 0, 0)),
        matted(art, WHITE, (200, 0, 0, 0)),
        np.where(oval[..., None], art, np.uint8(BLACK)),
        np.where(bust[..., None], art, np.uint8(BLACK)),
        tower,
        stripes([(200, 0, 0), WHITE, (200, 0, 0)], 60, 90),
        np.full((50, 60, 3), 90, np.uint8),
    ):
        assert find_trim(segmenter.Picture(np.ascontiguousarray(image))) is None


def test_the_palette_says_what_was_left_out_and_maps_likewise():
    inks = [(200, 60, 50), (40, 150, 90)]
    image = matted(stripes(inks, [70, 50], 80), CREAM, 30)
    with pytest.warns(segmenter.SegmenterWarning, match=r"surround in #e4dcc4, 61.9% of the picture.* 120 x 80"):
        palette = segmenter.extract_palette(image, 2, trim=True)
    assert colors(palette) == inks
    assert np.bincount(palette.label_map(image).ravel()).tolist() == [15600, 5600, 4000]
    assert (palette.repaint(image).rgb == image).all()


def test_no_painting_loses_more_than_a_border(data):
    for path in (*data.glob("paintings/*.jpg"), *sorted(data.glob("bsds500/images/train/*.jpg"))[:40]):
        image = Image.open(path)
        image.draft("RGB", (600, 600))
        found = find_trim(segmenter.Picture(np.array(image.convert("RGB"))))
        assert found is None or found.inside.mean() > 0.85, path.name
