import cv2
import numpy as np
import pytest

import segmenter
from segmenter import modes
from segmenter.modes import tracking


def clip(seed, growth=1.0, count=40):
    """A two-coloured ball that crosses a mottled ground. Return the frames and the true boxes."""
    rng = np.random.default_rng(seed)
    ground = cv2.resize(rng.integers([20, 80, 60], [70, 160, 160], (12, 20, 3)).astype(np.uint8), (320, 200))
    radii = np.geomspace(24 / growth**0.5, 24 * growth**0.5, count).round().astype(int)
    centres = np.c_[np.linspace(60, 250, count), 100 + 40 * np.sin(np.arange(count) / 6 + seed)].astype(int)
    frames = []
    for centre, radius in zip(centres.tolist(), radii.tolist(), strict=True):
        frame = cv2.circle(ground.copy(), centre, radius, (210, 50, 40), -1)
        frame = cv2.circle(frame, centre, radius // 2, (240, 220, 60), -1)
        frames.append(rng.normal(frame, 4).clip(0, 255).astype(np.uint8))
    return np.array(frames), np.c_[centres - radii[:, None], 2 * radii + 1, 2 * radii + 1]


@pytest.mark.parametrize("growth", [1, 2.5, 0.4])
@pytest.mark.parametrize("seed", range(2))
def test_the_box_follows_place_and_size(seed, growth):
    frames, truth = clip(seed, growth)
    boxes = modes.track(frames, truth[0])
    assert boxes[0].tolist() == truth[0].tolist()
    assert abs(boxes[:, :2] + boxes[:, 2:] / 2 - truth[:, :2] - truth[:, 2:] / 2).max() < 3
    np.testing.assert_allclose(boxes[:, 2:], truth[:, 2:], rtol=0.15)


def test_a_still_clip_keeps_even_a_lopsided_box():
    frames, truth = clip(0, count=1)
    box = truth[0] + [-4, -2, 20, 8]
    np.testing.assert_allclose(modes.track(frames.repeat(20, axis=0), box), [box] * 20)


def test_the_box_waits_while_the_thing_is_hidden():
    frames, truth = clip(0)
    frames[10:13] = (40, 120, 110)
    boxes = modes.track(frames, truth[0])
    np.testing.assert_allclose(boxes[10:13], [boxes[9]] * 3)
    assert abs(boxes[-1] - truth[-1]).max() < 4


def test_a_thing_that_leaves_takes_no_box_outside():
    frames, truth = clip(0)
    boxes = modes.track(frames[:, :, :150], truth[0])
    assert (boxes[:, :2] >= 0).all() and (boxes[:, 2:] > 0).all()
    assert (boxes[:, :2] + boxes[:, 2:] <= [150, 200]).all()


def test_every_form_of_the_frames_gives_the_same():
    frames, truth = clip(1, count=20)
    boxes = modes.track(frames, truth[0])
    with_alpha = np.concatenate([frames, frames[..., :1]], axis=3)
    for same in (iter(frames), frames / 255, frames.astype(np.uint16) * 257, frames.astype(int), with_alpha):
        assert modes.track(same, tuple(truth[0])).tolist() == boxes.tolist()
    np.testing.assert_allclose(modes.track(frames[..., ::-1], truth[0]), boxes)
    assert abs(modes.track(frames[..., 0], truth[0]) - truth).max() < 5


def test_the_moments_are_the_plain_ones():
    rng = np.random.default_rng(0)
    bins, first = rng.integers(0, 50, (2, tracking.SAMPLES, tracking.SAMPLES), np.uint16)
    weights, places = rng.random(50) ** 4, np.stack(np.meshgrid(tracking.PLACES, tracking.PLACES), -1).reshape(-1, 2)

    def moments(some, at):
        pulls = weights[some.ravel()] * (1 - np.square(places - at).sum(axis=1) / tracking.REACH**2).clip(0)
        spread = np.cov(places.T, aweights=pulls, bias=True).diagonal() + tracking.LEAST_VARIANCE
        return np.average(places - at, axis=0, weights=pulls), spread

    (usual, usual_spread), at = moments(first, 0), np.zeros(2)
    for _ in range(tracking.MOST_STEPS):
        shift, spread = moments(bins, at)
        at = at + shift - usual
        if abs(shift - usual).max() < tracking.ARRIVED:
            break
    np.testing.assert_allclose(tracking._seek(bins, first, weights), [*at, *spread / usual_spread])


@pytest.mark.parametrize("seed", range(10))
def test_any_box_on_any_frames_stays_inside(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([1, 2, 7, 90], 2)
    frames = rng.integers(0, rng.choice([1, 40, 256]), (8, size[1], size[0], 3), np.uint8)
    boxes = modes.track(frames, [*rng.uniform(-0.9, size), *rng.choice([1, 5, 1e308], 2)])
    assert boxes.shape == (8, 4)
    assert (boxes[:, :2] >= 0).all() and (boxes[:, 2:] > 0).all() and (boxes[:, :2] + boxes[:, 2:] <= size + 1e-9).all()


FRAME, BOX = np.zeros((20, 30, 3), np.uint8), (2, 2, 5, 5)


@pytest.mark.parametrize(
    ("frames", "box", "words"),
    [
        ([], BOX, "frames is empty"),
        ("clip.mp4", BOX, "Read the clip first"),
        (None, BOX, "Read the clip first"),
        (["a.png"], BOX, "Frame 0 holds no pixels"),
        ([FRAME, None], BOX, "Frame 1 holds no pixels"),
        ([[[1, 2], [3]]], BOX, "rows of one length"),
        (FRAME[..., 0], BOX, "Pass several frames"),
        ([FRAME[..., :2]], BOX, "Frame 0 has shape"),
        ([FRAME, FRAME[1:]], BOX, "Frame 1 is 30 x 19, but the first is 30 x 20"),
        ([FRAME + np.nan], BOX, "NaN"),
        ([FRAME + 200.0], BOX, "floats far from 0 to 1"),
        ([FRAME.astype(int) - 1], BOX, "beyond 0 to 255"),
        ([FRAME], (1, 2, 3), "four numbers"),
        ([FRAME], (1, 2, 0, 4), "at least 1 pixel"),
        ([FRAME], (1, 2, np.inf, 4), "infinity"),
        ([FRAME], (30, 2, 4, 4), "outside the frame of 30 x 20"),
        ([FRAME], "1,2,3,4", "real numbers"),
    ],
)
def test_bad_input_is_explained(frames, box, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        modes.track(frames, box)
