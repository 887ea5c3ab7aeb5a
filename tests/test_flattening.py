import cv2
import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import flattening
from tests.support import plain
from tests.support.scenes import flat_shapes


def test_each_pixel_takes_its_modes_colour(photo, monkeypatch):
    monkeypatch.setattr(flattening, "ARRIVED", (1e-4, 1e-4))
    grey = photo[40:70, 60:100, 1]
    points = ends = np.c_[np.argwhere(grey >= 0) / 2, grey.ravel() / 255 * 100 / 6]
    for _ in range(flattening.MOST_STEPS):
        ends = plain.mean_shift_step(ends, points, 1.0, 1.0, flattening.REACH)[0]
    gaps = segmenter.flatten(grey, 2 / 40, 6)[..., 0].ravel() - ends[:, 2] * 6 * 255 / 100
    assert np.percentile(abs(gaps), 97) < 1


def test_noise_goes_and_edges_stay_at_full_size():
    noisy, clean = (flat_shapes(400, 600, 1, noise=noise)[0] for noise in (5, 0))
    errors = abs(segmenter.flatten(noisy).astype(int) - clean).max(axis=2)
    on_an_edge = np.ptp([cv2.dilate(clean, None), cv2.erode(clean, None)], axis=0).any(axis=2)
    assert errors.mean() < 1 and np.percentile(errors[~on_an_edge], 99.9) < 10
    assert np.median(errors[on_an_edge]) < 4


def test_a_gradient_gets_no_blocks_and_a_thin_line_stays():
    image = np.linspace(40, 200, 900).astype(np.uint8)[None].repeat(300, axis=0)
    image[:, 300] = 255
    flat = segmenter.flatten(image)[..., 0].astype(int)
    assert abs(np.diff(flat[:, 350:])).max() <= 1
    assert (flat[:, 300] == 255).all()


def test_threads_and_hidden_colours_do_not_matter(photo, monkeypatch):
    rgba, results = np.dstack([photo, 255 * (photo[..., 0] > 90).astype(np.uint8)]), []
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        rgba[rgba[..., 3] == 0, :3] = 80 * int(threads)
        results.append(segmenter.flatten(rgba, 0.03))
    assert np.array_equal(*results) and not results[0][rgba[..., 3] == 0].any()


def test_the_command_and_a_batch_write_what_the_library_gives(photo, photo_file, cli, tmp_path):
    out, flags = tmp_path / "out", ("--range-bandwidth", 7)
    assert cli("flatten", photo_file, "-o", out / "flat.png", *flags).exit_code == 0
    assert (
        cli("batch", tmp_path, "-o", out, "--export", "flattened", "--no-segment", "--jobs", 1, *flags).exit_code == 0
    )
    assert not (out / "photo.labels.png").exists()
    assert cli("segment", photo_file, "-o", out / "all", "--export", "flattened", *flags).exit_code == 0
    for name in ("flat.png", "photo.flattened.png", "all/photo.flattened.png"):
        assert np.array_equal(Image.open(out / name), segmenter.flatten(photo, range_bandwidth=7))
    assert "is an input" in cli("flatten", photo_file, "-o", photo_file).stderr
    assert "End its name with .png" in cli("flatten", photo_file, "-o", out / "a.jpg").stderr


@pytest.mark.parametrize("style", ["regions", "poster", "tones"])
def test_soft_masks_are_the_posterior_of_each_segment(photo, tmp_path, style):
    image = np.ascontiguousarray(photo[::4, ::4])
    settings = {"spatial_bandwidth": 0.1, "range_bandwidth": 6} if style != "tones" else {}
    result = segmenter.segment(image, style=style, segments=4, **settings)
    paths = segmenter.save_result(result, tmp_path, exports="memberships")
    masks = np.array([np.ravel(Image.open(path)) for path in paths]) / 255
    lab = cv2.cvtColor(image / np.float32(255), cv2.COLOR_RGB2Lab).reshape(-1, 3)
    points = np.c_[np.argwhere(result.labels) / 5.3 * bool(settings), lab / 6]
    heights = [plain.mean_shift_step(points, points, 1e-200 + (result.labels.ravel() == k), 1)[1] for k in range(1, 5)]
    assert abs(masks - heights / np.sum(heights, axis=0)).mean() < 0.015
    assert abs(masks.sum(axis=0) - 1).max() < 0.02
