"""From a survey to colours that occur in the picture. Lengths are in CIELAB units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import pack, to_rgb
from segmenter.modes.cloud import make_cloud
from segmenter.modes.clustering import seek
from segmenter.palette.extraction.cells import MOST_CELLS, Colors, joined
from segmenter.palette.extraction.choosing import choose
from segmenter.palette.extraction.inks import MOST_INKS, VARIANT
from segmenter.palette.extraction.sampling import Tally, lab_of
from segmenter.palette.extraction.strokes import are_mixes
from segmenter.palette.extraction.survey import ColorSurvey
from segmenter.palette.extraction.tuning import TUNED, Tuning
from segmenter.palette.mapping import nearest_colors
from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each
from segmenter.settings.methods import METHODS
from segmenter.settings.palette import COLORS, Named

MOST_COLORS = int(COLORS.high)
KEPT_AWAY = 12.0
"""No painted swatch comes this near to a colour that was dropped. An ink stays unless it is a variant of that."""
AREA_PULL = 3.0
AREA_SHARE = 0.01
"""A colour that fills much more than that share wins over one that is this much nearer to a target."""
INK_PULL = 8.0
"""And an ink wins over one that is this much nearer."""
INK_POWER = 0.25
"""With fewer swatches than inks, an ink is worth its distance from the others times its share to this power."""
TRACE = 0.001
NEAR_MIX = 5.0
"""A swatch for less than a TRACE of the picture is a blend if it lies within so many sRGB steps of a mix of others."""
SPECK_GAP, SPECK_WORTH = 20.0, 1e-6
"""A colour this far from all that count occurs only in specks. In filling a palette, its share counts by the factor."""
KMODES_BANDWIDTH = 6.0
HMAC_BANDWIDTH = 2.6
HMAC_SEPARABILITY = 0.5
NARROWING, NARROWEST = 0.7, 0.3
"""While HMAC finds too few modes, its bandwidth narrows by that factor, down to this."""


def packed_of(colors: Sequence[Named]) -> np.ndarray:
    return pack(np.array([color.rgb for color in colors], np.uint8).reshape(-1, 3)).astype(np.int64)


def _gaps(lab: np.ndarray, others: np.ndarray) -> np.ndarray:
    return nearest_colors(lab, others)[1] if len(others) else np.full(len(lab), np.inf)


def _modes(colors: Colors, bandwidth: float, method: str, **options: Any) -> np.ndarray:
    cloud = make_cloud(colors.lab, colors.weights, np.full(3, bandwidth))
    return seek(cloud, colors.weights, method, METHODS[method].complete(options)).modes


def _hmac(colors: Colors, count: int | None) -> np.ndarray:
    bandwidth = HMAC_BANDWIDTH
    while True:
        found = _modes(colors, bandwidth, "hmac", clusters=count, separability=HMAC_SEPARABILITY)
        if len(found) >= min(count or 1, len(colors.lab)) or bandwidth < NARROWEST:
            return found
        bandwidth *= NARROWING


def _targets(colors: Colors, count: int | None, method: str, locked: np.ndarray, tuning: Tuning) -> np.ndarray:
    """Return where the swatches that are not locked should lie."""
    if method == "auto":
        return choose(colors, count, locked, tuning)
    if method == "hmac":
        modes = _hmac(colors, count)
    else:
        modes = _modes(
            colors, KMODES_BANDWIDTH, method, clusters=count or len(locked) + len(choose(colors, None, locked))
        )
    for color in locked[: len(modes)]:  # Each locked colour takes the place of the mode nearest to it.
        modes = np.delete(modes, _gaps(modes, color[None]).argmin(), axis=0)
    return modes


def _substantial(targets: np.ndarray, colors: Colors, locked: np.ndarray) -> np.ndarray:
    """With more swatches than colours, a spare one settles on what is left of an edge's blends. Leave it out."""
    swatches = np.vstack([targets, locked])
    if len(swatches) < 3:
        return targets
    weights = np.bincount(nearest_colors(colors.lab, swatches)[0], colors.weights, len(swatches))
    traces = weights < TRACE * weights.sum()
    rgb = to_rgb(swatches).astype(float)
    if traces.any():
        traces[traces] = are_mixes(rgb[traces], rgb[np.argsort(-weights)[: min(MOST_INKS, (~traces).sum())]], NEAR_MIX)
    return targets[~traces[: len(targets)]]


def _nearest_real(targets: np.ndarray, real: Tally, inks: Tally) -> np.ndarray:
    """Return for each target the row of a colour near it, if any is nearer to it than to the others."""
    if not len(targets) or not len(real.packed):
        return np.empty(0, np.intp)
    owners, gaps = nearest_colors(real.lab, targets)
    misfits = gaps - AREA_PULL * np.sqrt(real.shares / (real.shares + AREA_SHARE))
    misfits[np.isin(real.packed, inks.packed)] -= INK_PULL
    least = np.full(len(targets), np.inf)
    np.minimum.at(least, owners, misfits)
    best = np.flatnonzero(misfits == least[owners])
    return best[first_of_each(owners[best])]


def _filled(rows: np.ndarray, real: Tally, locked: np.ndarray, count: int, power: float) -> np.ndarray:
    """Add rows up to `count`, each time for the greatest gap from the others times share to a power."""
    chosen = list(rows)
    if len(chosen) < count:
        worth = real.shares**power
        gaps = _gaps(real.lab, np.vstack([locked, real.lab[rows]]))
        worth[rows] = -1
        while len(chosen) < min(count, len(worth)):
            progress.report()
            scores = worth if np.isinf(gaps[0]) else np.where(worth < 0, -1, worth * gaps)
            chosen.append(int(scores.argmax()))
            worth[chosen[-1]] = -1
            gaps = np.minimum(gaps, _gaps(real.lab, real.lab[chosen[-1:]]))
    return np.array(chosen, np.intp)


def _with_specks_last(real: Tally, colors: Colors) -> Tally:
    """Take the share from common colours that are near none of those that count, so that dust fills no spare swatch."""
    common = np.argsort(-real.shares, kind="stable")[:MOST_CELLS]
    shares = real.shares.copy()
    shares[common[_gaps(real.lab[common], colors.lab) > SPECK_GAP]] *= SPECK_WORTH
    return real._replace(shares=shares)


def pick(
    survey: ColorSurvey,
    count: int | None,
    method: str = "auto",
    keep: Sequence[Named] = (),
    drop: Sequence[Named] = (),
    tuning: Tuning = TUNED,
) -> np.ndarray:
    """Return the colours, as numbers, that join the kept ones to make `count`, as far as the picture has them."""
    locked, dropped = lab_of(packed_of(keep)), lab_of(packed_of(drop))
    wanted = (count or MOST_COLORS) - len(locked)
    inks = survey.inks.where(_gaps(survey.inks.lab, np.vstack([locked, dropped])) >= VARIANT)
    painted = survey.painted.where(_gaps(survey.painted.lab, dropped) > KEPT_AWAY)
    if not wanted or not len(painted.lab):
        return inks.packed[_filled(np.empty(0, np.intp), inks, locked, wanted, INK_POWER)]
    tally = survey.tally
    allowed = (_gaps(tally.lab, dropped) > KEPT_AWAY) | np.isin(tally.packed, inks.packed)
    real = tally.where(tally.plain & allowed & ~np.isin(tally.packed, packed_of(keep)))
    colors = joined([painted, Colors(inks.lab, inks.shares, inks.shares, np.zeros(len(inks.lab)))])
    targets = _targets(colors, count, method, locked, tuning)[:wanted]
    rows = _nearest_real(_substantial(targets, colors, locked), real, inks)
    if count and len(rows) < wanted:
        rows = _filled(rows, _with_specks_last(real, colors), locked, wanted, 1.0)
    return real.packed[rows]
