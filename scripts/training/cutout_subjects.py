"""The things to cut out: people's masks, true mattes, and scenes that are made from them."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from bench.common import data, read
from PIL import Image
from scoring import bsds, cutouts

from segmenter.cutout.matting.colors import untinted
from segmenter.imaging.picture import Picture
from segmenter.settings.cutouts import DROP, KEEP

FOLDS = 4
UNJUDGED = 128
Random = np.random.Generator


class Subject(NamedTuple):
    photo: str  # all that is made from one photograph shares its fold; "" is in none
    rgb: np.ndarray
    alphas: list[np.ndarray]  # uint8, for each thing in the picture
    soft: bool = False  # whether those are true mattes; in a mask, UNJUDGED is not judged
    marks: np.ndarray | None = None  # that a person made, for the first thing
    drawn: bool = False  # whether it is flat art, whose `alphas` are its top shape, all its shapes, and its ground
    opacity: np.ndarray | None = None  # the picture's own


def fold_of(photo: str) -> int:
    return zlib.crc32(photo.encode()) % FOLDS if photo else -1


def masked(name: str) -> list[Subject]:
    paths = sorted((data() / "cutouts" / name / "masks").iterdir())
    cases = zip(paths, cutouts.cases(name), strict=True)
    return [Subject(path.stem.rstrip("ab"), rgb, [truth], marks=strokes) for path, (rgb, truth, strokes) in cases]


def matted() -> Iterator[Subject]:
    for path in sorted((data() / "matting" / "images").iterdir()):
        kinds = "alpha", "trimaps"
        alpha, trimap = (np.array(Image.open(data() / "matting" / kind / path.name).convert("L")) for kind in kinds)
        marks = (KEEP * (trimap == 255) + DROP * (trimap == 0)).astype(np.uint8)
        yield Subject(path.stem, read(path), [alpha], True, marks)


def _rim(plane: np.ndarray) -> np.ndarray:
    return np.concatenate([plane[0], plane[-1], plane[:, 0], plane[:, -1]])


def _things_in(truths: list[np.ndarray], rng: Random) -> list[np.ndarray]:
    """Find things in the coarsest segmentations: islands among the segments that lie along the frame."""
    things: list[np.ndarray] = []
    for truth in sorted(truths, key=np.max)[:3]:
        areas = np.bincount(truth.ravel())
        along = np.bincount(_rim(truth), minlength=len(areas))
        ground = (along > 0.12 * along.sum()) | (along > np.maximum(0.02 * along.sum(), 2 * np.sqrt(areas)))
        count, islands = cv2.connectedComponents((~ground[truth]).view(np.uint8))
        for thing in (islands == number for number in range(1, count)):
            new = all((thing & other).sum() < 0.6 * (thing | other).sum() for other in things)
            if new and 0.01 < thing.mean() < 0.5 and _rim(thing).mean() < 0.15:
                things.append(thing)
    things = things[:2]
    if rng.random() < 0.15 and (areas.max() < 0.8 * truth.size):  # Some people want the sky.
        things.append(truth == areas.argmax())
    return [thing * np.uint8(255) for thing in things]


def _segmented(taken: set[str], rng: Random) -> Iterator[Subject]:
    paths = sorted((data() / "bsds500" / "images" / "train").glob("*.jpg"))
    for path, (rgb, truths) in zip(paths, bsds.cases("train"), strict=True):
        if path.stem not in taken and (things := _things_in(truths, rng)):
            yield Subject("", rgb, things)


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


def _pasted(subject: Subject, grounds: list[np.ndarray], rng: Random) -> Subject:
    """Put the thing on a plain ground or on another photograph, in or out of focus."""
    alpha = subject.alphas[0]
    if not subject.soft:
        alpha = cv2.GaussianBlur(cv2.erode((alpha > UNJUDGED) * np.uint8(255), np.ones((3, 3))), (0, 0), 0.6)
    layer = untinted(Picture(subject.rgb), alpha) / [1, 1, 1, 255]
    layer[..., :3] *= layer[..., 3:]
    if not subject.soft and rng.random() < 0.4:
        layer = cv2.GaussianBlur(layer, (0, 0), rng.uniform(1, 4))
    ground = _plain_ground(alpha.shape, rng)
    if rng.random() < 0.6:
        ground = cv2.resize(grounds[rng.integers(len(grounds))], alpha.shape[::-1]).astype(float)
        ground = cv2.GaussianBlur(ground, (0, 0), rng.choice([0.3, 2, 6]))
    rgb = _photographed(layer[..., :3] + (1 - layer[..., 3:]) * ground, rng)
    return Subject(subject.photo, rgb, [np.rint(255 * layer[..., 3]).astype(np.uint8)], True)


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


def _flat_art(rng: Random) -> Subject:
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
    alphas = [np.rint(255 * plane).astype(np.uint8) for plane in (cover, together, 1 - together)]
    if rng.random() < 0.15:
        return Subject("", rgb.clip(0, 255).astype(np.uint8), alphas[:2], True, drawn=True, opacity=alphas[1])
    return Subject("", _photographed(rgb, rng), alphas, True, drawn=True)


def all_subjects() -> list[Subject]:
    rng = np.random.default_rng(0)
    people = masked("iseg") + masked("berkeley")
    mattes = list(matted())
    segmented = list(_segmented({subject.photo for subject in people}, rng))
    grounds = [subject.rgb for subject in segmented]
    reframed = [_reframed(subject, rng) for subject in people + mattes]
    pasted = [_pasted(subject, grounds, rng) for subject in mattes * 2 + people[::5]]
    return people + mattes + segmented + reframed + pasted + [_flat_art(rng) for _ in range(110)]
