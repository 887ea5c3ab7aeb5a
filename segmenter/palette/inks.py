"""Find the exact colours of flat artwork, and set aside the fringes that smoothing and compression add to them."""

import itertools

import numpy as np

from segmenter.imaging.color import image_to_lab, pack, unpack
from segmenter.palette.mapping import nearest_colors
from segmenter.palette.sampling import PixelSamples

LEAST_SHARE = 2e-4
MOST_INKS = 32
"""With more exact colours than this it is a gradient or a photograph, and they are treated as any others."""
VARIANT = 2.5
"""In CIELAB: a much rarer colour this close to an ink is that ink, rounded differently."""
FRINGE = 22.0
"""In CIELAB: next to an edge, a colour this close to an ink or to a mix of two is ringing or smoothing."""
LETTERING = 0.05
MOST_LETTERING_INKS = 4
"""If no more than that share is left over, it may be lettering in so many inks that compression has blurred."""


def _is_fringe(lab: np.ndarray, inks: np.ndarray) -> np.ndarray:
    fringe = np.zeros(len(lab), np.bool_)
    for first, second in itertools.combinations_with_replacement(inks, 2):
        rest, line = lab[~fringe] - first, second - first
        along = ((rest * line).sum(axis=1) / max((line * line).sum(), 1e-9)).clip(0, 1)
        fringe[~fringe] = np.linalg.norm(rest - along[:, None] * line, axis=1) < FRINGE
    return fringe


def _find_inks(samples: PixelSamples) -> np.ndarray:
    """Return the inks as uint8 (k, 3), commonest first; none unless they cover half of the picture."""
    packed, kinds = np.unique(pack(samples.rgb), return_inverse=True)
    shares, flat, solid = (np.bincount(kinds, samples.weights * flag) for flag in (1, samples.flat, samples.solid))
    candidates = np.flatnonzero(solid >= LEAST_SHARE)
    candidates = candidates[np.argsort(-shares[candidates], kind="stable")][:1000]
    if shares[candidates].sum() < 0.5:
        return np.empty((0, 3), np.uint8)
    lab, shares, flat, solid = (
        image_to_lab(unpack(packed[candidates])[None])[0],
        shares[candidates],
        flat[candidates],
        solid[candidates],
    )
    inks: list[int] = []
    covered = 0.0
    for i in np.flatnonzero((flat > 0.15 * shares) | (solid > 0.02)):
        gaps = np.linalg.norm(lab[inks] - lab[i], axis=1)
        variant = (
            (gaps < VARIANT) & (shares[inks] > 5 * shares[i]) & (flat[i] < 0.7 * shares[i] or shares[i] < 0.005)
        ).any()
        if not variant and (flat[i] > 0.15 * shares[i] or gaps.min(initial=np.inf) > 3 * VARIANT):
            inks.append(int(i))
        covered += shares[i] * (variant or i in inks)
    if covered < 0.5 or len(inks) > MOST_INKS:
        return np.empty((0, 3), np.uint8)
    # Lines too thin to have an inside: an exact colour that is no mix of the others, and leads among its likes.
    for i in np.flatnonzero(solid > 0.8 * shares)[: 4 * MOST_INKS]:
        likes = samples.weights[np.abs(samples.lab - lab[i]).max(axis=1) < 4 * VARIANT].sum()
        if (
            len(inks) < MOST_INKS
            and shares[i] > 0.25 * likes
            and np.linalg.norm(lab[inks] - lab[i], axis=1).min() > 4 * VARIANT
        ):
            inks += [int(i)] if shares[i] > 0.8 * likes or not _is_fringe(lab[i : i + 1], lab[inks])[0] else []
    return unpack(packed[candidates[inks]])


def _settle(samples: PixelSamples, inks: np.ndarray, ringing: float) -> PixelSamples:
    """Give the samples that belong to an ink its very colour, and mark fringes as not solid.

    Away from edges, only colours within `ringing` of an ink count as its fringe.
    """
    ink_lab = image_to_lab(inks[None])[0]
    nearest, gaps = nearest_colors(samples.lab, ink_lab)
    exact = np.isin(pack(samples.rgb), pack(inks))
    nearest[exact] = nearest_colors(image_to_lab(samples.rgb[None])[0][exact], ink_lab)[0]
    inked = exact | (gaps < VARIANT)
    fringe = ~inked & (~samples.calm | (gaps < ringing))
    fringe[fringe] = _is_fringe(samples.lab[fringe], ink_lab)
    solid = ~inked & ~fringe & samples.solid
    if samples.weights[solid].sum() < 5 * LEAST_SHARE:
        solid[:] = False
    rgb, lab = (
        np.where(inked[:, None], inks[nearest], samples.rgb),
        np.where(inked[:, None], ink_lab[nearest], samples.lab),
    )
    return samples._replace(rgb=rgb, lab=lab, solid=solid | inked)


def _blurred_ink(rest: PixelSamples, inks: np.ndarray) -> np.ndarray:
    """Return an exact colour that stands out. Else blurring has pulled the ink towards its ground: take a far one."""
    packed, counts = np.unique(pack(rest.rgb), return_counts=True)
    if counts.max() > 5 + 0.05 * len(rest.rgb):
        return unpack(packed[counts.argmax()])
    gaps = nearest_colors(rest.lab, image_to_lab(inks[None])[0])[1]
    return rest.rgb[np.argsort(gaps, kind="stable")[int(0.75 * len(gaps))]]


def settle_on_inks(samples: PixelSamples) -> PixelSamples:
    """Return the samples of flat artwork in their inks' very colours, and those of any other picture as they are."""
    inks = _find_inks(samples)
    if not len(inks):
        return samples
    exact = settled = _settle(samples, inks, 3 * VARIANT)
    for turn in range(MOST_LETTERING_INKS + 2):
        left = settled.solid & ~np.isin(pack(settled.rgb), pack(inks))
        if not left.any():
            return settled
        if samples.weights[left & ~samples.rim].sum() > LETTERING:
            break
        if turn:
            inks = np.vstack(
                [
                    inks,
                    _blurred_ink(samples.where(left & samples.patch if (left & samples.patch).any() else left), inks),
                ]
            )
        settled = _settle(samples, inks, FRINGE)
    return exact
