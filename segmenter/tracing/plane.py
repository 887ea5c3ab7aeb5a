"""Points and vectors of the plane for kernels, as complex numbers x + iy."""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper

TINY = 1e-9


@helper
def dot(first: Any, second: Any) -> float:
    return first.real * second.real + first.imag * second.imag


@helper
def cross(first: Any, second: Any) -> float:
    return first.real * second.imag - first.imag * second.real


@helper
def length(vector: Any) -> float:
    return np.sqrt(dot(vector, vector))


@helper
def unit(vector: Any) -> Any:
    return vector * (1 / max(length(vector), TINY))


@helper
def angle(first: Any, second: Any) -> float:
    """Return the turn from one direction to another, from 0 to pi."""
    return np.arccos(min(max(dot(unit(first), unit(second)), -1.0), 1.0))


@helper
def meeting(first: Any, first_way: Any, second: Any, second_way: Any, near: Any, within: float) -> Any:
    """Return where two lines cross, if that is within some distance of the point `near`. Otherwise return that."""
    slant = cross(first_way, second_way)
    if abs(slant) < TINY:
        return near
    point = first + first_way * (cross(second - first, second_way) / slant)
    return point if length(point - near) <= within else near
