"""Teaching and classifying, through the public interface."""

import cv2
import numpy as np
import pytest

import segmenter
from segmenter.classes import predicting
from segmenter.classes.classifier import trained_of
from segmenter.classes.features import ClassFeatures
from segmenter.labels.outlines import edges
from tests.support.class_scenes import blobs, cracked, overlap, stroked

NAMES = "ground", "dark", "green"


@pytest.fixture(params=["basic", "deep"])
def features(request):
    if request.param == "deep":
        request.getfixturevalue("model")
    return request.param


def teach(examples, **options):
    return segmenter.teach(examples, features="basic", **options)


@pytest.fixture(scope="module")
def classifier():
    return teach([stroked(blobs(0))], names=NAMES)


def wrong_per_border_pixel(labels, truth):
    return (labels != truth).sum() / edges(truth).sum()


@pytest.mark.parametrize("noise", [0, 6])
def test_borders_follow_the_picture(features, noise):
    taught = segmenter.teach([stroked(blobs(0, (300, 400), noise))], features=features)
    rgb, truth = blobs(1, (300, 400), noise)
    assert wrong_per_border_pixel(taught.classify(rgb).labels, truth) < 0.25


@pytest.mark.parametrize("shape", [(240, 320), (900, 1200)])
def test_cracks_survive_and_stay_thin(features, shape):
    taught = segmenter.teach([stroked(cracked(0, shape))], features=features)
    rgb, truth = cracked(1, shape)
    assert overlap(taught.classify(rgb).labels, truth, 2) > 0.75


def test_label_k_is_class_k_even_where_a_class_is_missing(classifier):
    rgb, truth = blobs(2)
    rgb[truth == 2] = blobs(2, noise=6)[0][truth == 1][: (truth == 2).sum()]
    result = classifier.classify(rgb)
    assert (result.titles, result.count, result.areas[1]) == (NAMES, 3, 0)
    assert overlap(result.labels, truth, 3) > 0.9
    assert np.array_equal(result.colors, classifier.classify(blobs(3)[0]).colors)
    with pytest.raises(segmenter.SegmenterError, match="cannot be cut"):
        result.cut(2)


@pytest.mark.parametrize("scale", [0.4, 6])
def test_the_same_view_with_other_pixels_gets_the_same_classes(scale):
    taught = teach([stroked(blobs(0, (200, 300), noise=20))])
    rgb, truth = blobs(1, (200, 300), noise=20)
    scaled = cv2.resize(rgb, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)
    truth = cv2.resize(truth, scaled.shape[1::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    assert (taught.classify(scaled).labels == truth).mean() > 0.97


def test_an_enlarged_photograph_is_classified_at_the_taught_size(photo):
    halves = 1 + (photo[..., 0] > np.median(photo[..., 0]))
    taught, large = teach([(photo, halves)]), cv2.resize(photo, None, fx=5, fy=5, interpolation=cv2.INTER_CUBIC)
    alpha = np.pad(np.full(np.subtract(large.shape[:2], 6), 255, np.uint8), 3)
    picture = segmenter.Picture(large, alpha)
    assert predicting.working_shape(trained_of(taught), ClassFeatures(picture, "basic")) == photo.shape[:2]
    labels = taught.classify(picture).labels
    assert np.array_equal(labels == 0, alpha == 0)
    assert (labels[2::5, 2::5] == taught.classify(photo).labels)[1:-1, 1:-1].mean() > 0.95


def test_a_wider_view_keeps_its_pixels():
    taught = teach([stroked(cracked(0))])
    rgb, truth = cracked(1, (720, 960))
    assert overlap(taught.classify(rgb).labels, truth, 2) > 0.7


def test_the_preview_of_a_large_picture_is_a_sample_of_its_result():
    trained = trained_of(teach([stroked(blobs(0, (1100, 1500)))]))
    seen = ClassFeatures(segmenter.Picture(blobs(1, (1100, 1500))[0]), "basic")
    small, whole = predicting.preview(trained, seen), predicting.classify(trained, seen)
    sampled = cv2.resize(whole.result.labels, small.labels.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    assert small.labels.size < 0.4 * whole.result.labels.size
    assert (small.labels == sampled).mean() > 0.998
    assert small.doubt.mean() / 255 == pytest.approx(whole.doubt, abs=0.005)


def test_doubt_is_high_between_classes(classifier):
    trained, (rgb, _) = trained_of(classifier), blobs(1)
    between = np.full_like(rgb, (80, 105, 75))
    doubts = [
        predicting.classify(trained, ClassFeatures(segmenter.Picture(one), "basic")).doubt for one in (rgb, between)
    ]
    assert doubts[0] < 0.05 < doubts[1]


def test_hidden_pixels_get_label_0_and_influence_nothing(features):
    (rgb, marks), alpha = stroked(blobs(0)), np.full((120, 160), 255, np.uint8)
    alpha[:30, :70] = 0
    found = []
    for hidden in (0, 255):
        rgb[alpha == 0], marks[5, 5] = hidden, 1 + bool(hidden)
        image = np.dstack([rgb, alpha])
        found.append(segmenter.teach([(image, marks)], features=features).classify(image).labels)
    assert np.array_equal(*found)
    assert np.array_equal(found[0] == 0, alpha == 0)


def test_threads_change_nothing(features, monkeypatch, tmp_path):
    outcomes = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        taught = segmenter.teach([stroked(blobs(0, (300, 400)))], features=features)
        labels = taught.classify(blobs(1, (300, 400), noise=40)[0]).labels
        outcomes.append((taught.save(tmp_path / "a.classes").read_bytes(), labels.tobytes()))
    assert outcomes[0] == outcomes[1]


def test_one_stroke_corrects_an_error(features):
    rgb, marks = stroked(blobs(0, (300, 400)))
    rgb[:40, :40], marks[:40, :40] = (75, 70, 120), 0
    before = segmenter.teach([(rgb, marks)], features=features).classify(rgb).labels[5:35, 5:35]
    wanted = 2 if (before == 2).mean() < (before == 3).mean() else 3
    marks[18:21, 8:32] = wanted
    after = segmenter.teach([(rgb, marks)], features=features).classify(rgb).labels[5:35, 5:35]
    assert (before == wanted).mean() < 0.5 < 0.9 < (after == wanted).mean()


@pytest.mark.parametrize("seed", range(4))
def test_plain_colours_need_one_stroke_each_wherever_it_lies(features, seed):
    rng, shape = np.random.default_rng(seed), (90 * (1 + seed % 2), 240)
    inks = rng.permutation([[200, 40, 40], [40, 160, 60], [40, 60, 200], [230, 220, 90], [120, 120, 120]])
    stripes, marks = np.broadcast_to(np.arange(240) // 80 + 1, shape), np.zeros(shape, np.uint8)
    for place, (y, x) in enumerate(rng.integers(15, 65, (3, 2))):
        marks[y : y + 20, 80 * place + x] = place + 1

    def painted(truth):
        return (inks[truth] + rng.normal(0, 7 * (seed // 2), (*shape, 3))).clip(0, 255).astype(np.uint8)

    taught = segmenter.teach([(painted(stripes), marks)], features=features)
    for truth in (stripes, blobs(seed, shape)[1]):
        assert (taught.classify(painted(truth)).labels == truth).mean() > 0.99


@pytest.mark.parametrize("seed", range(6))
def test_two_dabs_teach_the_true_area_of_noisy_discs(seed):
    truth, marks = np.zeros((2, 200, 300), np.uint8)
    for y, x in np.ndindex(2, 3):
        cv2.circle(truth, (50 + 100 * x, 50 + 100 * y), 20, 1, -1)
    marks[45:55, 45:55], marks[100, 20:280] = 2, 1
    taught, new = np.uint8(60 + 130 * truth + np.random.default_rng(seed).normal(0, 8, (2, *truth.shape)))
    assert teach([(taught, marks)]).classify(new).areas[1] == pytest.approx(truth.sum(), rel=0.02)


def test_a_faint_hairline_is_not_smoothed_away():
    taught = teach([stroked(cracked(0, (600, 800), width=1))])
    rgb, truth = cracked(1, (600, 800), width=1)
    assert (taught.classify(rgb).labels[truth == 2] == 2).mean() > 0.5


def test_the_most_classes_are_taught():
    levels = np.linspace(10, 245, 7)
    colors = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    truth = np.arange(1, 256, dtype=np.uint8).reshape(15, 17).repeat(10, axis=0).repeat(10, axis=1)
    result = teach([(colors[truth].astype(np.uint8), truth)]).classify(colors[truth].astype(np.uint8))
    assert result.count == 255
    assert (result.labels[5::10, 5::10] == truth[5::10, 5::10]).mean() > 0.7


def test_teaching_can_be_cancelled_and_leaves_the_marks_alone():
    (rgb, marks), reports = stroked(blobs(0)), []
    before = marks.copy()

    def stop(fraction, message):
        reports.append(fraction)
        if len(reports) > 3:
            raise segmenter.Cancelled

    with pytest.raises(segmenter.Cancelled):
        teach([(rgb, marks)], progress=stop)
    assert np.array_equal(marks, before)


RGB, MARKS = stroked(blobs(0))


@pytest.mark.parametrize(
    ("examples", "names", "message"),
    [
        ([], None, "Nothing is marked"),
        ([(RGB, 0 * MARKS)], None, "Nothing is marked"),
        ([(RGB, MARKS == 1)], None, "Only one class is marked"),
        ([(RGB, MARKS * (MARKS != 2))], None, "Class 2, 'class 2', has no marks"),
        ([(RGB, MARKS)], [*NAMES, "rust"], "Class 4, 'rust', has no marks"),
        ([(RGB, MARKS)], NAMES[:2], "hold class 3, but there are names for only 2"),
        ([(RGB, MARKS[1:])], None, "160 x 120, and its marks 160 x 119"),
        ([(RGB, MARKS / 2)], None, "Give integers"),
        ([(RGB, MARKS.astype(int) * 100)], None, "hold 300, but there can be at most 255 classes"),
        ([(RGB, MARKS)], [str(number) for number in range(256)], "256 classes, over the limit of 255"),
        ([(RGB, MARKS)], ["sky", "tree", " Sky"], "Classes 1 and 3 have the same name"),
        ([(RGB, MARKS)], ["sky", "\n", "tree"], "Class 2 has an empty name"),
        ([(RGB, MARKS)], "abc", "list of texts"),
        ((RGB, MARKS), None, "not pairs"),
        ([(RGB, MARKS), (RGB[..., 0], MARKS)], None, "Picture 2 has one grey band, but .* three colour bands"),
    ],
)
def test_bad_examples_get_a_clear_error(examples, names, message):
    with pytest.raises(segmenter.SegmenterError, match=message):
        teach(examples, names=names)


def test_pictures_must_have_the_bands_that_were_taught(classifier, tmp_path):
    import tifffile

    for count in (4, 5):
        bands = np.dstack([RGB, RGB])[..., :count]
        tifffile.imwrite(tmp_path / f"{count}.tif", bands, photometric="minisblack", planarconfig="contig")
    chosen, grey = teach([(tmp_path / "5.tif", MARKS)], bands=(5, 3, 1)), teach([(RGB[..., 1], MARKS)])
    assert chosen.classify(tmp_path / "5.tif").settings.bands == (5, 3, 1)
    assert np.array_equal(grey.classify(RGB[..., [1, 1, 1]]).labels, grey.classify(RGB[..., 1]).labels)
    for one, image in (
        (classifier, RGB[..., 0]),
        (classifier, tmp_path / "5.tif"),
        (classifier, segmenter.load_image(tmp_path / "5.tif", bands=(1, 2, 3))),
        (grey, RGB),
        (chosen, RGB),
        (chosen, tmp_path / "4.tif"),
    ):
        with pytest.raises(segmenter.SegmenterError, match="band"):
            one.classify(image)
