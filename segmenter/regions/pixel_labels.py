"""Label every full-size pixel from the clusters of the cells around it in feature space.

Taking its own cell's label would draw the grid into the picture. Instead the nearest cells vote, each by a narrow
Gaussian of its distance, which gives smooth borders close to those between the basins. Pixels of one tile and colour
cell share a ballot: the list of those voters. Lengths are in cell sides.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.imaging.color import image_to_lab
from segmenter.imaging.features import color_cell_centre, color_key
from segmenter.imaging.picture import Picture
from segmenter.modes.density import GAUSSIAN, exp2
from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

VOTERS = 24
VOTE_WIDTH = 0.45
"""The Gaussian's sigma."""
WEIGHT_POWER = 0.25
"""Cells vote with this power of their weight. The full weight would let heavy clusters eat into light ones."""
SEARCH_RADIUS = 1.5
_MEMORY = 4096
"""Ballots that are kept at a time."""
_AXES = 5
_WEIGHT, _LABEL, _DISTANCE = range(_AXES, _AXES + 3)
"""What follows a voter's coordinates. Only `near` has the squared distance."""
_FIELDS = _LABEL + 1
_FIRST_SLACK, _NARROWING, _LEAST_SLACK = 5.0, 0.75, 0.01
"""The squared distance beyond the nearest cell's within which cells vote narrows until they are few enough."""
_NO_VOTES = 1e-25
f32, u64 = np.float32, np.uint64


class _Scratch(NamedTuple):
    table: np.ndarray  # finds the ballot of a colour cell within the present tile
    keys: np.ndarray
    ballots: np.ndarray  # (ballots, _FIELDS, VOTERS)
    leaders: np.ndarray  # the likeliest label on each ballot; negative if it has no rival
    near: np.ndarray  # (_FIELDS + 1, cells): the cells near the present tile


@helper
def _squared(columns: Any, i: Any, here: Any) -> Any:
    total = f32(0)
    for axis in range(_AXES):
        gap = columns[axis, i] - here[axis]
        total += gap * gap
    return total


@helper
def _open_ballot(near: Any, count: Any, centre: Any, ballot: Any) -> int:
    """Fill a ballot with the cells nearest to `centre`. Return its leader."""
    least = f32(1e30)
    for i in range(count):
        near[_DISTANCE, i] = _squared(near, i, centre)
    for i in range(count):
        least = min(least, near[_DISTANCE, i])
    slack, within = f32(_FIRST_SLACK), VOTERS + 1
    while within > VOTERS and slack > _LEAST_SLACK:
        slack, within = slack * f32(_NARROWING), 0
        for i in range(count):
            within += near[_DISTANCE, i] <= least + slack
    filled, leader, rivals = 0, f32(0), False
    for i in range(count):
        if near[_DISTANCE, i] <= least + slack and filled < VOTERS:
            for row in range(_FIELDS):
                ballot[row, filled] = near[row, i]
            leader = near[_LABEL, i] if near[_DISTANCE, i] == least or filled == 0 else leader
            rivals |= near[_LABEL, i] != ballot[_LABEL, 0]
            filled += 1
    for spare in range(filled, VOTERS):
        for row in range(_FIELDS):
            ballot[row, spare] = 0 if row == _WEIGHT else ballot[row, 0]
    return int(leader) if rivals else -int(leader)


@helper
def _count_votes(here: Any, ballot: Any, leader: int, pulls: Any) -> int:
    decay, mine = f32(GAUSSIAN / VOTE_WIDTH**2), f32(leader)
    margin = f32(0)
    for i in range(u64(ballot.shape[1])):
        pull = ballot[_WEIGHT, i] * exp2(decay * _squared(ballot, i, here))
        margin += pull if ballot[_LABEL, i] == mine else -pull
        pulls[i] = pull
    if margin > _NO_VOTES:
        return leader
    # No outright majority, or every voter is far away: count label by label, relative to the nearest voter.
    rest = f32(0)
    for i in range(u64(ballot.shape[1])):
        rest += pulls[i]
    if rest < _NO_VOTES:
        least = f32(1e30)
        for i in range(VOTERS):
            if _squared(ballot, i, here) < least:
                least, mine = _squared(ballot, i, here), ballot[_LABEL, i]
        return int(mine)
    most = f32(0)
    for i in range(VOTERS):
        if pulls[i] > 0 and rest > most:
            label, votes = ballot[_LABEL, i], f32(0)
            for j in range(u64(ballot.shape[1])):
                same = ballot[_LABEL, j] == label
                votes += pulls[j] if same else f32(0)
                pulls[j] = f32(0) if same else pulls[j]
            rest -= votes
            if votes > most:
                mine, most = label, votes
    return int(mine)


@kernel
def _label_band(
    lab: Any, top: int, side: int, scales: Any, cells: Any, scratch: _Scratch, pulls: Any, out: Any
) -> None:
    """`cells` has a row for each, as on a ballot. `scales` is cell sides for a pixel and for a CIELAB unit."""
    height, width = out.shape
    per_pixel, per_unit = scales
    table, keys, ballots, leaders, near = scratch
    used = 0
    for left in range(0, width, side):
        right = min(left + side, width)
        middle = f32((left + right) / 2 * per_pixel), f32((top + height / 2) * per_pixel)
        count, radius = 0, SEARCH_RADIUS
        while count == 0:
            for cell in range(len(cells)):
                if (cells[cell, 0] - middle[0]) ** 2 + (cells[cell, 1] - middle[1]) ** 2 < radius**2:
                    for row in range(_FIELDS):
                        near[row, count] = cells[cell, row]
                    count += 1
            radius *= 2
        oldest = used
        for y in range(u64(height)):
            for x in range(u64(left), u64(right)):
                if used == _MEMORY:
                    for slot in range(len(table)):
                        table[slot] = -1
                    used = oldest = 0
                key = color_key(lab, y, x, per_unit)
                slot = find_slot(table, keys, key, oldest)
                if table[slot] < oldest:
                    centre = middle + color_cell_centre(key, per_unit)
                    leaders[used] = _open_ballot(near, u64(count), centre, ballots[used])
                    table[slot], keys[used] = used, key
                    used += 1
                ballot = u64(table[slot])
                if leaders[ballot] < 0:
                    out[y, x] = -leaders[ballot]
                    continue
                color = f32(lab[y, x, 0] * per_unit), f32(lab[y, x, 1] * per_unit), f32(lab[y, x, 2] * per_unit)
                here = (f32((x + 0.5) * per_pixel), f32((top + 0.5 + y) * per_pixel)) + color
                out[y, x] = _count_votes(here, ballots[ballot], leaders[ballot], pulls)


def label_pixels(
    picture: Picture,
    points: np.ndarray,
    weights: np.ndarray,
    labels: np.ndarray,
    spatial_side: float,
    color_side: float,
) -> np.ndarray:
    """Return int32 labels at full size, 0 where transparent, given the cells' features and their labels from 1."""
    height, width = picture.shape
    per_pixel = 1 / (spatial_side * max(picture.shape))
    sides = np.array([spatial_side] * 2 + [color_side] * 3)
    cells = np.column_stack([points / sides, (weights / weights.mean()) ** WEIGHT_POWER, labels]).astype(f32)
    side = max(1, round(min(spatial_side / 2, 1) * max(picture.shape)))
    out = np.empty(picture.shape, np.int32)

    def work(top: int, bottom: int) -> None:
        gaps = np.abs(cells[:, 1] - (top + bottom) / 2 * per_pixel)
        close = cells[gaps <= gaps.min() + SEARCH_RADIUS]
        keys, ballots = np.empty(_MEMORY, np.int64), np.empty((_MEMORY, _FIELDS, VOTERS), f32)
        near = np.empty((_FIELDS + 1, len(close)), f32)
        scratch = _Scratch(hash_table(_MEMORY), keys, ballots, np.empty_like(keys), near)
        lab, scales = image_to_lab(picture.rgb[top:bottom]), (per_pixel, 1 / color_side)
        _label_band(lab, top, side, scales, close, scratch, np.empty(VOTERS, f32), out[top:bottom])
        if picture.alpha is not None:
            out[top:bottom] *= picture.alpha[top:bottom] > 0

    for_chunks(work, height, max(1, min(side, 2**20 // width, height // 4)))
    return out
