"""From an image and settings to a segmentation."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from segmenter.errors import warn_each
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.result import Segmentation, cut, origin_of, own_notes
from segmenter.runtime.progress import Listener, stage, watched_by
from segmenter.settings.segmentation import Settings, make_settings
from segmenter.styles.dispatch import analyse

if TYPE_CHECKING:
    from segmenter.palette.extraction.steering import GivenColors


def serves(result: Segmentation, settings: Settings) -> bool:
    """Say whether cutting a result's analysis gives what `run` would give with other settings."""
    before = dataclasses.replace(result.settings, smooth=settings.smooth, smooth_radius=settings.smooth_radius)
    before = dataclasses.replace(before, cuts=settings.cuts, simplify=settings.simplify)
    within = (settings.segments or 1) <= origin_of(result).analysis.most_served
    return settings == (dataclasses.replace(before, segments=settings.segments) if within else before)


def run(picture: Picture, settings: Settings) -> Segmentation:
    with stage(0, 0.85):
        analysis = analyse(picture, settings)
    with stage(0.85, 1, "Smoothing"):
        return cut(analysis, settings)


def segment(
    image: ImageLike,
    *,
    method: str = "blurring",
    style: str = "regions",
    features: str = "basic",
    spatial_bandwidth: float | None = None,
    range_bandwidth: float | str | None = None,
    segments: int | None = None,
    smooth: int = 1,
    smooth_radius: int | None = None,
    stretch: bool = False,
    detail: float = 0.5,
    emphasis: bool = False,
    simplify: float = 0.0,
    palette: "GivenColors | None" = None,
    cuts: Sequence[float] | None = None,
    bands: Sequence[int] | None = None,
    progress: Listener | None = None,
    **method_options: Any,
) -> Segmentation:
    """Split an image into segments by mean shift.

    Args:
        image: A path, a file's bytes, a file open in binary mode, a Picture, a Pillow image, or an array (H, W),
            (H, W, 3) or (H, W, 4) of uint8, uint16, or floats in 0..1. What a masked array hides gets label 0.
        method: How the modes are found. "blurring" suits most pictures; `help(segmenter.modes.cluster)` has the others.
        style: "regions" gives connected, object-like areas. "poster" gives one segment for each mode, which may be
            scattered. "tones" gives bands of lightness. "shapes" gives clean flat art, with one segment for each
            colour. The last two use no method.
        features: For regions: "basic" goes by colour and texture. "deep" also goes by what things look like, so its
            regions are more often whole things. It is slower, and its first use downloads a model of 88 MB. For
            shapes, see `emphasis`.
        spatial_bandwidth: Gaussian sigma as a share of the long side, or math.inf for colour alone. Smaller keeps
            finer detail. None is the style's default.
        range_bandwidth: Gaussian sigma in CIELAB units. Smaller tells closer colours apart. None is the style's
            default, and "auto" chooses one from the image.
        segments: Exactly this many, where the image has that many. None lets the image decide.
        smooth: Passes of the majority-vote mode filter; 0 for none.
        smooth_radius: Radius of that vote in pixels. None is 1, or up to 4 on a large poster.
        stretch: Spread the darkest to the brightest value over black to white first.
        detail: For shapes: from 0 for a few bold ones to 1 for fine ones, alike at any size of image.
        emphasis: For shapes: spend detail on the subject and on faces, before patterns and the ground. It goes by
            contrast, or with deep features, which turn it on, by what the picture shows.
        simplify: For tones: from 0 for a plain threshold of each pixel to 1 for a few broad masses. Eyes and
            highlights outlast cracks and specks. 0.5 suits a value study.
        palette: For shapes: your own colours, as a Palette, a palette file, or texts like "#1f8a4c=Viridian". Label
            i + 1 is then colour i.
        cuts: For tones: the lightness values that part them, between black at 0 and white at 100.
        bands: Of measured data: one band to read as grey, or three as red, green and blue, counted from 1.
        progress: Called now and then on this thread with (fraction done, message). Raise `Cancelled` in it to stop.
        method_options: The method's own controls.

    Returns:
        A Segmentation: the label of each pixel, and each segment's area and colour.

    Raises:
        SegmenterError: The image cannot be read, a setting is out of range, or the model cannot be had.

    Example:
        >>> import numpy as np, segmenter
        >>> flag = np.zeros((40, 60, 3), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> segmenter.segment(flag, style="poster", segments=2).labels[0, 18:22].tolist()
        [2, 2, 1, 1]
    """
    from segmenter.palette.extraction.steering import Given

    given = Given()
    general = {
        "method": method,
        "style": style,
        "features": features,
        "spatial_bandwidth": spatial_bandwidth,
        "range_bandwidth": range_bandwidth,
        "segments": segments,
        "smooth": smooth,
        "smooth_radius": smooth_radius,
        "stretch": stretch,
        "detail": detail,
        "emphasis": emphasis,
        "simplify": simplify,
        "cuts": cuts,
        "bands": bands,
        "palette": None if palette is None else given.colors(palette),
    }
    settings = make_settings(general | method_options)
    with watched_by(progress):
        picture = as_picture(image, settings.stretch, settings.bands)
        settings = dataclasses.replace(settings, stretch=picture.stretched, bands=picture.bands)
        result = run(picture, dataclasses.replace(settings, files=tuple(given.sources)))
    warn_each(given.notes)
    warn_each(own_notes(result) if isinstance(image, Picture) else result.notes)
    return result
