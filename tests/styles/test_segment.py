import math

import cv2
import numpy as np
import pytest
from PIL import Image
from skimage.measure import label

import segmenter
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.labels.blends import mark_blends
from segmenter.labels.outlines import edges
from tests.support.checks import check
from tests.support.project import ROOT
from tests.support.scenes import agreement, flat_shapes, stripes, wrong_pixels

STYLES = pytest.mark.parametrize("style", ["regions", "poster"])


@STYLES
@pytest.mark.parametrize("smooth", [0, 1, 4])
@pytest.mark.parametrize("segments", [1, 2, 7, 20])
def test_exactly_the_segments_asked_for(photo, style, smooth, segments):
    result = segmenter.segment(photo, style=style, segments=segments, smooth=smooth)
    check(result, photo.shape)
    assert result.count == segments
    assert np.abs(result.mean_colors[0] - photo[result.labels == 1].mean(axis=0)).max() <= 0.5


@STYLES
def test_cut_equals_segment_and_cuts_nest(photo, style):
    result = segmenter.segment(photo, style=style, smooth=0)
    assert (result.cut(5).labels == segmenter.segment(photo, style=style, smooth=0, segments=5).labels).all()
    assert result.cut(5).settings.segments == 5
    assert (result.cut(5).cut(None).labels == result.labels).all()
    assert len(np.unique(result.cut(8).labels * 100 + result.cut(3).labels)) == 8


@pytest.mark.parametrize("segments", [9, 150, 600])
def test_segments_of_a_large_image_are_connected(segments):
    image = cv2.resize(np.array(Image.open(ROOT / "sample_images" / "astronaut.jpg")), (1733, 1301))
    result = segmenter.segment(image, segments=segments, smooth=2, smooth_radius=2)
    check(result, image.shape)
    assert result.count == segments


@STYLES
@pytest.mark.parametrize("seed", range(3))
def test_flat_shapes_get_their_full_size_borders(seed, style):
    image, truth = flat_shapes(1200, 1600, seed)
    wrong, overlaps = wrong_pixels(segmenter.segment(image, style=style, segments=13).labels, truth)
    assert overlaps.min() > 0.97
    assert wrong <= 0.5 * np.count_nonzero(edges(truth))


@STYLES
@pytest.mark.parametrize("size", [(150, 200), (900, 1200)])
def test_anti_aliased_edges_make_no_halo(size, style):
    image, truth = flat_shapes(*size, seed=5, noise=0)
    result = segmenter.segment(image, style=style)
    assert result.count == 13
    assert agreement(result.labels, truth) > 0.98


def test_borders_in_a_slow_gradient_follow_the_colour():
    y, x = np.indices((321, 481))
    level = (0.8 * x + 0.6 * y) / 3 + 30
    result = segmenter.segment(level.astype(np.uint8), segments=2)
    assert result.cut(6).areas.min() > 1000
    assert np.std(level[edges(result.labels)]) * 3 < 1.5  # In pixels. Stairs of one cell give over 2.


def test_thin_lines_survive():
    image = np.full((300, 400), 255, np.uint8)
    cv2.circle(image, (200, 150), 100, 0, 2, cv2.LINE_AA)
    result = segmenter.segment(image)
    assert result.count == 3
    assert (result.labels[image < 30] == 3).mean() > 0.95


@STYLES
def test_flat_colours_are_exact_and_never_split(style):
    colors = [(31, 138, 76), (250, 250, 250), (200, 16, 46)]
    with pytest.warns(segmenter.SegmenterWarning, match="only 3 of the 9"):
        result = segmenter.segment(stripes(colors, [90, 60, 30]), style=style, segments=9, range_bandwidth=6)
    assert result.colors.tolist() == list(map(list, colors))


def test_colour_alone_joins_what_lies_apart():
    image = stripes([(200, 30, 30), (20, 20, 120), (205, 32, 30)], [30, 200, 30])
    assert segmenter.segment(image, style="poster", spatial_bandwidth=math.inf).count == 2
    assert segmenter.segment(image, style="poster", spatial_bandwidth=0.1).count == 3
    assert segmenter.segment(image, spatial_bandwidth=math.inf).count == 3


def test_away_from_blends_a_smoothed_poster_is_the_filtered_raw_one(photo):
    raw, smooth = (segmenter.segment(photo, style="poster", range_bandwidth=5, smooth=n) for n in (0, 1))
    plain = cv2.dilate(mark_blends(image_to_lab(photo)).view(np.uint8), np.ones((5, 5))) == 0
    assert (raw.labels != segmenter.mode_filter(raw.labels))[plain].any()
    assert agreement(smooth.labels[plain], segmenter.mode_filter(raw.labels)[plain]) == 1


@STYLES
def test_depth_and_grey_do_not_matter(photo, style):
    grey = photo[..., 1]
    expected = segmenter.segment(np.dstack([grey] * 3), style=style).labels
    for same in (grey, grey.astype(np.uint16) * 257, grey / 255, np.float32(grey / 255), Image.fromarray(grey)):
        assert (segmenter.segment(same, style=style).labels == expected).all()


@STYLES
def test_threads_do_not_matter(style, monkeypatch):
    image = cv2.resize(np.array(Image.open(ROOT / "sample_images" / "coffee.jpg")), (1300, 900))
    results = []
    for threads in "125":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        results.append(segmenter.segment(image, style=style, segments=12))
    assert all((one.labels == results[0].labels).all() and (one.colors == results[0].colors).all() for one in results)


@STYLES
@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (5000, 1), (2, 3), (90, 70), (3, 1400)])
def test_odd_images_simply_work(shape, style):
    noise = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    check(segmenter.segment(noise, style=style), shape)
    assert segmenter.segment(np.full_like(noise, 77), style=style).colors.tolist() == [[77, 77, 77]]


@STYLES
@pytest.mark.parametrize(("spatial", "color"), [(0.001, 0.5), (math.inf, 0.5), (0.001, 1000), (100, 1000)])
def test_extreme_bandwidths_finish(spatial, color, style):
    noise = np.random.default_rng(0).integers(0, 256, (150, 200, 3), np.uint8)
    check(segmenter.segment(noise, style=style, spatial_bandwidth=spatial, range_bandwidth=color), noise.shape)


@pytest.mark.parametrize(
    ("image", "words"),
    [
        (np.full((4, 5), np.nan), "NaN"),
        (np.full((4, 5), 200.0), "0..1"),
        (np.zeros((4, 5), np.int64), "int64"),
        (np.zeros((4, 5, 2), np.uint8), "shape"),
        (np.zeros((0, 5), np.uint8), "shape"),
        (np.zeros(5, np.uint8), "shape"),
        (np.zeros((4, 5, 4), np.uint8), "transparent"),
        (segmenter.Picture(np.zeros((4, 5, 3), np.uint8), np.ones((2, 2), np.uint8)), "differ"),
        (None, "Pass a path"),
        ("no such file.png", "does not exist"),
    ],
)
def test_bad_images(image, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        segmenter.segment(image)


@pytest.mark.parametrize(
    "setting",
    [
        {"segments": 0},
        {"segments": 2.5},
        {"segments": True},
        {"smooth": -1},
        {"spatial_bandwidth": 0},
        {"spatial_bandwidth": math.nan},
        {"range_bandwidth": math.inf},
        {"range_bandwidth": "wide"},
        {"style": "region"},
        {"method": ["exact"]},
        {"segmnts": 3},
    ],
)
def test_bad_settings(photo, setting):
    with pytest.raises(segmenter.SegmenterError, match=next(iter(setting))):
        segmenter.segment(photo, **setting)


@STYLES
def test_progress_rises_to_one_and_cancels(photo, style):
    seen = []
    segmenter.segment(photo, style=style, progress=lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(fraction, message):
        if fraction > 0.3:
            raise segmenter.Cancelled

    with pytest.raises(segmenter.Cancelled):
        segmenter.segment(photo, style=style, progress=cancel)


def test_a_logos_letters_and_their_holes_are_regions():
    image = np.full((300, 480, 3), 255, np.uint8)
    image[:90] = 238
    cv2.putText(image, "BODE 80", (20, 200), cv2.FONT_HERSHEY_SIMPLEX, 2.6, (20, 60, 140), 5, cv2.LINE_AA)
    truth = label(1 + (image[..., 0] < 138) + 2 * (np.indices((300, 480))[0] < 90), connectivity=2)
    result = segmenter.segment(image)
    assert result.count == truth.max()
    assert agreement(result.labels, truth) > 0.99


@pytest.mark.filterwarnings("ignore:The image has only")
def test_the_invisible_ripples_of_a_resized_logo_take_no_segment_and_no_swatch():
    drawn = np.zeros((900, 1200, 4), np.uint8)
    cv2.circle(drawn, (400, 400), 300, (230, 57, 70, 255), -1)
    cv2.rectangle(drawn, (550, 250), (1100, 550), (29, 53, 87, 255), -1)
    logo = Image.fromarray(drawn).resize((400, 300), Image.Resampling.LANCZOS)
    assert label(np.array(logo)[..., 3] > 0, connectivity=2).max() > 1
    for settings in ({}, {"segments": 2}, {"style": "poster", "segments": 2}):
        assert segmenter.segment(logo, **settings).mode_colors.tolist() == [[230, 57, 70], [29, 53, 87]]
    assert [swatch.hex for swatch in segmenter.extract_palette(logo)] == ["#e63946", "#1d3557"]


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("as_picture", [False, True])
def test_a_result_outlives_the_callers_array(photo, channels, as_picture):
    frame = np.dstack([photo, photo[..., 0] | 128])[..., :channels].copy()
    arrays = [frame[..., :3].copy(), frame[..., 3].copy()] if as_picture and channels == 4 else [frame]
    result = segmenter.segment(segmenter.Picture(*arrays) if as_picture else frame)
    before = result.cut(3).colors
    for array in arrays:
        array[:] = 0
    assert (result.cut(3).colors == before).all()


def test_too_few_clusters_get_a_note():
    with pytest.warns(segmenter.SegmenterWarning, match="only 2 of the 6 clusters"):
        segmenter.segment(
            stripes([(0, 0, 0), (255, 0, 0)], 30), style="poster", method="hmac", clusters=6, spatial_bandwidth=np.inf
        )
