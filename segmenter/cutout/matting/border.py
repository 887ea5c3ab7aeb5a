"""Settle the border on pixels: a network guesses alpha along it, and matting fits that guess to the colours."""

import cv2
import numpy as np

from segmenter.cutout.matting import closed_form
from segmenter.cutout.matting.band import DEEP_MIXTURE, NEIGHBOURS, Band, Rough
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.networks.dense import Network, predict, sigmoid
from segmenter.settings.cutouts import DROP, KEEP

GUESSED_HAZE, FITTED_HAZE = 0.04, 0.01
"""Alpha this near to 0 or 1 is mostly error, before matting and after it."""
SURE = 0.02
"""Matting leaves a pixel alone if the guess all around it is this near to 0, or to 1."""
PULL, STEPS = 0.05, 15
"""See `closed_form.solve`. These and the hazes gave the least error on the true mattes."""
DOUBT_GAPS, DOUBT_GAIN = (0.1, 0.3), 3.0
"""A middling guess that lies this far from what the colours suggest is doubt, and no mixture. It would leave a solid
part half transparent, so its logit is sharpened by up to this much more."""
FAINT = 8
"""Of 255: alpha this near to clear joins nothing."""
LARGEST_SPECK, LARGEST_PINHOLE = 300, 20
"""In pixels of a picture 481 long."""
f32 = np.float32


def _cleared(alpha: np.ndarray, haze: float) -> np.ndarray:
    return np.clip((alpha - f32(haze)) * f32(1 / (1 - 2 * haze)), 0, 1)


def fit_alpha(rgb: np.ndarray, guess: np.ndarray, marks: np.ndarray, pull: float, steps: int) -> np.ndarray:
    """Return uint8 alpha that follows the colours wherever the guess is in doubt or changes, and obeys the marks."""
    guess = _cleared(guess, GUESSED_HAZE)
    kept = marks == KEEP
    dropped = marks == DROP
    guess[kept], guess[dropped] = 1, 0
    some = cv2.dilate((guess > SURE).view(np.uint8), NEIGHBOURS)
    not_all = cv2.dilate((guess < 1 - SURE).view(np.uint8), NEIGHBOURS)
    free = np.logical_and(some, not_all) & ~kept & ~dropped
    alpha = closed_form.solve(rgb, np.where(free, guess, guess > 0.5), free, pull, steps)
    return cv2.convertScaleAbs(_cleared(alpha, FITTED_HAZE), alpha=255)


def _strays(covered: np.ndarray, meant: np.ndarray, largest: float) -> np.ndarray:
    """Return the parts of `covered`, up to so many pixels, that hold none that is meant."""
    count, parts, stats, _ = cv2.connectedComponentsWithStats(covered.view(np.uint8))
    stray = stats[:, cv2.CC_STAT_AREA] <= largest
    stray[0] = False
    if stray.any():
        stray &= np.bincount(parts[meant & covered], minlength=count) == 0
    return stray.take(np.asarray(parts, np.int32)) if stray.any() else np.zeros_like(covered)


def tidy(alpha: np.ndarray, rough: Rough) -> np.ndarray:
    """Remove, in place, the specks and pinholes that the superpixels did not ask for."""
    alpha[_strays(alpha > FAINT, rough.mask, LARGEST_SPECK * rough.unit**2)] = 0
    pinholes = _strays(alpha <= HALF_OPAQUE, ~rough.mask, LARGEST_PINHOLE * rough.unit**2)
    alpha[rough.mask & (cv2.dilate(pinholes.view(np.uint8), NEIGHBOURS) > 0)] = 255
    return alpha


def settle(rough: Rough, network: Network) -> np.ndarray:
    """Return uint8 alpha."""
    band, guess = Band(rough), rough.mask.astype(f32)
    if len(band.places):
        features = band.features()
        logits = predict(network, features)
        unexplained = np.interp(abs(sigmoid(logits) - features[:, DEEP_MIXTURE]), DOUBT_GAPS, (0, 1)) * ~band.facing
        guess.ravel()[band.places] = sigmoid(logits * (1 + DOUBT_GAIN * unexplained))
    return fit_alpha(rough.rgb, guess, rough.marks, PULL, STEPS)
