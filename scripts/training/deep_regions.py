"""Train the deep merge tree on BSDS500 train, and write segmenter/regions/deep/model.json. It needs PyTorch.

The head comes first, then the networks that merge, then those that judge affinity. A head knows its own photographs
too well, so the later networks learn from heads that have not seen them. It takes about a quarter of an hour.
"""

import argparse
import itertools
from typing import NamedTuple

import numpy as np
from bench.bsds_fast import overlaps, scores_at
from bench.common import in_grey
from scipy import sparse
from scoring import bsds

from segmenter.features.deep.encoder import Tokens
from segmenter.imaging.picture import Picture
from segmenter.networks.dense import Network, packed
from segmenter.regions.cost import Member
from segmenter.regions.deep.embedding import Head, embed
from segmenter.regions.deep.means import with_deep_means
from segmenter.regions.deep.model import MODEL_FILE, DeepModel, model_text
from segmenter.regions.deep.tree import LastRegions, finish_tree, last_regions
from segmenter.regions.pair_features import SIZE
from segmenter.settings.segmentation import make_settings
from segmenter.styles.superpixels import find_superpixels
from training.fitting import Rows, drawn, each, fit, joined
from training.regions import FIT, MERIT, Case, examples, guessing_member
from training.token_cache import tokens_of, widened

VIEWS, FIRST_CROPPED, GREY_VIEW = 8, 2, 4
"""Each photograph is seen in so many ways. Odd ones are mirrored."""
CROP_SHARES = 0.75, 0.95
FOLDS = 3
SNAPSHOTS = (700, 400, 200, 110, 70, 48, 34, 24, 17, 12, 9, 6, 4, 3)
EDGE_POWER, EDGES_DRAWN = 0.6, 12
"""An edge is drawn so many times its regions' size to that power."""
PAIRS_DRAWN = 600
"""From each view, by the root of the two regions' areas."""
MERGING_NETWORKS, AFFINITY_NETWORKS = 6, 2
BANDWIDTHS = np.geomspace(0.12, 0.27, 13)
NEAR_ENOUGH = 0.004
"""The merit has a plateau. The narrowest bandwidth this near to its top is taken, since that loses fewest things."""


class View(NamedTuple):
    photo: int
    rgb: np.ndarray
    truths: list[np.ndarray]


class DeepCase(NamedTuple):
    case: Case
    labels: np.ndarray
    tokens: Tokens


def view_of(photo: int, number: int, rgb: np.ndarray, truths: list[np.ndarray]) -> View:
    planes = [rgb, *truths]
    if number >= FIRST_CROPPED:
        rng = np.random.default_rng([photo, number])
        height, width = (rgb.shape[:2] * rng.uniform(*CROP_SHARES, 2)).astype(int)
        top, left = rng.integers(rgb.shape[0] - height + 1), rng.integers(rgb.shape[1] - width + 1)
        planes = [plane[top : top + height, left : left + width] for plane in planes]
    rgb, *truths = (np.ascontiguousarray(np.fliplr(plane) if number % 2 else plane) for plane in planes)
    return View(photo, in_grey(rgb) if number == GREY_VIEW else rgb, truths)


def all_views() -> list[View]:
    photos = enumerate(bsds.cases("train"))
    return [view_of(photo, number, *case) for (photo, case), number in itertools.product(photos, range(VIEWS))]


def train_heads(views: list[View], tokens: list[Tokens]) -> list[Head]:
    """Return one for each fold that has not seen it, and then one that has seen all."""
    from training.deep_head import example, train_head

    known = [(view.photo % FOLDS, example(own, view.truths)) for view, own in zip(views, tokens, strict=True)]

    def without(fold: int) -> Head:
        return train_head([one for own_fold, one in known if own_fold != fold])

    return each("Training heads", without, range(FOLDS + 1))


def deep_cases(views: list[View], tokens: list[Tokens], heads: list[Head]) -> list[DeepCase]:
    def prepare(i: int) -> tuple[Case, np.ndarray]:
        photo, rgb, truths = views[i]
        found = find_superpixels(Picture(rgb), make_settings({}))
        graph = with_deep_means(
            found.graph, found.labels, found.labels, embed(widened(tokens[i]), heads[photo % FOLDS])
        )
        return Case(photo, graph, found.backdrop, overlaps(found.labels, truths)), found.labels.astype(np.uint16)

    prepared = each("Finding superpixels", prepare, range(len(views)))
    return [DeepCase(*one, own) for one, own in zip(prepared, tokens, strict=True)]


def train_merging(cases: list[DeepCase]) -> list[Network]:
    def edge_rows(pilot: Network, numbers: range) -> Rows:
        def of_case(i: int) -> Rows:
            rows = examples(cases[i].case, pilot, SNAPSHOTS)
            weights = np.exp(EDGE_POWER * rows.features[:, SIZE].astype(float))
            return drawn(rows, weights, round(EDGES_DRAWN * weights.sum()), i)

        return joined(each("Merging", of_case, numbers))

    pilot = fit(edge_rows(guessing_member(), range(0, len(cases), 5)), **FIT)
    rows = edge_rows(pilot, range(len(cases)))
    return each("Training to merge", lambda seed: fit(rows, **FIT, seed=seed), range(MERGING_NETWORKS))


def all_last_regions(cases: list[DeepCase], merging: list[Network]) -> list[LastRegions]:
    members = [Member(packed(network)) for network in merging]

    def of_case(i: int) -> LastRegions:
        case, labels, tokens = cases[i]
        return last_regions(case.graph, case.backdrop, labels.astype(np.int32), widened(tokens), members)

    return each("Finding the last regions", of_case, range(len(cases)))


def affinity_rows(case: Case, last: LastRegions, seed: int) -> Rows:
    """The truth of two regions is the chance that an annotator parts a pixel of one from a pixel of the other."""
    shared, areas = case.shared, last.early.rest.areas.astype(float)
    joint = sparse.coo_array((shared.pixels, (last.of_superpixel[shared.superpixel], shared.segment))).toarray()[1:]
    shares = joint / joint.sum(axis=1, keepdims=True)
    together = shares @ shares.T * (shared.annotator.max() + 1)
    pairs = np.triu_indices(len(areas), 1)
    rows = Rows(last.features, (1 - together[pairs]).astype(np.float32))
    return drawn(rows, np.sqrt(np.outer(areas, areas)[pairs]), PAIRS_DRAWN, seed)


def train_affinity(cases: list[DeepCase], lasts: list[LastRegions]) -> list[Network]:
    rows = joined([affinity_rows(one.case, last, i) for i, (one, last) in enumerate(zip(cases, lasts, strict=True))])
    return each("Training affinities", lambda seed: fit(rows, **FIT, seed=seed), range(AFFINITY_NETWORKS))


def best_bandwidth(cases: list[DeepCase], lasts: list[LastRegions], model: DeepModel) -> float:
    def score(i: int) -> np.ndarray:
        case = cases[i].case
        trees = (finish_tree(lasts[i], case.backdrop, model._replace(bandwidth=one)) for one in BANDWIDTHS)
        return np.vstack([scores_at(*tree, case.shared, np.zeros(1)) for tree in trees])

    figures = np.mean(each("Scoring", score, range(0, len(cases), VIEWS // 2 + 1)), axis=0)
    merits = figures @ MERIT
    best = np.argmax(merits > merits.max() - NEAR_ENOUGH)
    print(f"Covering, PRI and VI are {figures[best].round(4)} at a bandwidth of {BANDWIDTHS[best]:.3f}")
    return round(float(BANDWIDTHS[best]), 3)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(arguments: argparse.Namespace) -> None:
    views = all_views()
    tokens = each("Encoding", lambda i: tokens_of(views[i].rgb), range(len(views)))
    heads = train_heads(views, tokens)
    cases = deep_cases(views, tokens, heads)
    merging = train_merging(cases)
    lasts = all_last_regions(cases, merging)
    model = DeepModel(heads[FOLDS], merging, train_affinity(cases, lasts), bandwidth=1)
    MODEL_FILE.write_text(model_text(model._replace(bandwidth=best_bandwidth(cases, lasts, model))), encoding="utf-8")
