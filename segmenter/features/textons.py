"""Two vocabularies from the picture itself: one of colours, and one of textures with their colour.

Each word is a mode, found by K-modes (Carreira-Perpiñán 2015, section 3). Words that often lie side by side belong to
one surface (Isola, Zoran, Krishnan and Adelson 2014). Lengths are in pixels of a picture 481 / 2 long.
"""

from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.features.filters import BROAD_LAB, COSINE, LIGHTNESS_EDGE, SINE, Cues, resized
from segmenter.imaging.pyramid import blur
from segmenter.runtime.floats import GAUSSIAN, exp2
from segmenter.runtime.jit import helper, kernel

WORDS = 32
VOCABULARIES = 2
COLOR_WORDS, TEXTURE_WORDS = range(VOCABULARIES)
CHROMA_WEIGHT, SOFT_COLOR_WEIGHT, GRAIN_WEIGHT, DETAIL_WEIGHT = 2.0, 0.5, 12.0, 3.0
"""What each measure counts, against a unit of lightness."""
SAMPLES, ROUNDS = 2048, 5
BANDWIDTH = 2.0
"""Squared, in mean squared distances from a sample to its word."""
NEAR, FAR = (2, 3), (8, 16)
"""The distances at which words count as lying side by side, and as lying in one neighbourhood."""
RAREST_WORD, RAREST_PAIR, LEAST_AFFINITY = 1e-5, 2e-6, 0.02
SIDES = (2, 1, 0.7), (3, 2, 1.2)
"""For each scale at which the words to either side of a place are compared: the size of the squares in which they are
counted, and in those the distance to each side and the blur."""
CONTRASTS = len(SIDES) * VOCABULARIES
_BLOCK = 512
_GOLDEN = 0.6180339887
f32, u32, u64 = np.float32, np.uint32, np.uint64


class Words(NamedTuple):
    words: np.ndarray  # uint8 (VOCABULARIES, H / 2, W / 2)
    affinities: np.ndarray  # (VOCABULARIES, WORDS, WORDS): how many times more often than by chance two lie together
    far_affinities: np.ndarray  # (WORDS, WORDS): the same for colours, within a neighbourhood
    surprises: np.ndarray  # as `affinities`: about the negative pointwise mutual information, but never below 0
    contrasts: np.ndarray  # (2, H / 2, W / 2, CONTRASTS): between the words left and right, then above and below


@helper
def _claim(features: Any, start: int, centre: Any, word: int, gaps: Any, least: Any, words: Any) -> None:
    """Give `word` those of the points from `start` on that lie nearer to its centre than to their own."""
    for i in range(len(words)):
        gaps[i] = 0
    for axis in range(len(features)):
        values, here = features[axis, start:], centre[axis]
        for i in range(len(words)):
            gaps[i] += (values[i] - here) * (values[i] - here)
    for i in range(len(words)):
        words[i] = np.int32(words[i] + (gaps[i] < least[i]) * np.int32(word - words[i]))
        least[i] = min(gaps[i], least[i])


@kernel
def _assign(features: Any, centres: Any, gaps: Any, least: Any, words: Any) -> None:
    """`features` is (axes, points). Write each point's nearest centre, and its squared distance."""
    for i in range(len(least)):
        least[i] = 1e30
    for start in range(0, len(words), _BLOCK):
        for word in range(len(centres)):
            _claim(features, start, centres[word], word, gaps, least[start:], words[start : start + _BLOCK])


@kernel
def _seed(samples: Any, centres: Any, gaps: Any, least: Any, words: Any) -> None:
    """k-means++, with evenly spread numbers in place of random ones."""
    chosen = 0
    for word in range(len(centres)):
        for axis in range(len(samples)):
            centres[word, axis] = samples[axis, chosen]
        _claim(samples, 0, centres[word], word, gaps, least, words)
        total = f32(0)
        for i in range(len(least)):
            total += least[i]
        chosen = 0
        rest = total * ((word + 1) * _GOLDEN % 1) - least[0]
        while rest > 0 and chosen + 1 < len(least):
            chosen += 1
            rest -= least[chosen]


@kernel
def _shift(samples: Any, least: Any, words: Any, decay: Any, sums: Any, centres: Any) -> None:
    """Move each centre by a mean shift step on its own samples. The last column of `sums` is their pull."""
    for i in range(len(words)):
        pull = exp2(decay * least[i])
        own = sums[u32(words[i])]
        for axis in range(len(samples)):
            own[axis] += pull * samples[axis, i]
        own[len(samples)] += pull
    for word in range(len(centres)):
        for axis in range(len(samples)):
            if sums[word, len(samples)] > 0:
                centres[word, axis] = sums[word, axis] / sums[word, len(samples)]


def _buffers(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.empty(count, f32), np.full(count, 1e30, f32), np.zeros(count, np.int32)


def vocabulary(features: np.ndarray) -> np.ndarray:
    """Return the words' centres, given float32 (axes, points)."""
    count = features.shape[1]
    scattered = (np.arange(min(SAMPLES, count)) * _GOLDEN % 1 * count).astype(np.intp)
    samples = features.take(scattered, axis=1)
    centres = np.empty((WORDS, len(features)), f32)
    gaps, least, words = _buffers(len(scattered))
    _seed(samples, centres, gaps, least, words)
    for _ in range(ROUNDS):
        decay = f32(GAUSSIAN / (BANDWIDTH * least.mean() + 1e-3))
        _shift(samples, least, words, decay, np.zeros((WORDS, len(samples) + 1)), centres)
        _assign(samples, centres, gaps, least, words)
    return centres


def nearest_words(features: np.ndarray, centres: np.ndarray) -> np.ndarray:
    gaps, least, words = _buffers(features.shape[1])
    _assign(features, centres, gaps, least, words)
    return words.astype(np.uint8)


def _features(cues: Cues, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return (axes, H / 2, W / 2) for each vocabulary."""
    weights = np.array([1, CHROMA_WEIGHT, CHROMA_WEIGHT], f32)[:, None, None]
    colors, soft = (np.moveaxis(lab, 2, 0).copy() for lab in (cues.colors, cues.soft[..., :BROAD_LAB]))
    grain = cv2.split(blur(cues.grain, unit))
    strength = GRAIN_WEIGHT * np.log1p(2 * grain[LIGHTNESS_EDGE])
    direction = [GRAIN_WEIGHT * grain[part] / (grain[LIGHTNESS_EDGE] + 1) for part in (COSINE, SINE)]
    detail = DETAIL_WEIGHT * np.cbrt(colors[0] - soft[0])
    return colors * weights, np.stack([*(soft * (SOFT_COLOR_WEIGHT * weights)), strength, *direction, detail])


@kernel
def _count_pairs(words: Any, distance: int, counts: Any) -> None:
    """Every second row is enough."""
    for y in range(0, len(words), 2):
        row, right = words[y], words[y, distance:]
        for x in range(len(right)):
            counts[row[x], right[x]] += 1
        if y + distance < len(words):
            for x in range(len(row)):
                counts[row[x], words[y + distance, x]] += 1


def affinities(words: np.ndarray, distances: tuple[int, ...], unit: float) -> np.ndarray:
    counts = np.zeros((WORDS, WORDS), np.int32)
    for distance in distances:
        _count_pairs(words, max(1, round(distance * unit)), counts)
    together = (counts + counts.T) / max(2 * counts.sum(), 1)
    alone = together.sum(axis=1) + RAREST_WORD
    return ((together + RAREST_PAIR) / np.outer(alone, alone)).astype(f32)


@kernel
def _count_in_squares(words: Any, rows: Any, columns: Any, share: Any, counts: Any) -> None:
    for kind in range(VOCABULARIES):
        for y in range(len(rows)):
            squares = counts[rows[y]]
            for x in range(len(columns)):
                squares[u32(columns[x]), u64(kind * WORDS + words[kind, y, x])] += share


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
    for y in range(height):
        for x in range(width):
            left = counts[y, u64(max(x - reach, 0))]
            right = counts[y, u64(min(x + reach, width - 1))]
            above = counts[u64(max(y - reach, 0)), x]
            below = counts[u64(min(y + reach, height - 1)), x]
            for kind in range(VOCABULARIES):
                contrasts[0, y, x, kind] = chi_squared(left, right, kind * WORDS, WORDS)
                contrasts[1, y, x, kind] = chi_squared(above, below, kind * WORDS, WORDS)


def side_contrasts(words: np.ndarray, side: float, reach: int, sigma: float) -> np.ndarray:
    """Return (2, squares down, squares across, VOCABULARIES): see SIDES."""
    rows, columns = (np.arange(length, dtype=np.int32) // max(1, round(side)) for length in words.shape[1:])
    counts = np.zeros((rows[-1] + 1, columns[-1] + 1, VOCABULARIES * WORDS), f32)
    _count_in_squares(words, rows, columns, f32(max(1, round(side)) ** -2), counts)
    contrasts = np.empty((2, *counts.shape[:2], VOCABULARIES), f32)
    _compare_sides(blur(counts, sigma), reach, contrasts)
    return contrasts


def find_words(cues: Cues, unit: float) -> Words:
    """`unit` is as for `find_cues`."""
    shape = cues.colors.shape[:2]
    features = (planes.reshape(len(planes), -1) for planes in _features(cues, unit))
    words = np.stack([nearest_words(points, vocabulary(points)).reshape(shape) for points in features])
    near = np.stack([affinities(plane, NEAR, unit) for plane in words])
    scales = [side_contrasts(words, side * unit, reach, sigma) for side, reach, sigma in SIDES]
    contrasts = np.stack([cv2.merge([resized(scale[way], shape) for scale in scales]) for way in range(2)])
    surprises = np.log1p(1 / (near + f32(LEAST_AFFINITY)))
    return Words(words, near, affinities(words[COLOR_WORDS], FAR, unit), surprises, contrasts)
