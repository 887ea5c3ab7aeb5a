"""Textons from the picture itself, in two vocabularies: one of colours, and one of textures with their colour.

Each texton is a mode, found by K-modes (Carreira-Perpiñán 2015, section 3). Those that often lie side by side belong to
one surface (Isola, Zoran, Krishnan and Adelson 2014). Lengths are in pixels of a picture 481 / 2 long.
"""

from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.features.filters import BROAD_LAB, COSINE, LIGHTNESS_GRADIENT, SINE, Responses, resized
from segmenter.imaging.pyramid import blur
from segmenter.modes.seeding import kmeans_plus_plus
from segmenter.runtime.floats import GAUSSIAN, exp2, lesser, tagged
from segmenter.runtime.jit import helper, kernel

TEXTONS = 32
VOCABULARIES = 2
COLOR_TEXTONS, TEXTURE_TEXTONS = range(VOCABULARIES)
CHROMA_WEIGHT, SOFT_COLOR_WEIGHT, GRAIN_WEIGHT, DETAIL_WEIGHT = 2.0, 0.5, 12.0, 3.0
"""What each feature counts, against a unit of lightness."""
SAMPLES, ROUNDS = 2048, 5
BANDWIDTH = 2.0
"""Squared, in mean squared distances from a sample to its texton."""
NEAR, FAR = (2, 3), (8, 16)
"""The distances at which textons count as lying side by side, and as lying in one neighbourhood."""
RAREST_TEXTON, RAREST_PAIR, LEAST_AFFINITY = 1e-5, 2e-6, 0.02
SIDES = (2, 1, 0.7), (3, 2, 1.2)
"""For each scale at which the textons to either side of a place are compared: the size of the squares in which they are
counted, and in those the distance to each side and the blur."""
CONTRASTS = len(SIDES) * VOCABULARIES
_BLOCK = 512
_NEAREST, _FARTHEST = 1e-30, 1e30
"""Squared distances stay between these, where `tagged` can mark them."""
_GOLDEN = 0.6180339887
f32, u32, u64 = np.float32, np.uint32, np.uint64


class Textons(NamedTuple):
    maps: np.ndarray  # uint8 (VOCABULARIES, H / 2, W / 2)
    affinities: np.ndarray  # (VOCABULARIES, TEXTONS, TEXTONS): how often two lie together, against chance
    far_affinities: np.ndarray  # (TEXTONS, TEXTONS): the same for colours, within a neighbourhood
    surprises: np.ndarray  # as `affinities`: about the negative pointwise mutual information, but never below 0
    contrasts: np.ndarray  # (2, H / 2, W / 2, CONTRASTS): between the textons left and right, then above and below


@helper
def _claim(features: Any, start: int, centre: Any, texton: int, gaps: Any, least: Any) -> None:
    """Give `texton` those of the points from `start` on that lie nearer to its centre than to their own."""
    for i in range(len(least)):
        gaps[i] = _NEAREST
    for axis in range(len(features)):
        values, here = features[axis, start:], centre[axis]
        for i in range(len(least)):
            gaps[i] += (values[i] - here) * (values[i] - here)
    for i in range(len(least)):
        least[i] = lesser(least[i], tagged(gaps[i], texton, TEXTONS))


@kernel
def _find_nearest(features: Any, centres: Any, gaps: Any, least: Any) -> None:
    for start in range(0, len(least), len(gaps)):
        for texton in range(len(centres)):
            _claim(features, start, centres[texton], texton, gaps, least[start : start + len(gaps)])


def _assign(features: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`features` is (axes, points). Return each point's squared distance from its nearest centre, and which that is."""
    least = np.full(features.shape[1], _FARTHEST, f32)
    _find_nearest(features, centres, np.empty(_BLOCK, f32), least)
    return least, least.view(np.int32) & TEXTONS - 1


@kernel
def _shift(samples: Any, least: Any, textons: Any, decay: Any, sums: Any, centres: Any) -> None:
    """Move each centre by a mean shift step on its own samples. The last column of `sums` is their pull."""
    for i in range(len(textons)):
        pull = exp2(decay * least[i])
        own = sums[u32(textons[i])]
        for axis in range(len(samples)):
            own[axis] += pull * samples[axis, i]
        own[len(samples)] += pull
    for texton in range(len(centres)):
        for axis in range(len(samples)):
            if sums[texton, len(samples)] > 0:
                centres[texton, axis] = sums[texton, axis] / sums[texton, len(samples)]


def vocabulary(features: np.ndarray) -> np.ndarray:
    """Return the textons' centres, given float32 (axes, points)."""
    count = features.shape[1]
    scattered = (np.arange(min(SAMPLES, count)) * _GOLDEN % 1 * count).astype(np.intp)
    samples = features.take(scattered, axis=1)
    draws = np.arange(1, TEXTONS)[:, None] * _GOLDEN % 1  # Evenly spread, in place of random ones.
    seeds = kmeans_plus_plus(samples, np.ones(len(scattered), f32), samples.T[:1], draws).chosen
    centres = np.ascontiguousarray(samples.T[[0, *seeds]])
    for _ in range(ROUNDS):
        least, textons = _assign(samples, centres)
        decay = f32(GAUSSIAN / (BANDWIDTH * least.mean() + 1e-3))
        _shift(samples, least, textons, decay, np.zeros((TEXTONS, len(samples) + 1)), centres)
    return centres


def nearest_textons(features: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return _assign(features, centres)[1].astype(np.uint8)


def _features(responses: Responses, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return (axes, H / 2, W / 2) for each vocabulary."""
    weights = np.array([1, CHROMA_WEIGHT, CHROMA_WEIGHT], f32)[:, None, None]
    colors, soft = (np.moveaxis(lab, 2, 0).copy() for lab in (responses.colors, responses.soft[..., :BROAD_LAB]))
    grain = cv2.split(blur(responses.grain, unit))
    strength = GRAIN_WEIGHT * np.log1p(2 * grain[LIGHTNESS_GRADIENT])
    direction = [GRAIN_WEIGHT * grain[part] / (grain[LIGHTNESS_GRADIENT] + 1) for part in (COSINE, SINE)]
    detail = DETAIL_WEIGHT * np.cbrt(colors[0] - soft[0])
    return colors * weights, np.stack([*(soft * (SOFT_COLOR_WEIGHT * weights)), strength, *direction, detail])


@kernel
def _count_pairs(textons: Any, distance: int, counts: Any) -> None:
    """Every second row is enough."""
    for y in range(0, len(textons), 2):
        row, right = textons[y], textons[y, distance:]
        for x in range(len(right)):
            counts[row[x], right[x]] += 1
        if y + distance < len(textons):
            for x in range(len(row)):
                counts[row[x], textons[y + distance, x]] += 1


def affinities(textons: np.ndarray, distances: tuple[int, ...], unit: float) -> np.ndarray:
    counts = np.zeros((TEXTONS, TEXTONS), np.int32)
    for distance in distances:
        _count_pairs(textons, max(1, round(distance * unit)), counts)
    together = (counts + counts.T) / max(2 * counts.sum(), 1)
    alone = together.sum(axis=1) + RAREST_TEXTON
    return ((together + RAREST_PAIR) / np.outer(alone, alone)).astype(f32)


@kernel
def _count_in_squares(textons: Any, rows: Any, columns: Any, share: Any, counts: Any) -> None:
    for kind in range(VOCABULARIES):
        for y in range(len(rows)):
            squares = counts[rows[y]]
            for x in range(len(columns)):
                squares[u32(columns[x]), u64(kind * TEXTONS + textons[kind, y, x])] += share


@helper
def chi_squared(first: Any, second: Any, start: int, count: int) -> Any:
    """Return how much parts of two histograms differ, from 0 to 1."""
    total = f32(0)
    for i in range(count):
        p, q = first[u64(start + i)], second[u64(start + i)]
        total += (p - q) * (p - q) / (p + q + f32(1e-6))
    return total / f32(2)


@kernel
def _compare_sides(counts: Any, reach: int, contrasts: Any) -> None:
    height, width = counts.shape[:2]
    length = counts.shape[2] // VOCABULARIES  # With a constant, LLVM would unroll the sum and not vectorise it.
    for y in range(height):
        for x in range(width):
            left = counts[y, u64(max(x - reach, 0))]
            right = counts[y, u64(min(x + reach, width - 1))]
            above = counts[u64(max(y - reach, 0)), x]
            below = counts[u64(min(y + reach, height - 1)), x]
            for kind in range(VOCABULARIES):
                contrasts[0, y, x, kind] = chi_squared(left, right, kind * length, length)
                contrasts[1, y, x, kind] = chi_squared(above, below, kind * length, length)


def side_contrasts(textons: np.ndarray, side: float, reach: int, sigma: float) -> np.ndarray:
    """Return (2, squares down, squares across, VOCABULARIES): see SIDES."""
    rows, columns = (np.arange(length, dtype=np.int32) // max(1, round(side)) for length in textons.shape[1:])
    counts = np.zeros((rows[-1] + 1, columns[-1] + 1, VOCABULARIES * TEXTONS), f32)
    _count_in_squares(textons, rows, columns, f32(max(1, round(side)) ** -2), counts)
    contrasts = np.empty((2, *counts.shape[:2], VOCABULARIES), f32)
    _compare_sides(blur(counts, sigma), reach, contrasts)
    return contrasts


def find_textons(responses: Responses, unit: float) -> Textons:
    """`unit` is as for `filter_responses`."""
    shape = responses.colors.shape[:2]
    features = (planes.reshape(len(planes), -1) for planes in _features(responses, unit))
    textons = np.stack([nearest_textons(points, vocabulary(points)).reshape(shape) for points in features])
    near = np.stack([affinities(plane, NEAR, unit) for plane in textons])
    scales = [side_contrasts(textons, side * unit, reach, sigma) for side, reach, sigma in SIDES]
    contrasts = np.stack([cv2.merge([resized(scale[way], shape) for scale in scales]) for way in range(2)])
    surprises = np.log1p(1 / (near + f32(LEAST_AFFINITY)))
    return Textons(textons, near, affinities(textons[COLOR_TEXTONS], FAR, unit), surprises, contrasts)
