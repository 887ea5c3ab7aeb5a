"""Label every full-size pixel from the clusters of the cells around it in feature space.

Taking its own cell's label would draw the grid into the picture. Instead the nearest cells vote, each by a narrow
Gaussian of its distance, which gives smooth borders close to those between the basins. Pixels of one tile and colour
cell share a ballot: the list of those voters. Lengths are in cell sides.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.features.cells import color_cell_centre, color_key
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.picture import Picture
from segmenter.modes.density import LANES
from segmenter.runtime.floats import GAUSSIAN, exp2
from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

VOTERS = 24
VOTE_WIDTH = 0.45
"""The Gaussian's sigma."""
WEIGHT_POWER = 0.25
"""Cells vote with this power of their weight. The full weight would let heavy clusters eat into light ones."""
SEARCH_RADIUS = 1.5
BAND_PIXELS = 2**20
_BATCH_PIXELS = 2**15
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
    near: np.ndarray  # (_FIELDS + 1, cells): the cells near the tile, by rising lightness


class _Batch(NamedTuple):
    ballots: np.ndarray  # of each pixel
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
        pixels[_TOTAL, i] = pixels[_BEST, i] = 0
    for k in range(len(voters)):
        _add_pull(near, voters[k], nearest, pixels, count)
        label = near[_LABEL, voters[k]]
        if k + 1 == len(voters) or near[_LABEL, voters[k + 1]] != label:
            for i in range(count):
                total, best, winner = pixels[_TOTAL, i], pixels[_BEST, i], pixels[_WINNER, i]
                pixels[_WINNER, i] = label if total >= best else winner
                pixels[_BEST, i] = max(total, best)
                pixels[_TOTAL, i] = 0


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
def _hand_out(lab: Any, box: Any, per_unit: float, ballots: _Ballots, used: int, batch: _Batch) -> int:
    """Find the ballot of each pixel in a box, and sort the pixels by it. Return how many ballots there are now."""
    top, bottom, left, right = box
    done = u64(0)
    for y in range(u64(top), u64(bottom)):
        for x in range(u64(left), u64(right)):
            key = color_key(lab, y, x, per_unit)
            slot = find_slot(ballots.table, ballots.keys, key, 0)
            if ballots.table[slot] < 0:
                ballots.table[slot], ballots.keys[used], ballots.sizes[used], batch.ends[used] = used, key, 0, 0
                used += 1
            batch.ballots[done] = ballots.table[slot]
            batch.ends[u32(ballots.table[slot])] += 1
            done += u64(1)
    start = 0
    for number in range(used):
        batch.ends[number], start = start, start + batch.ends[number]
    done = u64(0)
    for y in range(top, bottom):
        for x in range(left, right):
            ballot = u32(batch.ballots[done])
            place = u32(batch.ends[ballot])
            batch.order[place, 0], batch.order[place, 1] = y, x
            batch.ends[ballot] += 1
            done += u64(1)
    return used


@helper
def _decide(lab: Any, top: int, scales: Any, ballots: _Ballots, number: int, order: Any, pixels: Any, out: Any) -> None:
    """Label the pixels that share one ballot."""
    per_pixel, per_unit = f32(scales[0]), f32(scales[1])
    near = ballots.near
    nearest = ballots.nearest[number]
    voters = ballots.voters[number, : ballots.sizes[number]]
    if near[_LABEL, voters[0]] == near[_LABEL, voters[-1]]:
        for i in range(len(order)):
            out[u32(order[i, 0]), u32(order[i, 1])] = np.int32(near[_LABEL, nearest])
        return
    for i in range(len(order)):
        y, x = u32(order[i, 0]), u32(order[i, 1])
        pixels[0, i] = (f32(x) + f32(0.5)) * per_pixel - near[0, nearest]
        pixels[1, i] = (f32(y + top) + f32(0.5)) * per_pixel - near[1, nearest]
        for channel in range(3):
            pixels[_LIGHTNESS + channel, i] = lab[y, x, channel] * per_unit - near[_LIGHTNESS + channel, nearest]
    _count_votes(near, voters, nearest, pixels, u64((len(order) + LANES - 1) // LANES * LANES))
    for i in range(len(order)):
        out[u32(order[i, 0]), u32(order[i, 1])] = np.int32(pixels[_WINNER, i])


@kernel
def _label_band(
    lab: Any, top: int, side: int, scales: Any, cells: Any, ballots: _Ballots, batch: _Batch, out: Any
) -> None:
    """`cells` has a row for each, by rising lightness. `scales` is cell sides for a pixel and for a CIELAB unit."""
    height, width = out.shape
    per_pixel, per_unit = scales
    room = len(batch.ballots)
    for left in range(0, width, side):
        right = min(left + side, width)
        middle = f32((left + right) / 2 * per_pixel), f32((top + height / 2) * per_pixel)
        count = _gather_near(cells, middle, ballots.near)
        used = 0
        rows = room // (right - left)
        for first in range(0, height, rows):
            if first == 0 or used > len(ballots.keys) - room:
                for slot in range(len(ballots.table)):
                    ballots.table[slot] = -1
                used = 0
            box = first, min(first + rows, height), left, right
            used = _hand_out(lab, box, per_unit, ballots, used, batch)
            start = 0
            for number in range(used):
                end, batch.ends[number] = batch.ends[number], 0
                if not ballots.sizes[number]:
                    _open_ballot(ballots, count, middle + color_cell_centre(ballots.keys[number], per_unit), number)
                if end > start:
                    _decide(lab, top, scales, ballots, number, batch.order[start:end], batch.pixels, out)
                start = end


def _buffers(room: int, cells: int) -> tuple[_Ballots, _Batch]:
    """`room` is the number of pixels in a batch. The ballots of one batch outlast the next, unless they are many."""
    most = room + room // 2
    voters = np.empty((most, VOTERS), np.int32)
    sizes = np.empty(most, np.int32)
    nearest = np.empty(most, np.int32)
    near = np.empty((_FIELDS + 1, cells), f32)
    pixels = np.zeros((_WINNER + 1, room + LANES), f32)
    return (
        _Ballots(hash_table(most // 2 + 1), np.empty(most, np.int64), voters, sizes, nearest, near),
        _Batch(np.empty(room, np.int32), np.empty(most, np.int32), np.empty((room, 2), np.int32), pixels),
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
    out = np.empty(picture.shape, np.int32)

    def work(top: int, bottom: int) -> None:
        gaps = np.abs(cells[:, 1] - (top + bottom) / 2 * per_pixel)
        close = cells[gaps <= gaps.min() + SEARCH_RADIUS]
        tile_width = min(side, width)
        ballots, batch = _buffers(max(min(_BATCH_PIXELS, tile_width * (bottom - top)), tile_width), len(close))
        lab = lab_rows(picture.rgb[top:bottom])
        scales = (per_pixel, 1 / color_side)
        _label_band(lab, top, side, scales, close, ballots, batch, out[top:bottom])
        if picture.alpha is not None:
            out[top:bottom] *= picture.alpha[top:bottom] > 0

    for_chunks(work, height, max(1, min(side, BAND_PIXELS // width, height // 4)))
    return out
