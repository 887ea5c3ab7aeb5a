"""Train the merge tree's ensemble on BSDS500 train, and write segmenter/regions/model.json. It takes a few minutes.

The networks learn which borders people draw, on the regions that a pilot's merging produces. Each photograph is used in
colour and in grey, also mirrored. All but the first network are then made to lean some random way.
"""

import argparse
import itertools
import math
from typing import NamedTuple

import numba
import numpy as np
from bench.bsds_fast import Overlaps, overlaps, scores_at
from bench.common import in_grey
from scipy import sparse
from scoring import bsds

from segmenter.imaging.picture import Picture
from segmenter.labels.components import join
from segmenter.networks.dense import Network, packed
from segmenter.networks.files import Weights, weights_text
from segmenter.regions.adjacency import Backdrop, Graph, part_of
from segmenter.regions.cost import BUFFER, INPUTS, MODEL_FILE, STAGE, Member
from segmenter.regions.deep.edge_features import DEEP_FEATURE_COUNT, has_deep_features, measure_deep_edge
from segmenter.regions.ensemble import grow_tree
from segmenter.regions.merging import merge_neighbours
from segmenter.regions.pair_features import (
    PAIR_FEATURE_COUNT,
    PAIR_FEATURES,
    REGION_FEATURE_COUNT,
    SIZE,
    measure_edge,
    measure_region,
)
from segmenter.settings.segmentation import make_settings
from segmenter.styles.superpixels import find_superpixels
from training.fitting import Rows, drawn, each, fit, joined

SNAPSHOTS = (400, 200, 110, 70, 48, 34, 24, 17, 12, 9, 6, 4, 3)
"""Numbers of regions at which borders are sampled."""
FIRST_GUESS = {"all histograms": 1, "gradient against its surround": 4, "size": 0.45}
EARLY_POWER, LATE_POWER = 0.5, 0.75
"""A border counts by such a power of its regions' size. The first member makes the early joins, of small regions."""
PAIRS, LEAN = 7, 0.6
"""So many pairs of members follow it, with weights that are changed by this share of their usual size."""
FIRST_UNITS, SECOND_UNITS = 32, 16
FIT = {"widths": (FIRST_UNITS, SECOND_UNITS), "steps": 2500, "decay": 0.7, "noise": 0.15}
DRAWN = 400_000
TYPICAL_SIZE = 0.0025
"""Borders of regions over this size are those that the ensemble meets."""
CUTS = np.arange(-1.0, 1.5, 0.05)
MERIT = (1, 1.4, -0.22)
"""Joins covering, Rand index and variation of information into one number."""
VIEWS = list(itertools.product((False, True), repeat=2))
"""Whether a photograph is made grey, and whether it is mirrored."""


class Case(NamedTuple):
    photo: int
    graph: Graph
    backdrop: Backdrop
    shared: Overlaps


def prepare(photo: int, rgb: np.ndarray, truths: list[np.ndarray], grey: bool, mirrored: bool) -> Case:
    rgb = in_grey(rgb) if grey else rgb
    rgb, *truths = (np.fliplr(one).copy() if mirrored else one for one in (rgb, *truths))
    superpixels = find_superpixels(Picture(rgb), make_settings({}))
    return Case(photo, superpixels.graph, superpixels.backdrop, overlaps(superpixels.labels, truths))


def all_cases() -> list[Case]:
    photos = list(bsds.cases("train"))
    wanted = list(itertools.product(range(len(photos)), VIEWS))
    return each("Finding superpixels", lambda one: prepare(one[0], *photos[one[0]], *one[1]), wanted)


@numba.njit
def measure_all(graph: Graph, backdrop: Backdrop) -> np.ndarray:
    region_features = np.empty((len(graph.areas), REGION_FEATURE_COUNT), np.float32)
    features = np.empty((len(graph.ends), BUFFER), np.float32)
    for region in range(len(region_features)):
        measure_region(graph, backdrop, region, region_features[region])
    deep = has_deep_features(graph)
    for edge in range(len(features)):
        measure_edge(graph, region_features, edge, features[edge])
        if deep:
            measure_deep_edge(graph, edge, features[edge])
    return features[:, : PAIR_FEATURE_COUNT + deep * DEEP_FEATURE_COUNT]


def unruled(network: Network) -> Member:
    """The rule for small things that stand out would hide their borders from training."""
    return Member(packed(network), striking=math.inf)


def examples(case: Case, pilot: Network, snapshots: tuple[int, ...] = SNAPSHOTS) -> Rows:
    """Return the features of borders, and for each the share of annotators who part its two regions."""
    graph, shared, rows = case.graph, case.shared, []
    joint = sparse.coo_array((shared.pixels, (shared.superpixel, shared.segment))).toarray()
    for count in (count for count in snapshots if count < len(graph.areas) - 1):
        merged = merge_neighbours(graph, case.backdrop, unruled(pilot), len(graph.areas) - count)
        groups = join(merged.pairs, len(graph.areas))
        graph, regions = part_of(merged.graph, merged.edges)
        joint = (sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups))))) @ joint)[groups[regions]]
        main = np.array([joint[:, shared.annotator == one].argmax(axis=1) for one in set(shared.annotator)])
        parted = (main[:, graph.ends[:, 0]] != main[:, graph.ends[:, 1]]).mean(axis=0)
        rows.append(Rows(measure_all(graph, case.backdrop), parted.astype(np.float32)))
    return joined(rows)


def guessing_member() -> Network:
    """One unit of each layer passes on the guess. A bias keeps that above 0, and the output takes it back."""
    first = np.zeros((FIRST_UNITS, PAIR_FEATURE_COUNT + 1))
    second = np.eye(SECOND_UNITS, FIRST_UNITS + 1)
    first[0] = [*(FIRST_GUESS.get(name, 0) for name in PAIR_FEATURES), 50]
    return [first, second, np.append(np.eye(SECOND_UNITS)[0], -44)[None]]


def train_member(rows: Rows, known: np.ndarray, size_power: float, seed: int = 0) -> Network:
    """`known` marks the features that may be used."""
    weights = np.exp(rows.features[:, SIZE].astype(float) * size_power)
    features, shares = drawn(rows, weights, DRAWN, seed)
    first, *later = fit(Rows(features.compress(known, axis=1), shares), **FIT, seed=seed)
    widened = np.zeros((FIRST_UNITS, PAIR_FEATURE_COUNT + 1), np.float32)
    widened[:, np.append(known, True)] = first
    return [widened, *later]


def biased_pair(member: Network, typical: np.ndarray, seed: int) -> list[Network]:
    """Return two members that lean opposite ways from one, and agree with it on a border with mean features."""
    first, *later = member
    weights, spread = first.T[:PAIR_FEATURE_COUNT], typical.std(axis=0)[:, None]
    usual_weight = (weights * spread).std(axis=0)
    lean = LEAN * usual_weight / spread * np.random.default_rng(seed).normal(size=weights.shape) * (weights != 0)
    change = np.vstack([lean, -typical.mean(axis=0) @ lean]).astype(np.float32)
    return [[first + change.T, *later], [first - change.T, *later]]


def samples_from(cases: list[Case], known: np.ndarray) -> list[Rows]:
    some = cases[::5]
    guessed = each("Merging by a guess", lambda i: examples(some[i], guessing_member()), range(len(some)))
    pilot = train_member(joined(guessed), known, EARLY_POWER)
    return each("Merging by a pilot", lambda i: examples(cases[i], pilot), range(len(cases)))


def train_ensemble(samples: list[Rows], known: np.ndarray) -> list[Network]:
    rows = joined(samples)
    powers = [EARLY_POWER] + [LATE_POWER] * PAIRS
    first, *rest = each("Training", lambda seed: train_member(rows, known, powers[seed], seed), range(len(powers)))
    typical = rows.features[rows.features[:, SIZE] > math.log(TYPICAL_SIZE)].astype(float)
    return [first, *(one for seed, member in enumerate(rest) for one in biased_pair(member, typical, seed))]


def scores(cases: list[Case], ensemble: list[Network]) -> np.ndarray:
    """Return (cases, CUTS, 3)."""

    members = list(map(unruled, ensemble))

    def score(i: int) -> np.ndarray:
        return scores_at(*grow_tree(cases[i].graph, cases[i].backdrop, members), cases[i].shared, CUTS)

    return np.array(each("Scoring", score, range(len(cases))))


def best_cuts(cases: list[Case], figures: np.ndarray) -> dict[str, float]:
    cuts = {}
    greys = np.array([case.backdrop.grey for case in cases])
    for kind, chosen in (("colour cut", ~greys), ("grey cut", greys)):
        mean = figures[chosen].mean(axis=0)
        best = np.convolve(mean @ MERIT, np.hanning(11), "same").argmax()
        cuts[kind] = round(float(CUTS[best]), 2)
        print(f"{kind}: covering, PRI and VI are {mean[best].round(4)} at {cuts[kind]}")
    return cuts


def held_out_cuts(cases: list[Case], samples: list[Rows], known: np.ndarray) -> dict[str, float]:
    """Score each half of the photographs by an ensemble that was trained on the other."""
    halves = [[i for i, case in enumerate(cases) if case.photo % 2 == half] for half in range(2)]
    figures = np.empty((len(cases), len(CUTS), 3))
    for taught, scored in (halves, halves[::-1]):
        ensemble = train_ensemble([samples[i] for i in taught], known)
        figures[scored] = scores([cases[i] for i in scored], ensemble)
    return best_cuts(cases, figures)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hold-out", action="store_true", help="only print the scores on unseen halves of train")
    parser.add_argument("--without", metavar="WORD", help="leave out the features whose names hold this")


def run(arguments: argparse.Namespace) -> None:
    known = np.array([not (arguments.without and arguments.without in name) for name in PAIR_FEATURES])
    cases = all_cases()
    samples = samples_from(cases, known)
    cuts = held_out_cuts(cases, samples, known)
    if not arguments.hold_out:
        MODEL_FILE.write_text(
            weights_text(Weights({STAGE: train_ensemble(samples, known)}, cuts), INPUTS), encoding="utf-8"
        )
