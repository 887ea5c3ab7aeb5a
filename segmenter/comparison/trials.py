"""Run one method after another on a picture, and keep what each gave and what it cost."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from segmenter.comparison.agreement import Reference, agreement, reference_for
from segmenter.comparison.timing import timed
from segmenter.errors import OUT_OF_MEMORY, Cancelled, SegmenterError, reason
from segmenter.export.pictures import paint
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import sample, shape_within, shrink, spread
from segmenter.pipeline import run
from segmenter.result import Segmentation, origin_of, own_notes
from segmenter.runtime.progress import stage
from segmenter.settings.methods import METHOD, METHODS, Method
from segmenter.settings.segmentation import Settings, changed
from segmenter.settings.styles import STYLES
from segmenter.styles.auto_bandwidth import automatic_bandwidth

SHOWN_PIXELS = 4_000_000
"""Methods run on the whole picture, but each result is kept at no more than this size."""
REHEARSAL_PIXELS = 400
REHEARSED, SEGMENTED = 0.05, 0.7
"""The progress of a trial after those steps."""


@dataclass(frozen=True, kw_only=True)
class Measures:
    seconds: float
    steps: float
    """Of mean shift, as a mean over the points."""
    modes: int
    segments: int
    agreement: float
    """From 0 to 1."""
    sampled: int
    """The pixels on which the agreement was measured."""
    spatial_bandwidth: float
    range_bandwidth: float


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's result in flat colours with its measures, or else why it failed."""

    settings: Settings
    painted: Picture | None = None
    measures: Measures | None = None
    notes: tuple[str, ...] = ()
    error: str = ""

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]


class Comparison:
    """What the trials on one picture share."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self._references: dict[tuple[str, float, float], Reference] = {}

    @functools.cached_property
    def original(self) -> Picture:
        """The picture at the size at which results are kept."""
        return shrink(self.picture, shape_within(self.picture.shape, SHOWN_PIXELS))

    def trial(self, settings: Settings) -> Trial:
        """A method's failure is returned and not raised, so that the other methods still get their turn."""
        try:
            return self._measured(settings)
        except Cancelled:
            raise
        except SegmenterError as error:
            return Trial(settings, error=str(error))
        except MemoryError:
            return Trial(settings, error=OUT_OF_MEMORY)
        except Exception as error:
            return Trial(settings, error=f"Something went wrong ({reason(error)}). Try other settings.")

    def _measured(self, asked: Settings) -> Trial:
        with stage(0, REHEARSED):
            settings = self._with_shared_bandwidth(asked)
            self._rehearse(settings)
        with stage(REHEARSED, SEGMENTED):
            result, seconds = timed(lambda: run(self.picture, settings))
        analysis = origin_of(result).analysis
        modes = analysis.modes
        assert modes
        with stage(SEGMENTED, 1, "Checking against exact mean shift"):
            density = settings.style, modes.spatial_bandwidth, modes.range_bandwidth
            if density not in self._references:
                self._references[density] = reference_for(analysis)
            reference = self._references[density]
            measures = Measures(
                seconds=seconds,
                steps=modes.clusters.iterations,
                modes=len(modes.clusters.modes),
                segments=result.count,
                agreement=agreement(analysis, STYLES[settings.style], reference),
                sampled=len(reference.basins),
                spatial_bandwidth=modes.spatial_bandwidth,
                range_bandwidth=modes.range_bandwidth,
            )
        return Trial(asked, self._painted(result), measures, own_notes(result))

    def _with_shared_bandwidth(self, settings: Settings) -> Settings:
        """Left to themselves, methods would choose different bandwidths, and then differ for that reason."""
        if settings.range_bandwidth != "auto":
            return settings
        chosen = automatic_bandwidth(self.picture, changed(settings, {METHOD.name: METHOD.default}))
        return dataclasses.replace(settings, range_bandwidth=chosen)

    def _rehearse(self, settings: Settings) -> None:
        """Load the method's modules and kernels on a tiny copy, so that the timed run seldom has to be repeated."""
        if METHODS[settings.method].every_pixel:  # It would announce the time that the tiny copy takes.
            settings = changed(settings, {METHOD.name: METHOD.default})
        run(sample(self.picture, REHEARSAL_PIXELS), settings)

    def _painted(self, result: Segmentation) -> Picture:
        kept = np.ix_(*map(spread, self.picture.shape, self.original.shape))
        alpha = self.picture.alpha
        return Picture(paint(result.labels[kept], result.colors), None if alpha is None else alpha[kept])
