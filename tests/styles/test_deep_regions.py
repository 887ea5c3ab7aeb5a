"""Regions with deep features, through the real encoder."""

import cv2
import numpy as np
import pytest
from PIL import Image
from skimage.measure import label

import segmenter
from segmenter.regions.deep.tree import HIGHEST_OWN_COST
from segmenter.result import origin_of
from tests.support.checks import check
from tests.support.project import ROOT
from tests.support.scenes import agreement, disc, flat_shapes, jpeg, laid_over, noisy, overlap, stripes, wrong_pixels

pytestmark = pytest.mark.usefixtures("model")


def deep(image, **settings):
    return segmenter.segment(image, features="deep", **settings)


@pytest.fixture(scope="module")
def result(model, photo):
    return deep(photo)


def test_cuts_are_exact_connected_and_nested(photo, result):
    unsmoothed = deep(photo, smooth=0, segments=7)
    check(result, photo.shape)
    assert (result.cut(7).labels == deep(photo, segments=7).labels).all()
    coarser = unsmoothed.cut(1)
    for count in (2, 7, 30, 79, 81, 200):
        finer = unsmoothed.cut(count)
        check(finer, photo.shape)
        assert finer.count == count == len(np.unique(finer.labels * 1000 + coarser.labels))
        coarser = finer


def test_split_undoes_the_last_join(result):
    origin = origin_of(result.cut(1))
    assert (origin.analysis.tree.halves(origin.groups == 1) == origin.analysis.tree.groups(2)).all()


def test_threads_do_not_matter(photo, result, monkeypatch):
    for threads in ("1", "3"):
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        assert (origin_of(deep(photo)).analysis.tree.pairs == origin_of(result).analysis.tree.pairs).all()


def test_settings_repeat_it_and_name_the_style_that_has_deep_features(photo, result):
    assert result.settings.as_dict()["features"] == "deep"
    assert "features" not in segmenter.segment(photo).settings.as_dict()
    with pytest.raises(segmenter.SegmenterError, match="for the style regions or shapes, not tones"):
        deep(photo, style="tones")


def test_progress_rises_to_one(photo):
    seen = []
    deep(photo, progress=lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen) and seen[-1] == 1


@pytest.mark.parametrize("spoil", [lambda image: image, lambda image: noisy(image, 4), lambda image: jpeg(image, 85)])
@pytest.mark.parametrize("seed", range(2))
def test_every_flat_shape_is_found(seed, spoil):
    image, truth = flat_shapes(600, 800, seed + 100, noise=0)
    found = deep(spoil(image))
    assert found.count == 13
    assert wrong_pixels(found.labels, truth)[1].min() > 0.93


def test_a_logos_letters_and_their_holes_are_regions():
    image = np.full((300, 480, 3), 255, np.uint8)
    image[:90] = 238
    cv2.putText(image, "BODE 80", (20, 200), cv2.FONT_HERSHEY_SIMPLEX, 2.6, (20, 60, 140), 5, cv2.LINE_AA)
    truth = label(1 + (image[..., 0] < 138) + 2 * (np.indices((300, 480))[0] < 90), connectivity=2)
    found = deep(image)
    assert found.count == truth.max()
    assert agreement(found.labels, truth) > 0.99


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (3, 2), (200, 300)])
def test_a_blank_picture_is_one_region(shape):
    assert deep(np.full(shape, 90, np.uint8)).count == 1


def test_a_16_pixel_icon_keeps_its_shape():
    cover = disc((16, 16), (8, 8), 5)
    found = deep(laid_over(cover, (220, 60, 40), (245, 245, 245)))
    assert found.count == 2
    assert overlap(found.labels == 2, cover > 0.5) > 0.8


def test_a_panorama_keeps_its_parts():
    colors = [(200, 40, 40), (40, 160, 70), (50, 70, 200), (230, 210, 60)]
    assert deep(noisy(stripes(colors, [500] * 4, height=100), 5)).areas == pytest.approx([50_000] * 4, rel=0.02)


def test_transparency_stays_out(photo):
    alpha = np.uint8(255) * (disc(photo.shape[:2], (105, 70), 65) > 0.5)
    found = deep(np.dstack([photo, alpha]))
    assert ((found.labels == 0) == (alpha == 0)).all()
    assert 1 < found.count < 30


def test_islands_keep_a_hierarchy_of_their_own(photo):
    """If islands counted as one object, all their parts would meet at a narrow bandwidth."""
    sheet = np.dstack([np.tile(photo, (2, 2, 1)), np.full((280, 420), 255, np.uint8)])
    sheet[138:142, :, 3] = sheet[:, 208:212, 3] = 0
    assert origin_of(deep(sheet)).analysis.tree.heights[-1] > HIGHEST_OWN_COST + 0.2


@pytest.mark.parametrize("mode", ["RGB", "L"])
def test_a_face_is_apart_from_the_suit_and_the_wall(mode):
    labels = deep(Image.open(ROOT / "sample_images" / "astronaut.jpg").convert(mode).resize((400, 400))).labels
    face, sleeve, chest, wall = labels[[95, 230, 260, 40], [175, 60, 170, 260]]
    assert len({face, sleeve, wall}) == 3
    assert sleeve == chest


def test_a_small_thing_that_stands_out_is_kept():
    rng = np.random.default_rng(0)
    sea = [60, 100, 140] + 60 * cv2.GaussianBlur(rng.normal(size=(240, 360)), (0, 0), 5, sigmaY=1)[..., None]
    cover = disc((240, 360), (250, 80), 7)[..., None]
    found = deep((sea + cover * ([230, 90, 40] - sea)).clip(0, 255).astype(np.uint8))
    assert found.count < 4
    assert overlap(found.labels == found.labels[80, 250], cover[..., 0] > 0.5) > 0.7
