"""Flat-field correction: find how the light varies over a page, from how the colour drifts within its even areas."""

import math

import cv2
import numpy as np

KNOTS = 13
"""The logarithm of the light is bilinear between so many knots along each side."""
SAMPLES = 4000
STIFFNESS = 0.4
ANCHOR = 1e-4
"""The penalties on the knots' second differences and on their values, against a white sample's squared error."""
FLARE = 8.0
"""In sRGB steps. It is added before taking logarithms, so that black has one."""


def _hats(places: np.ndarray, length: int) -> np.ndarray:
    """Return each knot's weight at each place along a side."""
    return np.maximum(1 - abs((places[:, None] + 0.5) / length * (KNOTS - 1) - np.arange(KNOTS)), 0)


def _penalty() -> np.ndarray:
    same = np.eye(KNOTS)
    slope, bend = (np.diff(same, order, axis=0) for order in (1, 2))
    terms = np.vstack([np.kron(bend, same), np.kron(same, bend), np.kron(slope, slope)])
    return STIFFNESS * terms.T @ terms + ANCHOR * np.eye(KNOTS**2)


def _about_means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Subtract from each row the mean of its group. The rows come sorted by group."""
    _, starts, counts = np.unique(groups, return_index=True, return_counts=True)
    return values - (np.add.reduceat(values, starts) / counts[:, None]).repeat(counts, axis=0)


def fit_light(rgb: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Return the light's strength in each channel at each pixel, about 1 on the largest of the areas.

    `areas` numbers the connected even areas from 1. Each has a colour of its own, which the fit leaves free.
    """
    places = np.flatnonzero(areas)
    places = places[np.linspace(0, len(places) - 1, min(SAMPLES, len(places))).astype(np.intp)]
    places = places[np.argsort(areas.ravel()[places], kind="stable")]
    ys, xs = np.unravel_index(places, areas.shape)
    height, width = areas.shape
    groups, colors = areas[ys, xs], rgb[ys, xs] + FLARE
    trust = colors.min(axis=1, keepdims=True) / 255  # A dark channel's logarithm is mostly noise.
    basis = (_hats(ys, height)[:, :, None] * _hats(xs, width)[:, None]).reshape(len(ys), -1)
    design = trust * _about_means(basis, groups)
    drifts = trust * _about_means(np.log(colors), groups)
    knots = np.linalg.solve(design.T @ design + _penalty(), design.T @ drifts)
    knots -= np.median(basis[groups == np.bincount(groups).argmax()] @ knots, axis=0)
    down, across = _hats(np.arange(height), height), _hats(np.arange(width), width)
    planes = [down @ plane.reshape(KNOTS, KNOTS) @ across.T for plane in knots.T]
    return np.exp(np.dstack(planes).clip(-math.log(255), math.log(255)), dtype=np.float32)


def evenly_lit(rgb: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Divide a picture by its light, which may have been found on a smaller copy."""
    planes = [
        cv2.divide(plane, cv2.resize(strength, rgb.shape[1::-1]), dtype=cv2.CV_8U)
        for plane, strength in zip(cv2.split(rgb), cv2.split(light), strict=True)
    ]
    return cv2.merge(planes)
