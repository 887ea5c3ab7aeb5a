"""All the pictures that train cut-outs: those of the public sets, and scenes that are made from them or drawn."""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.matting.colors import untinted
from segmenter.imaging.parts import bounds
from segmenter.imaging.picture import Picture
from training.cutout_subjects import REPORTED, UNJUDGED, Random, Subject, masked, matted, salient, segmented

FEWEST_PIXELS = 30
"""Of a thing that chance has hidden or shrunk."""


def _reframed(subject: Subject, rng: Random) -> Subject:
    """Mirror the picture, and crop it anywhere beyond the thing."""
    left, top, width, height = cv2.boundingRect(subject.alphas[0])
    starts = [int(start * rng.uniform(0, 0.8)) for start in (top, left)]
    ends = top + height, left + width
    stops = [int(end + (side - end) * rng.uniform(0.2, 1)) for end, side in zip(ends, subject.rgb.shape, strict=False)]

    def part(plane: np.ndarray) -> np.ndarray:
        return plane[starts[0] : stops[0], starts[1] : stops[1]][:, ::-1].copy()

    marks = None if subject.marks is None else part(subject.marks)
    return subject._replace(rgb=part(subject.rgb), alphas=[part(subject.alphas[0])], marks=marks)


def _plain_ground(shape: tuple[int, ...], rng: Random) -> np.ndarray:
    color = rng.choice([rng.uniform(0, 255, 3), np.full(3, 250.0)])
    corners = color + rng.choice([0, 0, 12, 30]) * (rng.normal(size=(2, 2, 1)) + rng.normal(0, 0.1, (2, 2, 3)))
    return cv2.resize(corners, shape[1::-1])


def _photographed(rgb: np.ndarray, rng: Random) -> np.ndarray:
    noisy = np.clip(rgb + rng.normal(0.5, rng.choice([0, 1, 2, 5]), rgb.shape), 0, 255).astype(np.uint8)
    encoded = cv2.imencode(".jpg", noisy, [cv2.IMWRITE_JPEG_QUALITY, 92])[1]
    return cv2.imdecode(encoded, cv2.IMREAD_COLOR) if rng.random() < 0.5 else noisy


def _layer(subject: Subject) -> np.ndarray:
    """Return the thing as premultiplied RGB and alpha in 0..1. A mask is trimmed of its old ground."""
    alpha = subject.alphas[0]
    if not subject.soft:
        alpha = cv2.GaussianBlur(cv2.erode((alpha > UNJUDGED) * np.uint8(255), np.ones((3, 3))), (0, 0), 0.6)
    layer = untinted(Picture(subject.rgb), alpha) / [1, 1, 1, 255]
    layer[..., :3] *= layer[..., 3:]
    return layer


def _laid_over(layer: np.ndarray, ground: np.ndarray) -> np.ndarray:
    return layer[..., :3] + (1 - layer[..., 3:]) * ground


def _as_alpha(cover: np.ndarray) -> np.ndarray:
    return np.rint(255 * cover).astype(np.uint8)


def _shadowed(ground: np.ndarray, cover: np.ndarray, rng: Random) -> np.ndarray:
    """Darken the ground where a thing would cast its shadow: on the floor, or on a wall behind."""
    left, top, width, height = cv2.boundingRect(_as_alpha(cover))
    floor = top + height * rng.uniform(0.85, 1)
    if rng.random() < 0.35:
        shadow = np.zeros(cover.shape)
        middle = int(left + width * rng.uniform(0, 1)), int(floor)
        cv2.ellipse(
            shadow, middle, (int(width * rng.uniform(0.4, 0.9)), int(height * rng.uniform(0.05, 0.2))), 0, 0, 360, 1, -1
        )
    else:
        shear, squash = rng.choice([(rng.uniform(-1, 1), rng.uniform(-0.3, 0.5)), (0, 1)])
        across, down = rng.normal(0, 0.06 * squash * min(width, height) * np.sign(squash), 2)
        casting = np.array([[1, shear, across - shear * floor], [0, squash, down + (1 - squash) * floor]])
        shadow = cv2.warpAffine(cover, casting, cover.shape[::-1])
    shadow = cv2.GaussianBlur(shadow, (0, 0), rng.uniform(0.003, 0.025) * max(cover.shape))
    return ground * (1 - rng.uniform(0.15, 0.7) * shadow[..., None])


def _pasted(subject: Subject, grounds: list[np.ndarray], rng: Random) -> Subject:
    """Put the thing on a plain ground or on another photograph, in or out of focus."""
    layer = _layer(subject)
    shape = layer.shape[:2]
    if not subject.soft and rng.random() < 0.4:
        layer = cv2.GaussianBlur(layer, (0, 0), rng.uniform(1, 4))
    ground, blur = _plain_ground(shape, rng), np.inf
    if rng.random() < 0.6:
        blur = rng.choice([0.3, 2, 6])
        ground = cv2.GaussianBlur(
            cv2.resize(grounds[rng.integers(len(grounds))], shape[::-1]).astype(float), (0, 0), blur
        )
    rgb = _photographed(_laid_over(layer, ground), rng)
    return Subject(subject.photo, rgb, [_as_alpha(layer[..., 3])], True, main=0 if blur > 2 else None)


def _product_shot(subject: Subject, rng: Random) -> Subject:
    """Stand the thing on a plain backdrop, mostly with its shadow."""
    layer = _layer(subject)[bounds(subject.alphas[0])]
    margins = (rng.uniform(0.04, 0.4, (2, 2)) * max(layer.shape)).astype(int)
    layer = np.pad(layer, [*margins, (0, 0)])
    ground = _plain_ground(layer.shape[:2], rng)
    if rng.random() < 0.8:
        ground = _shadowed(ground, np.ascontiguousarray(layer[..., 3]), rng)
    return Subject(
        subject.photo, _photographed(_laid_over(layer, ground), rng), [_as_alpha(layer[..., 3])], True, main=0
    )


def _twinned(subject: Subject, rng: Random) -> Subject:
    """Add the thing's mirror image so that the two overlap. Like things that touch are the hardest to tell apart."""
    layer, (left, _, width, height) = _layer(subject), cv2.boundingRect(subject.alphas[0])
    side = 1 if 2 * left + width < layer.shape[1] else -1
    across = 2 * left + width + side * width * rng.uniform(0.4, 0.9)
    twin = cv2.warpAffine(layer, np.array([[-1, 0, across], [0, 1, rng.normal(0, 0.1 * height)]]), layer.shape[1::-1])
    twin[..., :3] *= rng.uniform(0.75, 1.1, 3)
    behind, in_front = layer[..., 3] * (1 - twin[..., 3]), twin[..., 3]
    things = [(cover > 0.5) * np.uint8(255) for cover in (behind, in_front)]
    return Subject(subject.photo, _photographed(_laid_over(twin, subject.rgb), rng), things)


def _blob(shape: tuple[int, int], rng: Random) -> np.ndarray:
    """Return the coverage of a disc, a ring or a polygon."""
    fine = 4
    plane = np.zeros((fine * shape[0], fine * shape[1]), np.uint8)
    middle = fine * rng.uniform(0.2, 0.8, 2) * shape[::-1]
    radius = fine * rng.uniform(0.08, 0.33) * min(shape)
    corners = rng.choice([3, 4, 4, 7, 60, 60])
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False) + rng.choice([np.pi / 4, rng.uniform(0, 1)])
    outline = radius * np.column_stack([rng.uniform(0.7, 1.4) * np.cos(angles), np.sin(angles)])
    cv2.fillPoly(plane, [(middle + outline).astype(np.int32)], 255)
    if rng.random() < 0.25:
        cv2.fillPoly(plane, [(middle + rng.uniform(0.3, 0.7) * outline).astype(np.int32)], 0)
    return cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_AREA) / 255


def _lettering(shape: tuple[int, int], rng: Random) -> np.ndarray:
    plane = np.zeros(shape, np.uint8)
    text = "".join(rng.choice(list("abegkmosABDEHOR"), rng.integers(2, 6)))
    corner = int(shape[1] * rng.uniform(0.05, 0.3)), int(shape[0] * rng.uniform(0.4, 0.9))
    cv2.putText(plane, text, corner, cv2.FONT_HERSHEY_SIMPLEX, shape[1] / 170, 255, shape[1] // 50 + 1, cv2.LINE_AA)
    return plane / 255


def _flat_art(name: str, rng: Random) -> Subject:
    """Draw a few plain shapes, some in one colour, and perhaps letters beneath them."""
    side = int(rng.choice([60, 120, 200, 300, 480, 700]))
    shape = int(side * rng.uniform(0.6, 1)), int(side * rng.uniform(0.6, 1))
    rgb = _plain_ground(shape, rng)
    colors = rng.uniform(0, 255, (3, 3))
    softness = rng.choice([0.01, 0.01, 0.01, side / 250, side / 80])
    together = np.zeros(shape)
    covers = [_lettering(shape, rng)] * (rng.random() < 0.3) + [_blob(shape, rng) for _ in range(rng.integers(1, 4))]
    for cover in covers:
        cover = cv2.GaussianBlur(cover.round() if rng.random() < 0.4 else cover, (0, 0), softness)
        rgb += cover[..., None] * (rng.choice(colors) - rgb)
        together += cover * (1 - together)
    alphas = [_as_alpha(plane) for plane in (cover, together, 1 - together)]
    if rng.random() < 0.15:
        return Subject(name, rgb.clip(0, 255).astype(np.uint8), alphas[:2], True, drawn=True, opacity=alphas[1], main=1)
    return Subject(name, _photographed(rgb, rng), alphas, True, drawn=True, main=1)


def _rendered_solid(name: str, rng: Random) -> Subject:
    """Draw one smoothly lit shape with its shadow, as in a catalogue."""
    side = int(rng.choice([300, 480, 640]))
    shape = int(side * rng.uniform(0.7, 1)), side
    cover = _blob(shape, rng)
    light = cv2.resize(rng.uniform(0.5, 1.3, rng.integers(1, 6, 2)), shape[::-1], interpolation=cv2.INTER_CUBIC)
    layer = cover[..., None] * np.dstack([light[..., None] * rng.uniform(10, 230, 3), np.ones(shape)])
    rgb = _laid_over(layer, _shadowed(_plain_ground(shape, rng), cover, rng))
    return Subject(name, _photographed(rgb, rng), [_as_alpha(cover)], True, main=0)


def _is_whole(subject: Subject) -> bool:
    """Whether the frame cuts nothing off the thing, and leaves room beside it."""
    left, top, width, height = cv2.boundingRect(subject.alphas[0])
    rows, columns = subject.alphas[0].shape
    return min(left, top, columns - left - width, rows - top - height) > 0 and width < 0.7 * columns


class Scenes(NamedTuple):
    subjects: list[Subject]
    more_views: list[Subject]  # for the token head alone, which has most weights and the cheapest examples


def all_scenes() -> Scenes:
    rng = np.random.default_rng(0)
    people, mains = (
        [one for one in some if one.photo != REPORTED] for some in (masked("iseg") + masked("berkeley"), salient())
    )
    mattes = matted()
    others = list(segmented({REPORTED, *(subject.photo for subject in people + mains)}, rng))
    grounds, whole = [subject.rgb for subject in others], list(filter(_is_whole, mains))
    made = [
        *(_reframed(subject, rng) for subject in people + mattes),
        *(_pasted(subject, grounds, rng) for subject in mattes * 3 + people[::6]),
        *(_product_shot(subject, rng) for subject in whole[::5]),
        *(_twinned(subject, rng) for subject in whole[1::5]),
        *(_flat_art(f"flat art {number}", rng) for number in range(110)),
        *(_rendered_solid(f"solid {number}", rng) for number in range(40)),
    ]
    made = [one for one in made if all((alpha > UNJUDGED).sum() >= FEWEST_PIXELS for alpha in one.alphas)]
    return Scenes(people + mattes + mains + others + made, [_reframed(subject, rng) for subject in mains])
