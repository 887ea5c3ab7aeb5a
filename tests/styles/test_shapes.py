import csv
import json

import cv2
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from scipy.special import softmax
from skimage.measure import label

import segmenter
from segmenter.imaging.color.cielab import to_hex, to_lab
from segmenter.imaging.pyramid import blur
from segmenter.labels.pruning import connected_shapes, prune
from segmenter.labels.rounding import rounded
from segmenter.labels.smoothing import LabelSmoothing, smoothed_labels
from tests.support.checks import check
from tests.support.project import ROOT
from tests.support.scenes import flat_shapes, noisy, stripes
from tests.support.vectors import drawing, render

PAINTS = ["#f0e8e0=Milk", "#00ff00=Unused", "#b06030", "#201008=Roast"]


def shapes(image, **settings):
    return segmenter.segment(image, style="shapes", **settings)


def count_shapes(result):
    return label(result.labels, connectivity=1).max()


@pytest.mark.parametrize("count", [1, 2, 7, 20])
def test_exactly_so_many_colours(count, photo):
    result = shapes(photo, segments=count)
    check(result, photo.shape)
    assert len(np.unique(result.colors, axis=0)) == result.count == count


def test_detail_means_the_same_at_any_size():
    image = Image.open(ROOT / "sample_images" / "astronaut.jpg")
    sizes = [np.array(image.resize((side, side), Image.Resampling.LANCZOS)) for side in (512, 1600)]
    counts = np.array([[count_shapes(shapes(one, segments=6, detail=d)) for d in (0, 0.5, 1)] for one in sizes])
    assert (counts[:, 1:] > 1.5 * counts[:, :-1]).all()
    assert counts[0] == pytest.approx(counts[1], rel=0.35)


def test_a_small_bright_thing_outlasts_the_grain_and_no_edge_gets_a_halo():
    scene = stripes([(30, 40, 70), (235, 225, 200), (130, 130, 135)], [300, 300, 200], 600)
    cv2.circle(scene, (150, 300), 4, (235, 225, 200), -1)
    result = shapes(noisy(cv2.GaussianBlur(scene, (0, 0), 1), 8), segments=3)
    assert count_shapes(result) == 4
    assert result.labels[300, 150] == result.labels[300, 450]


def test_flat_artwork_gives_exactly_its_inks():
    inks = ["#ffffff", "#c0392b", "#1d3461", "#1f3a70"]
    circles = "".join(f'<circle cx="{50 * i}" cy="100" r="{40 - 8 * i}" fill="{inks[i]}"/>' for i in (1, 2, 3))
    result = shapes(render(drawing(f'<rect width="200" height="200" fill="white"/>{circles}')))
    assert sorted(map(to_hex, result.colors)) == sorted(inks)
    assert shapes(flat_shapes(300, 400, 0, noise=0)[0]).count == 13


def test_the_users_palette_keeps_its_order_names_and_numbers(photo, tmp_path):
    result = shapes(photo, palette=PAINTS)
    assert list(map(to_hex, result.colors)) == [paint[:7] for paint in PAINTS]
    assert (np.bincount(result.labels.ravel(), minlength=5)[1:] == result.areas).all()
    assert (result.areas > 0).tolist() == [True, False, True, True]
    _, table = segmenter.save_result(result, tmp_path, exports="json,csv")
    rows = [(row["label"], row["name"]) for row in csv.DictReader(table.read_text().splitlines())]
    assert rows == [("1", "Milk"), ("3", result.titles[2]), ("4", "Roast")]
    assert (segmenter.segment(photo, **result.settings.as_dict()).labels == result.labels).all()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"palette": []}, "is empty"),
        ({"palette": segmenter.Palette(())}, "is empty"),
        ({"palette": PAINTS, "segments": 3}, "sets the segments"),
        ({"palette": PAINTS, "style": "poster"}, "for the style shapes"),
        ({"detail": 2}, "detail"),
    ],
)
def test_bad_settings(settings, cause, photo):
    with pytest.raises(segmenter.SegmenterError, match=cause):
        segmenter.segment(photo, **{"style": "shapes"} | settings)


@pytest.mark.parametrize("shape", [(1, 1), (40, 60), (300, 400)])
def test_noise_one_colour_and_one_pixel_simply_work(shape, tmp_path):
    for spread in (1, 256):
        result = shapes(np.random.default_rng(0).integers(0, spread, (*shape, 3), np.uint8))
        check(result, shape)
        assert len(segmenter.save_result(result, tmp_path, exports="svg,numbers,layers", page="A5")) == 3


def test_threads_change_nothing(photo, tmp_path, monkeypatch):
    image, contents = cv2.resize(photo, (1200, 800)), []
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        written = segmenter.save_result(shapes(image, segments=6), tmp_path, exports="labels,svg")
        contents.append([path.read_bytes() for path in written])
    assert contents[0] == contents[1]


def test_the_command_and_its_settings_file(cli, photo_file, tmp_path):
    flags = "--style", "shapes", "--detail", 0.2, "--palette", ",".join(PAINTS), "-e", "numbers", "--page", "A5"
    assert cli("segment", photo_file, "-o", tmp_path / "a", *flags).exit_code == 0
    stored = tmp_path / "a" / "photo.json"
    assert json.loads(stored.read_text())["settings"]["palette"] == PAINTS
    assert cli("segment", photo_file, "-o", tmp_path / "b", "--settings", stored).exit_code == 0
    assert (tmp_path / "b" / "photo.json").read_bytes() == stored.read_bytes()


def test_the_palette_file_is_never_replaced(cli, photo_file, tmp_path):
    paints = tmp_path / "photo.json"
    segmenter.save_palette(segmenter.extract_palette(photo_file, 3), paints)
    assert "is an input" in cli("segment", photo_file, "-o", tmp_path, "--style", "shapes", "--palette", paints).stderr
    with pytest.raises(segmenter.SegmenterError, match="is an input"):
        segmenter.save_result(shapes(photo_file, palette=paints), tmp_path)


def test_batch_paints_with_a_palette_and_redoes_a_new_page(cli, photo_file, tmp_path):
    out, options = tmp_path / "out", {"style": "shapes", "exports": "json,numbers", "jobs": 1}
    flags = "--style", "shapes", "--palette", ",".join(PAINTS), "--jobs", 1
    assert cli("batch", tmp_path, "-o", out, *flags).exit_code == 0
    assert json.loads((out / "photo.json").read_text())["settings"]["palette"] == PAINTS
    runs = [segmenter.run_batch(tmp_path, out, use=PAINTS, page=page, **options) for page in ("A5", "a5", "A4")]
    assert [run.done for run in runs] == [1, 0, 1]
    assert json.loads((out / "photo.json").read_text())["settings"]["palette"] == PAINTS


@pytest.mark.parametrize("seed", range(3))
def test_label_smoothing_against_whole_planes(seed):
    rng = np.random.default_rng(seed)
    lab, palette = rng.uniform(0, 30, (40, 50, 3)).astype(np.float32), rng.uniform(0, 30, (4, 3))
    smoothing = LabelSmoothing(cost_blur=1, neighbourhood=2, pull=3, temperature=1, rounds=3)
    costs = blur(np.linalg.norm(lab[:, :, None] - palette, axis=3).astype(np.float32), smoothing.cost_blur)
    shares = softmax(-costs / smoothing.temperature, axis=2)
    for _ in range(smoothing.rounds):
        shares = softmax(
            (smoothing.pull * blur(shares, smoothing.neighbourhood) - costs) / smoothing.temperature, axis=2
        )
    assert (
        smoothed_labels(lab, np.ones((40, 50), bool), palette, smoothing) == shares.argmax(axis=2) + 1
    ).mean() > 0.998


@pytest.mark.parametrize("seed", range(3))
def test_rounding_against_blurred_masks(seed):
    labels = np.random.default_rng(seed).integers(0, 4, (8, 9), np.int32).repeat(7, 0).repeat(3, 1)
    votes = np.array([ndimage.gaussian_filter((labels == i) * 1.0, 1.4, mode="nearest", radius=3) for i in range(4)])
    chosen = np.take_along_axis(votes, rounded(labels, 1.4, labels.shape)[None], axis=0)[0]
    assert chosen == pytest.approx(votes.max(axis=0), abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_pruning_leaves_no_small_shape_but_a_colours_last(seed):
    rng = np.random.default_rng(seed)
    labels = rng.integers(1, 5, (40, 50), np.int32)
    assert connected_shapes(labels)[0].max() == label(labels, connectivity=1).max()
    numbers, owners = connected_shapes(prune(labels, rng.uniform(0, 100, (4, 3)), 0, least_area=12))
    small = owners[1:][np.bincount(numbers.ravel())[1:] < 12]
    assert set(owners[1:]) == {1, 2, 3, 4}
    assert len(small) == len(set(small))


@pytest.mark.parametrize("count", [None, 8])
def test_the_sunrise_keeps_its_sun(count, data):
    result = shapes(data / "paintings" / "monet-impression-sunrise.jpg", segments=count)
    assert to_lab(result.colors)[:, 1].max() > 25
