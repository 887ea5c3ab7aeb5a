"""The emphasis, and the flat art and value studies that follow it."""

import cv2
import numpy as np
import pytest

import segmenter
from segmenter.emphasis import faces as faces_module
from segmenter.emphasis.maps import find_emphasis
from segmenter.features.filters import resized
from segmenter.imaging.color.cielab import to_lab
from segmenter.styles.emphasised_colors import swapped_for
from tests.support.portraits import EYES, PEARL, SHIRT, portrait, shape_count
from tests.support.project import ROOT
from tests.support.scenes import stripes

FACE = np.s_[85:165, 190:260]
"""Of the astronaut."""


@pytest.fixture(scope="module")
def astronaut():
    return segmenter.load_image(ROOT / "sample_images" / "astronaut.jpg")


@pytest.fixture(params=["basic", "deep"])
def features(request):
    if request.param == "deep":
        request.getfixturevalue("model")
    return request.param


def shown(result):
    return to_lab(result.colors)[result.labels - 1]


def test_the_face_is_found(astronaut, features):
    faces = resized(find_emphasis(astronaut, features).faces, astronaut.shape)
    assert faces[FACE].mean() > 0.8
    assert faces.mean() < 0.08


@pytest.mark.parametrize("tilt", [-25, 25])
def test_a_tilted_face_is_found_in_a_grey_picture(astronaut, tilt):
    turn = cv2.getRotationMatrix2D((225, 125), tilt, 1)
    grey = cv2.warpAffine(cv2.cvtColor(astronaut.rgb, cv2.COLOR_RGB2GRAY), turn, astronaut.shape[::-1])
    assert resized(find_emphasis(segmenter.Picture(np.dstack([grey] * 3))).faces, grey.shape)[FACE].mean() > 0.7


def test_texture_that_sets_the_cascade_off_is_no_face():
    candidates = 0
    for seed in range(4):
        noise = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=(300, 300)), (0, 0), 2.5)
        grass = (np.array([90, 130, 70]) + 25 * noise[..., None] / noise.std()).clip(0, 255).astype(np.uint8)
        candidates += len(list(faces_module._candidates(cv2.cvtColor(grass, cv2.COLOR_RGB2GRAY))))
        assert not find_emphasis(segmenter.Picture(grass)).has_faces
    assert candidates >= 4


def test_flat_art_spends_its_detail_on_the_face(astronaut, features):
    even = segmenter.segment(astronaut, style="shapes", segments=8)
    emphasised = segmenter.segment(astronaut, style="shapes", segments=8, emphasis=True, features=features)
    errors = [np.linalg.norm(shown(one) - to_lab(astronaut.rgb), axis=2)[FACE].mean() for one in (even, emphasised)]
    assert errors[1] < 0.9 * errors[0]
    assert shape_count(emphasised.labels[200:]) < 0.8 * shape_count(even.labels[200:])
    assert emphasised.count == 8


def test_the_emphasis_leaves_given_paints_and_flat_artwork_alone(no_model):
    paints = ["#2d3732", "#e1b496", "#465aa0", "#ffffff"]
    result = segmenter.segment(portrait(0), style="shapes", palette=paints, emphasis=True)
    assert ["#" + bytes(color).hex() for color in result.colors] == paints
    flag = stripes([(200, 0, 0), (0, 0, 200)], [75, 25])
    assert np.array_equal(*(segmenter.segment(flag, style="shapes", emphasis=one).labels for one in (False, True)))


def test_a_colour_is_swapped_only_for_pixels_that_weigh_enough():
    lab = np.float32([[20, 0, 0]] * 50 + [[24, 0, 0]] * 50 + [[60, 0, 0]] * 50 + [[70, 30, 30]])
    palette = lab[[0, 50, 100]].astype(float)
    for weight, is_taken in ((1e-3, False), (50, True)):
        found = swapped_for(palette, lab, np.append(np.ones(150), weight))
        assert ([70, 30, 30] in found.tolist(), [60, 0, 0] in found.tolist()) == (is_taken, True)


@pytest.mark.parametrize("seed", range(2))
def test_a_value_study_has_clean_masses_and_keeps_eyes_and_highlights(seed):
    rgb = portrait(seed, cracks=120)
    plain, study = (segmenter.segment(rgb, style="tones", segments=4, simplify=one) for one in (0, 0.5))
    assert shape_count(study.labels) < 0.35 * shape_count(plain.labels)
    assert shape_count(study.labels[SHIRT]) < shape_count(plain.labels[SHIRT])
    lightness = shown(study)[..., 0]
    assert all(lightness[y, x] < 45 < lightness[y + 12, x] for x, y in EYES)
    assert lightness[PEARL[::-1]] > 60
    assert (study.count, study.areas.tolist()) == (4, np.bincount(study.labels.ravel())[1:].tolist())


def test_simplifying_more_leaves_fewer_masses_and_honours_the_cuts(photo):
    studies = [
        segmenter.segment(photo, style="tones", cuts=[15, 70], simplify=one, smooth=0) for one in (0, 0.2, 0.5, 1)
    ]
    counts = [shape_count(one.labels) for one in studies]
    assert counts == sorted(set(counts), reverse=True)
    assert (abs(shown(studies[1]) - shown(studies[0]))[..., 0] < 8).mean() > 0.93
    assert studies[2].cut(2).count == 2


def test_a_threshold_stays_a_threshold_and_new_settings_are_stored_only_when_used(photo):
    result = segmenter.segment(photo, style="tones", cuts=[50], smooth=0)
    lightness = to_lab(photo)[..., 0]
    assert len({*result.labels[lightness < 49].tolist()}) == len({*result.labels[lightness > 51].tolist()}) == 1
    assert not {"simplify", "emphasis"} & set(result.settings.as_dict())
    study = segmenter.segment(photo, style="tones", segments=3, simplify=0.5)
    assert np.array_equal(segmenter.segment(photo, **study.settings.as_dict()).labels, study.labels)
