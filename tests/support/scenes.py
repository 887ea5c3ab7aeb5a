"""Pictures and point sets whose right answer is known. The benchmark uses them too."""

import io
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image
from scipy.optimize import linear_sum_assignment

from segmenter.imaging.color.cielab import to_lab


def flat_shapes(height, width, seed, noise=4.0, count=12):
    """Return an image of anti-aliased ellipses and polygons on a ground, and its true labels from 0."""
    rng = np.random.default_rng(seed)
    colors = []
    while len(colors) <= count:
        color = rng.integers(20, 236, 3)
        if all(np.linalg.norm(to_lab(color) - to_lab(other)) > 20 for other in colors):
            colors.append(color)
    image = np.empty((height, width, 3), np.float32)
    image[:], truth = colors[0], np.zeros((height, width), np.int32)
    tall, wide = height // 3, width // 4
    for shape in range(count):
        corners = rng.choice([3, 4, 5, 200])
        angles = rng.uniform(0, 6.3) + np.linspace(0, 2 * np.pi, corners, endpoint=False)
        radii = rng.uniform(0.2, 0.45, 2) * [wide, tall]
        outline = np.c_[np.cos(angles), np.sin(angles)] * radii + [wide / 2, tall / 2]
        fine = cv2.fillPoly(np.zeros((4 * tall, 4 * wide), np.uint8), [np.int32(4 * outline)], 255)
        cover = cv2.resize(fine, (wide, tall), interpolation=cv2.INTER_AREA) / 255
        top, left = shape // 4 * tall, shape % 4 * wide
        box = np.s_[top : top + tall, left : left + wide]
        image[box] += cover[..., None] * (colors[shape + 1] - colors[0])
        truth[box][cover > 0.5] = shape + 1
    image += noise * rng.standard_normal(image.shape, np.float32)
    return np.rint(image.clip(0, 255)).astype(np.uint8), truth


def wrong_pixels(labels, truth):
    """Match labels one to one. Return how many disagree, and each true label's intersection over union."""
    truth = np.unique(truth, return_inverse=True)[1].ravel()
    columns = max(labels.max(), truth.max()) + 1
    joint = np.bincount(truth * columns + labels.ravel(), minlength=(truth.max() + 1) * columns).reshape(-1, columns)
    rows, matched = linear_sum_assignment(-joint)
    shared = joint[rows, matched]
    return truth.size - shared.sum(), shared / (joint.sum(1)[rows] + joint.sum(0)[matched] - shared)


def agreement(labels, truth):
    return 1 - wrong_pixels(labels, truth)[0] / truth.size


def stripes(colors, widths, height=40):
    """Return upright stripes of exact colours."""
    return np.tile(np.repeat(np.array(colors, np.uint8), widths, axis=0), (height, 1, 1))


def blobs(seed, count=4, size=60, dimensions=2, spread=0.6):
    """Return well-separated Gaussian clusters, and their labels."""
    rng = np.random.default_rng(seed)
    centres = rng.normal(0, 1, (count, dimensions))
    centres[:, 0] = 9 * np.arange(count)
    labels = np.repeat(np.arange(count), size + 7 * np.arange(count))
    return centres[labels] + rng.normal(0, spread, (len(labels), dimensions)), labels


def ring(seed):
    """Return Grillenzoni's 1,500 points from 16 Gaussians on the unit circle, and their centres."""
    rng = np.random.default_rng(seed)
    angles, shares = np.arange(16) * np.pi / 8, np.random.default_rng(0).permutation(np.linspace(0.044, 0.081, 16))
    centres = np.c_[np.cos(angles), np.sin(angles)]
    return centres[rng.choice(16, 1500, p=shares / shares.sum())] + rng.normal(0, 0.1, (1500, 2)), centres


def aircraft(data):
    """Return the aircraft's first two principal components, and the normal reference bandwidth of each."""
    logs = np.log(np.loadtxt(data / "tables" / "aircraft.csv", delimiter=",", skiprows=1)[:, 2:])
    logs = (logs - logs.mean(axis=0)) / logs.std(axis=0, ddof=1)
    scores = logs @ np.linalg.svd(logs, full_matrices=False)[2][:2].T
    return scores, scores.std(axis=0, ddof=1) * len(scores) ** (-1 / 6)


def damaged(content, seed, count):
    """Yield copies of a file's bytes that are cut short, or have bytes changed, dropped or repeated."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        start = int(rng.integers(len(content)))
        stop = start + int(rng.integers(1, 6))
        junk = bytes(rng.choice(list(b'\0\xff\x7f-9e."{}[],:# \n'), stop - start).tolist())
        yield (
            content[:start]
            + [b"", junk + content[stop:], content[stop:], content[start:stop] + content[start:]][rng.integers(4)]
        )


def tones(seed, shares, noise=6.0, shape=(300, 400)):
    """Return a noisy grey image of blobs in known tones of the given shares, and its labels from dark to light."""
    rng = np.random.default_rng(seed)
    field = cv2.resize(rng.normal(size=(5, 6)), shape[::-1], interpolation=cv2.INTER_CUBIC)
    truth = rng.permutation(len(shares))[np.searchsorted(np.quantile(field, np.cumsum(shares)[:-1]), field)]
    levels = np.linspace(40, 215, len(shares)) + rng.uniform(-6, 6, len(shares))
    return np.rint(levels[truth] + rng.normal(0, noise, shape)).clip(0, 255).astype(np.uint8), truth


def table(data, name):
    cells = np.genfromtxt(data / "tables" / f"{name}.csv", delimiter=",", dtype=str, skip_header=1)
    return cells[:, :-1].astype(float), cells[:, -1]


def matted(image, color, widths):
    """Surround an image with a plain colour, by one width or by those at the top, bottom, left and right."""
    return cv2.copyMakeBorder(image, *np.broadcast_to(widths, 4).tolist(), cv2.BORDER_CONSTANT, value=color)


def noisy(image, sigma, seed=0):
    return np.rint(image + np.random.default_rng(seed).normal(0, sigma, image.shape)).clip(0, 255).astype(np.uint8)


def jpeg(image, quality):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=quality)
    return np.array(Image.open(file))


def halftoned(image, pitch, fineness=3):
    """Print an image in round dots of cyan, magenta and yellow, on screens at their usual angles."""
    large = cv2.resize(image, None, fx=fineness, fy=fineness, interpolation=cv2.INTER_NEAREST)
    y, x = np.indices(large.shape[:2]) * (2 * np.pi / (pitch * fineness))
    for channel, angle in enumerate(np.radians([15, 75, 0])):
        screen = np.cos(x * np.cos(angle) + y * np.sin(angle)) + np.cos(y * np.cos(angle) - x * np.sin(angle))
        thresholds = np.quantile(screen[:300, :300], np.linspace(0, 1, 256))
        large[..., channel] = 255 * (screen < thresholds[large[..., channel]])
    return cv2.resize(large, image.shape[1::-1], interpolation=cv2.INTER_AREA)


def disc(shape, centre, radius, softness=0.0):
    """Return the coverage, in 0..1, of a disc with an edge about `softness` pixels wide to each side."""
    rows, columns = np.indices(shape)
    inside = radius - np.hypot(columns - centre[0], rows - centre[1])
    return np.clip(0.5 + inside / (1 + 2 * softness), 0, 1)


def laid_over(cover, front, back):
    return np.rint(cover[..., None] * np.array(front) + (1 - cover[..., None]) * np.array(back)).astype(np.uint8)


def overlap(mask, truth):
    return (mask & truth).sum() / (mask | truth).sum()


BALL, GROUND = (80, 60), (12, 12)
"""x and y of a point on each, in `ball()`."""


def ball():
    """One plain bright thing on a plain ground, which any way of finding a subject must find."""
    rows, columns = np.mgrid[:120, :160]
    inside = np.hypot(columns - BALL[0], rows - BALL[1]) < 35
    return np.where(inside[..., None], np.uint8([240, 140, 20]), np.uint8([40, 60, 90]))


class Can(NamedTuple):
    rgb: np.ndarray
    mask: np.ndarray
    box: tuple  # around it and its shadow
    shadow: tuple  # x and y of a point on that


def shaded_can(seed):
    """A product lit from one side, with a soft shadow on a pale floor."""
    rng, shape = np.random.default_rng(seed), (400, 540)
    (left, top), (width, height) = rng.integers((130, 50), (190, 90)), rng.integers((130, 190), (180, 240))
    mask, shadow = np.zeros(shape, bool), np.zeros(shape)
    mask[top : top + height, left : left + width] = True
    middle = int(left + 0.8 * width), int(top + height)
    cv2.ellipse(shadow, middle, (int(0.8 * width), 28), 0, 0, 360, rng.uniform(0.3, 0.55), -1)
    floor = rng.uniform(225, 245) * (1 - cv2.GaussianBlur(shadow, (0, 0), rng.uniform(4, 9)))
    light = np.interp(np.arange(shape[1]), (left, left + width), (0.7, 1.1))[:, None]
    rgb = laid_over(mask, light * rng.permutation([190, 40, 60]), floor[..., None])
    return Can(
        jpeg(noisy(rgb, 1.5, seed), 92),
        mask,
        (left - 25, top - 20, 2 * width, height + 75),
        (middle[0] + width // 2, middle[1]),
    )
