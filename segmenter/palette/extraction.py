"""From a picture to its palette."""

import math
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError, warn_each
from segmenter.imaging.color import image_to_lab, pack, unpack
from segmenter.imaging.features import gather_colors
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading import ImageLike, as_picture
from segmenter.modes.cloud import make_cloud
from segmenter.modes.clustering import seek
from segmenter.palette.choosing import BANDWIDTH, PIGMENT_BANDWIDTH, Colors, choose
from segmenter.palette.inks import MOST_INKS, settle_on_inks
from segmenter.palette.mapping import is_skipped, nearest_colors
from segmenter.palette.sampling import PixelSamples, take_samples
from segmenter.palette.selection import Rectangle, select
from segmenter.palette.swatches import Palette, Swatch, colors_of, make_swatches, source_of
from segmenter.runtime.progress import Listener, stage, watched_by
from segmenter.settings.methods import METHODS
from segmenter.settings.palette import USUAL_COLORS, PaletteSettings, make_palette_settings

MOST_CELLS = 2500
CELL_SIDE = 2.0
GREY_CHROMA = 5.0


def _gather(samples: PixelSamples) -> Colors:
    """Bin colours into the finest cells of which there are not too many."""
    alpha = np.ceil(samples.weights * (255 / samples.weights.max())).clip(1, 255).astype(np.uint8)
    cells, _ = gather_colors(samples.lab[None], alpha[None], CELL_SIDE, MOST_CELLS)
    if len(cells.weights) < MOST_CELLS / 8:
        cells, _ = gather_colors(samples.lab[None], alpha[None], CELL_SIDE / 3, MOST_CELLS)
    weights, patches, calm = (
        np.bincount(cells.index[0], samples.weights * flag) for flag in (1, samples.patch, samples.calm)
    )
    return Colors(np.ascontiguousarray(cells.points[:, 2:]), weights, patches, calm)


def _modes(colors: Colors, bandwidth: float, method: str, **options: Any) -> np.ndarray:
    cloud = make_cloud(colors.lab, colors.weights, np.full(3, bandwidth))
    return seek(cloud, colors.weights, method, METHODS[method].complete(options)).modes


def _targets(colors: Colors, count: int | None, method: str) -> np.ndarray:
    if method == "auto":
        return choose(colors, count)
    if method == "kmodes":
        return _modes(colors, PIGMENT_BANDWIDTH, method, clusters=count or len(choose(colors, None)))
    bandwidth = BANDWIDTH
    while True:
        found = _modes(colors, bandwidth, method, clusters=count, separability=0.5)
        if len(found) >= min(count or 1, len(colors.lab)) or bandwidth < 0.3:
            return found
        bandwidth *= 0.7


def _real_colors(targets: np.ndarray, count: int, palette: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Give each target a colour of its own from those in the picture. Where targets run out, take the worst served."""
    lab = image_to_lab(palette[None])[0]
    chosen: list[int] = []
    free = np.ones(len(palette), np.bool_)
    pull = 3 * np.sqrt(shares / (shares + 0.01))  # A colour that fills whole areas wins over a slightly nearer one.
    for i in range(count):
        if i < len(targets):
            misfit = nearest_colors(lab, targets[i : i + 1])[1] - pull
        else:
            misfit = -shares * nearest_colors(lab, lab[chosen])[1]
        chosen.append(int(np.where(free, misfit, np.inf).argmin()))
        free[chosen[-1]] = False
    return palette[chosen]


def _order(swatch: Swatch, sort: str) -> tuple[float, ...]:
    """Light to dark, or round the hues from red with the greys last."""
    lightness, a, b = swatch.lab
    hue = 360 if math.hypot(a, b) < GREY_CHROMA else (math.degrees(math.atan2(b, a)) - 10) % 360
    return {"share": (-swatch.share,), "lightness": (-lightness,), "hue": (hue, -lightness)}[sort] + swatch.rgb


def _shares(samples: PixelSamples, colors: np.ndarray) -> np.ndarray:
    lab = image_to_lab(np.concatenate([colors, samples.rgb])[None])[0]
    owners = nearest_colors(lab[len(colors) :], lab[: len(colors)])[0]
    totals = np.bincount(owners, samples.weights, len(colors))
    return totals / totals.sum()


def _counted(
    picture: Picture, settings: PaletteSettings, mask: np.ndarray | None, rect: Rectangle | None
) -> PixelSamples:
    samples = settle_on_inks(take_samples(select(picture, mask, rect)[0]))
    if settings.skip_white or settings.skip_black:
        samples = samples.where(~is_skipped(samples.lab, settings.skip_white, settings.skip_black))
        if not samples.solid.any():
            name = picture.path or "The image"
            raise SegmenterError(f"{name} has no colour but what was left out. Count white and black too.")
    return samples


def find_palette(
    picture: Picture, settings: PaletteSettings, mask: np.ndarray | None = None, rect: Rectangle | None = None
) -> Palette:
    with stage(0, 0.4, "Sampling colours"):
        samples = _counted(picture, settings, mask, rect)
    skips = settings.skip_white, settings.skip_black
    solid = samples.where(samples.solid) if samples.solid.any() else samples
    packed, kinds = np.unique(pack(solid.rgb), return_inverse=True)
    colors = unpack(packed)
    if len(colors) > (settings.colors or MOST_INKS):
        with stage(0.4, 1, "Choosing swatches"):
            targets = _targets(_gather(solid), settings.colors, settings.method)
        colors = _real_colors(
            targets, min(len(colors), settings.colors or len(targets)), colors, np.bincount(kinds, solid.weights)
        )
    swatches = sorted(make_swatches(colors, _shares(samples, colors)), key=lambda one: _order(one, settings.sort))
    fewer = f"The image has only {len(colors)} of the {settings.colors} colours asked for."
    return Palette(
        tuple(swatches), picture.notes + ((fewer,) if len(colors) < (settings.colors or 0) else ()), skips, picture.path
    )


def measured_on(
    palette: Palette, picture: Picture, settings: PaletteSettings, mask: np.ndarray | None, rect: Rectangle | None
) -> Palette:
    """Return a palette from elsewhere, in its own order, with the shares that it takes of a picture."""
    colors = colors_of(palette)
    swatches = make_swatches(colors, _shares(_counted(picture, settings, mask, rect), colors))
    return Palette(swatches, picture.notes, (settings.skip_white, settings.skip_black), source_of(palette))


def extract_palette(
    image: ImageLike,
    colors: int | None = USUAL_COLORS,
    method: str = "auto",
    *,
    mask: np.ndarray | None = None,
    rect: Rectangle | None = None,
    skip_white: bool = False,
    skip_black: bool = False,
    sort: str = "share",
    progress: Listener | None = None,
) -> Palette:
    """Find the colours that an image was made with. Every swatch is a colour that occurs in it.

    Args:
        image: As for `segment`.
        colors: Exactly this many, or fewer with a warning if the image has fewer. None lets the image decide.
        method: "auto", "hmac" or "kmodes"; see docs/palettes.md.
        mask: (H, W). Only pixels where it is not 0 count.
        rect: (left, top, width, height). Only pixels within it count.
        skip_white: Leave out white and nearly white pixels.
        skip_black: Leave out black and nearly black pixels.
        sort: "share" (falling), "lightness" (falling) or "hue".
        progress: As for `segment`.

    Returns:
        A Palette.

    Example:
        >>> import numpy as np, segmenter
        >>> flag = np.zeros((40, 60, 3), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> [(swatch.hex, round(swatch.share, 2)) for swatch in segmenter.extract_palette(flag, 2)]
        [('#000000', 0.67), ('#c81e28', 0.33)]
    """
    values = {"colors": colors, "method": method, "sort": sort, "skip_white": skip_white, "skip_black": skip_black}
    settings = make_palette_settings(values)
    with watched_by(progress):
        picture = as_picture(image)
        palette = find_palette(picture, settings, mask, rect)
    warn_each(palette.notes[len(picture.notes) if isinstance(image, Picture) else 0 :])
    return palette
