"""Label every full-size pixel from the clusters of the cells around it in feature space.

Taking its own cell's label would draw the grid into the picture. Instead the nearest cells vote, each by a narrow
Gaussian of its distance, which gives smooth borders close to those between the basins. Pixels of one tile and colour
cell share a ballot: the list of those voters. Lengths are in cell sides.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from segmenter.features.cells import color_cell_centre, color_keys
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.picture import Picture
from segmenter.modes.density import LANES
from segmenter.runtime.floats import GAUSSIAN, exp2, greater
from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

VOTERS = 16
VOTE_WIDTH = 0.45
"""The Gaussian's sigma."""
WEIGHT_POWER = 0.25
"""Cells vote with this power of their weight. The full weight would let heavy clusters eat into light ones."""
SEARCH_RADIUS = 1.5
BLOCK_PIXELS = 2**19
"""A thread takes whole tiles, about so many pixels at a time."""
_BATCH_PIXELS = 2**16
"""About so many pixels of a tile are sorted by their ballots at a time."""
_AXES, _LIGHTNESS = 5, 2
_WEIGHT, _LABEL, _DISTANCE = range(_AXES, _AXES + 3)
"""What follows a voter's coordinates. Only `near` has the squared distance."""
_FIELDS = _LABEL + 1
_FIRST_SLACK, _NARROWING, _LEAST_SLACK = 3.75, 0.75, 0.01
"""The squared distance beyond the nearest cell's within which cells vote narrows until they are few enough."""
_TOTAL, _BEST, _WINNER = range(_AXES, _AXES + 3)
"""What follows a pixel's coordinates while its votes are counted."""
_HEADROOM = 60
"""The nearest voter's pull is 2 to minus this power, so that another's may be far greater or far less."""
f32, u32, u64 = np.float32, np.uint32, np.uint64


class _Ballots(NamedTuple):
    """Those of one tile."""

    table: np.ndarray  # finds the ballot of a colour cell
    keys: np.ndarray
    voters: np.ndarray  # int32 (ballots, VOTERS): columns of `near`, with those of one label together
    sizes: np.ndarray  # how many voters there are
    nearest: np.ndarray  # the voter nearest to the cell's centre
    agreed: np.ndarray  # the label of all the voters, or 0 if they differ
    near: np.ndarray  # (_FIELDS + 1, cells): the cells near the tile, by rising lightness


class _Batch(NamedTuple):
    keys: np.ndarray  # of the colour cells along one row
    listed: np.ndarray  # (pixels, 3): y, x and ballot of those whose voters differ
    ends: np.ndarray  # where each ballot's pixels end in `order`
    order: np.ndarray  # (pixels, 2): y and x
    pixels: np.ndarray  # float32 (_WINNER + 1, pixels): those of one ballot


@helper
def _measure(near: Any, low: int, high: int, centre: Any) -> Any:
    """Write the squared distances of some cells from `centre`, and return the least."""
    least = f32(1e30)
    for i in range(u64(low), u64(high)):
        total = f32(0)
        for axis in range(_AXES):
            total += (near[axis, i] - centre[axis]) * (near[axis, i] - centre[axis])
        near[_DISTANCE, i] = total
    for i in range(u64(low), u64(high)):
        least = min(least, near[_DISTANCE, i])
    return least


@helper
def _first_from(rising: Any, value: float) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@helper
def _open_ballot(ballots: _Ballots, count: int, centre: Any, number: int) -> None:
    """Fill a ballot with the cells nearest to `centre`, among the first `count` of `near`."""
    near, voters = ballots.near, ballots.voters[number]
    reach, least, low, high = 0.0, f32(1e30), 0, 0
    while reach**2 < least + _FIRST_SLACK and high - low < count:  # Only cells of about its lightness can be near.
        reach = min(2 * reach + np.sqrt(_FIRST_SLACK + 1), np.sqrt(least + _FIRST_SLACK) + _LEAST_SLACK)
        low = _first_from(near[_LIGHTNESS, :count], centre[_LIGHTNESS] - reach)
        high = _first_from(near[_LIGHTNESS, :count], centre[_LIGHTNESS] + reach)
        least = _measure(near, low, high, centre)
    distances = near[_DISTANCE, low:high]
    slack = f32(_FIRST_SLACK)
    while slack > _LEAST_SLACK:
        within = np.int32(0)
        for i in range(len(distances)):
            within = np.int32(within + (distances[i] <= least + slack))
        if within <= VOTERS:
            break
        slack *= f32(_NARROWING)
    size = 0
    for i in range(len(distances)):
        if distances[i] <= least + slack and size < VOTERS:
            if distances[i] == least or size == 0:
                ballots.nearest[number] = low + i
            place = size
            while place and near[_LABEL, voters[place - 1]] > near[_LABEL, low + i]:
                voters[place] = voters[place - 1]
                place -= 1
            voters[place] = low + i
            size += 1
    ballots.sizes[number] = size
    lowest, highest = near[_LABEL, voters[0]], near[_LABEL, voters[size - 1]]
    ballots.agreed[number] = np.int32(lowest) if lowest == highest else 0


@helper
def _add_pull(near: Any, voter: int, nearest: int, pixels: Any, count: Any) -> None:
    """Pixels lie about the nearest voter. Relative to its pull, another's is linear in them, and seldom underflows."""
    decay = f32(GAUSSIAN / VOTE_WIDTH**2)
    x, y = near[0, voter] - near[0, nearest], near[1, voter] - near[1, nearest]
    light = near[2, voter] - near[2, nearest]
    a = near[3, voter] - near[3, nearest]
    b = near[4, voter] - near[4, nearest]
    base = decay * (x * x + y * y + light * light + a * a + b * b) - f32(_HEADROOM)
    weight = near[_WEIGHT, voter]
    for i in range(count):
        along = x * pixels[0, i] + y * pixels[1, i] + light * pixels[2, i] + a * pixels[3, i] + b * pixels[4, i]
        pixels[_TOTAL, i] += weight * exp2(min(base - f32(2) * decay * along, f32(0)))


@helper
def _count_votes(near: Any, voters: Any, nearest: int, pixels: Any, count: Any) -> None:
    for i in range(count):
        pixels[_TOTAL, i] = pixels[_BEST, i] = pixels[_WINNER, i] = 0
    for k in range(len(voters)):
        _add_pull(near, voters[k], nearest, pixels, count)
        label = near[_LABEL, voters[k]]
        if k + 1 == len(voters) or near[_LABEL, voters[k + 1]] != label:
            totals, bests, winners = pixels[_TOTAL], pixels[_BEST], pixels[_WINNER]
            for i in range(count):
                winners[i] += f32(totals[i] >= bests[i]) * (label - winners[i])  # A branch would not vectorise.
                bests[i] = greater(totals[i], bests[i])
                totals[i] = 0


@helper
def _gather_near(cells: Any, middle: Any, near: Any) -> int:
    count, radius = 0, SEARCH_RADIUS
    while count == 0:
        for cell in range(len(cells)):
            if (cells[cell, 0] - middle[0]) ** 2 + (cells[cell, 1] - middle[1]) ** 2 < radius**2:
                for row in range(_FIELDS):
                    near[row, count] = cells[cell, row]
                count += 1
        radius *= 2
    return count


@helper
def _hand_out(
    lab: Any, box: Any, per_unit: float, voting: Any, ballots: _Ballots, used: int, batch: _Batch, out: Any
) -> tuple[int, int]:
    """Find the ballot of each pixel in a box. Label those whose voters agree, and list the rest.

    `box` ends with the block's left column in `out`. `voting` is the tile's middle and its number of near cells.
    Return how many ballots and listed pixels there are.
    """
    (top, bottom, left, right, offset), (middle, count) = box, voting
    keys, listed = batch.keys[: right - left], u64(0)
    for y in range(top, bottom):
        color_keys(lab[y, 3 * left : 3 * right], per_unit, keys)
        labels = out[y, offset + left : offset + right]
        for x in range(len(keys)):
            slot = find_slot(ballots.table, ballots.keys, keys[x], 0)
            if ballots.table[slot] < 0:
                ballots.table[slot], ballots.keys[used], batch.ends[used] = used, keys[x], 0
                _open_ballot(ballots, count, middle + color_cell_centre(keys[x], per_unit), used)
                used += 1
            ballot = u32(ballots.table[slot])
            labels[x] = ballots.agreed[ballot]
            batch.listed[listed, 0], batch.listed[listed, 1], batch.listed[listed, 2] = y, left + x, ballot
            listed += u64(ballots.agreed[ballot] == 0)
    return used, int(listed)


@helper
def _sort_by_ballot(batch: _Batch, used: int, listed: int) -> None:
    for i in range(listed):
        batch.ends[u32(batch.listed[i, 2])] += 1
    start = 0
    for number in range(used):
        batch.ends[number], start = start, start + batch.ends[number]
    for i in range(listed):
        ballot = u32(batch.listed[i, 2])
        place = u32(batch.ends[ballot])
        batch.order[place, 0], batch.order[place, 1] = batch.listed[i, 0], batch.listed[i, 1]
        batch.ends[ballot] += 1


@helper
def _decide(
    lab: Any, corner: Any, scales: Any, ballots: _Ballots, number: int, order: Any, pixels: Any, out: Any
) -> None:
    """Label the pixels that share one ballot."""
    per_pixel, per_unit = f32(scales[0]), f32(scales[1])
    near, nearest = ballots.near, u32(ballots.nearest[number])
    origin = near[0, nearest], near[1, nearest], near[2, nearest], near[3, nearest], near[4, nearest]
    for i in range(len(order)):
        y, x = u64(order[i, 0]), u64(order[i, 1])
        pixels[0, i] = (f32(order[i, 1] + corner[1]) + f32(0.5)) * per_pixel - origin[0]
        pixels[1, i] = (f32(order[i, 0] + corner[0]) + f32(0.5)) * per_pixel - origin[1]
        pixels[2, i] = lab[y, u64(3) * x] * per_unit - origin[2]
        pixels[3, i] = lab[y, u64(3) * x + u64(1)] * per_unit - origin[3]
        pixels[4, i] = lab[y, u64(3) * x + u64(2)] * per_unit - origin[4]
    voters = ballots.voters[number, : ballots.sizes[number]]
    _count_votes(near, voters, nearest, pixels, u64((len(order) + LANES - 1) // LANES * LANES))
    for i in range(len(order)):
        out[u32(order[i, 0]), u32(order[i, 1] + corner[1])] = np.int32(pixels[_WINNER, i])


@kernel
def _label_block(
    lab: Any, corner: Any, side: int, scales: Any, cells: Any, ballots: _Ballots, batch: _Batch, out: Any
) -> None:
    """`lab` is the block's (H, 3 W), and `out` its rows at the picture's full width. `corner` is its (top, left).

    `cells` has a row for each, by rising lightness. `scales` is cell sides for a pixel and for a CIELAB unit.
    """
    height, width = len(lab), lab.shape[1] // 3
    per_pixel, per_unit = scales
    room = len(batch.order)
    for left in range(0, width, side):
        right = min(left + side, width)
        middle = f32((corner[1] + (left + right) / 2) * per_pixel), f32((corner[0] + height / 2) * per_pixel)
        voting = middle, _gather_near(cells, middle, ballots.near)
        used = 0
        rows = room // (right - left)
        for first in range(0, height, rows):
            if first == 0 or used > len(ballots.keys) - room:
                for slot in range(len(ballots.table)):
                    ballots.table[slot] = -1
                used = 0
            box = first, min(first + rows, height), left, right, corner[1]
            used, listed = _hand_out(lab, box, per_unit, voting, ballots, used, batch, out)
            _sort_by_ballot(batch, used, listed)
            start = 0
            for number in range(used):
                end, batch.ends[number] = batch.ends[number], 0
                if end > start:
                    _decide(lab, corner, scales, ballots, number, batch.order[start:end], batch.pixels, out)
                start = end


def _buffers(room: int, cells: int) -> tuple[_Ballots, _Batch]:
    """`room` is the number of pixels in a batch. The ballots of one batch outlast the next, unless they are many."""
    most = room + room // 2
    sizes, nearest, agreed, ends = np.empty((4, most), np.int32)
    voters, near = np.empty((most, VOTERS), np.int32), np.empty((_FIELDS + 1, cells), f32)
    listed, order = np.empty((room + 1, 3), np.int32), np.empty((room, 2), np.int32)
    return (
        _Ballots(hash_table(most // 2 + 1), np.empty(most, np.int64), voters, sizes, nearest, agreed, near),
        _Batch(np.empty(room, np.int64), listed, ends, order, np.zeros((_WINNER + 1, room + LANES), f32)),
    )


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
    cells = cells[np.argsort(cells[:, _LIGHTNESS], kind="stable")]
    side = max(1, round(min(spatial_side / 2, 1) * max(picture.shape)))
    tile_width = min(side, width)
    rows = max(1, min(side, BLOCK_PIXELS // tile_width, height // 4))
    columns = max(1, BLOCK_PIXELS // (rows * side)) * side
    corners = list(itertools.product(range(0, height, rows), range(0, width, columns)))
    out = np.empty(picture.shape, np.int32)

    def work(number: int, _: int) -> None:
        top, left = corners[number]
        box = np.s_[top : top + rows, left : left + columns]
        band = out[top : top + rows]
        gaps = np.abs(cells[:, 1] - (top + len(band) / 2) * per_pixel)
        close = cells.compress(gaps <= gaps.min() + SEARCH_RADIUS, axis=0)
        ballots, batch = _buffers(max(min(_BATCH_PIXELS, tile_width * len(band)), tile_width), len(close))
        lab = lab_rows(picture.rgb[box]).reshape(len(band), -1)
        _label_block(lab, (top, left), side, (per_pixel, 1 / color_side), close, ballots, batch, band)
        if picture.alpha is not None:
            out[box] *= picture.alpha[box] > 0

    for_chunks(work, len(corners), 1)
    return out
