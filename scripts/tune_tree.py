#!/usr/bin/env python3
"""Tune the merge tree's weights on BSDS500 train, and write segmenter/regions/weights.json.

A logistic regression first learns which borders people draw, on the regions that its own merging produces. An
evolution strategy then improves the benchmark's scores directly. The images are used as they are and mirrored.

    SEGMENTER_DATA=... python scripts/tune_tree.py [--generations N] [--hold-out]
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import cv2
import numba
import numpy as np
from bench.bsds_fast import Overlaps, overlaps, scores_at
from bench.common import scorer
from scipy import sparse
from sklearn.linear_model import LogisticRegression

from segmenter.imaging.picture import Picture
from segmenter.regions.cost import CUES, SIZE, TYPICAL_SIZE, WEIGHTS_FILE, measure_link
from segmenter.regions.graph import Graph
from segmenter.regions.merging import merge_neighbours
from segmenter.regions.tree import join
from segmenter.runtime.resources import core_count
from segmenter.settings.segmentation import make_settings
from segmenter.styles.regions import find_pieces

SNAPSHOTS = (500, 250, 120, 60, 40, 28, 20, 14, 10, 7, 5, 3)
"""Numbers of regions at which borders are sampled."""
POOL = ThreadPoolExecutor(core_count())


class Case(NamedTuple):
    graph: Graph
    shared: Overlaps


def prepare(rgb: np.ndarray, truths: list[np.ndarray]) -> Case:
    pieces = find_pieces(Picture(np.ascontiguousarray(rgb)), make_settings({}))
    return Case(pieces.graph, overlaps(pieces.labels, truths))


def pooling(groups: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((weights, (groups, np.arange(len(groups)))))


def contract(graph: Graph, groups: np.ndarray) -> Graph:
    """Return the graph of groups of pieces."""
    areas = np.bincount(groups, graph.areas)
    contents = pooling(groups, graph.areas) @ graph.contents / np.maximum(areas, 1e-12)[:, None]
    ends = np.sort(groups[graph.ends], axis=1)
    outer = ends[:, 0] != ends[:, 1]
    keys, links = np.unique(ends[outer] @ [len(areas), 1], return_inverse=True)
    ends, lengths = np.stack(np.divmod(keys, len(areas)), axis=1), np.bincount(links, graph.lengths[outer])
    edges = pooling(links, graph.lengths[outer]) @ graph.edges[outer] / lengths[:, None]
    outlines = np.bincount(ends.ravel(), lengths.repeat(2), len(areas))
    floats = [values.astype(np.float32) for values in (areas, outlines, contents, lengths, edges)]
    return Graph(*floats[:3], ends.astype(np.int32), *floats[3:], graph.speck)


@numba.njit(nogil=True)
def measure_all(graph: Graph, cues: np.ndarray) -> np.ndarray:
    for link in range(len(cues)):
        measure_link(graph, link, cues[link])
    return cues


def examples(case: Case, weights: np.ndarray) -> np.ndarray:
    """Return rows of terms, then the share of annotators who part the two regions, then the row's weight."""
    pairs, _ = merge_neighbours(case.graph, weights)
    rows = []
    for count in (count for count in SNAPSHOTS if count <= len(pairs)):
        groups = join(pairs[: len(pairs) + 1 - count], case.shared.pieces)
        graph = contract(case.graph, groups)
        cues = measure_all(graph, np.empty((len(graph.ends), len(CUES)), np.float32))
        joint = sparse.coo_array((case.shared.pixels, (case.shared.segment, groups[case.shared.piece]))).toarray()
        main = np.array([joint[case.shared.annotator == one].argmax(axis=0) for one in set(case.shared.annotator)])
        parted = (main[:, graph.ends[:, 0]] != main[:, graph.ends[:, 1]]).mean(axis=0)
        size = cues[:, SIZE, None] - np.log(TYPICAL_SIZE)
        rows.append(np.column_stack([cues, cues * size, parted, np.exp(size / 2)]).astype(np.float32))
    return np.concatenate(rows)


def regress(rows: np.ndarray) -> tuple[np.ndarray, float]:
    """Return weights, and the cost at which half the annotators draw a border."""
    terms, parted, weight = rows[:, :-2].astype(float), rows[:, -2], rows[:, -1] / rows[:, -1].sum()
    mean, spread = terms.mean(axis=0), terms.std(axis=0)
    model = LogisticRegression(C=1000, solver="newton-cholesky").fit(
        np.tile((terms - mean) / spread, (2, 1)),
        np.repeat([1, 0], len(rows)),
        np.concatenate([weight * parted, weight * (1 - parted)]),
    )
    weights = model.coef_[0] / spread
    return weights, weights @ mean - model.intercept_[0]


def as_weights(vector: np.ndarray) -> np.ndarray:
    return vector[: 2 * len(CUES)].reshape(2, -1).astype(np.float32)


def scores(cases: list[Case], weights: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    each = POOL.map(lambda case: scores_at(*merge_neighbours(case.graph, weights), case.shared, cuts), cases)
    return np.mean(list(each), axis=0)


def merit(figures: np.ndarray) -> np.ndarray:
    """Join covering, Rand index and variation of information into one number."""
    return figures @ [1, 2, -0.2]


def best_cut(cases: list[Case], weights: np.ndarray, near: float) -> float:
    cuts = near + np.arange(-1.5, 1.5, 0.05)
    return float(cuts[np.convolve(merit(scores(cases, weights, cuts)), np.hanning(11), "same").argmax()])


def evolve(
    cases: list[Case], weights: np.ndarray, cut: float, rows: np.ndarray, generations: int
) -> tuple[np.ndarray, float]:
    """Follow the merit's gradient, estimated from mirrored steps that each change costs by a like amount."""
    rng = np.random.default_rng(0)
    terms, weight = rows[:, :-2].astype(float), rows[:, -1]
    mean = np.average(terms, axis=0, weights=weight)
    values, vectors = np.linalg.eigh(np.cov(terms.T, aweights=weight))
    basis = vectors / np.sqrt(values + 0.05)
    basis = np.block([[basis, np.zeros((len(basis), 1))], [mean @ basis, 1]])
    state, visited = np.append(weights.ravel(), cut), []
    for _ in range(generations):
        gradient = np.zeros(len(state))
        for step in rng.normal(size=(16, len(state))):
            batch = [cases[i] for i in rng.choice(len(cases), 24, replace=False)]
            ahead, behind = (
                merit(scores(batch, as_weights(trial), trial[-1] + np.array([-0.2, 0, 0.2]))).mean()
                for trial in (state + 0.05 * basis @ step, state - 0.05 * basis @ step)
            )
            gradient += (ahead - behind) * step / 16
        state = state + basis @ gradient
        visited.append(state)
    state = np.mean(visited[len(visited) // 2 :], axis=0)
    return as_weights(state), state[-1]


def grey_cut(weights: np.ndarray, cut: float) -> float:
    greys = [(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), truths) for rgb, truths in scorer("bsds").cases("train")]
    return best_cut([prepare(np.dstack([grey] * 3), truths) for grey, truths in greys], weights, cut - 0.7)


def report(name: str, splits: dict[str, list[Case]], weights: np.ndarray, cut: float) -> None:
    figures = (f"{split} {scores(cases, weights, np.array([cut]))[0].round(3)}" for split, cases in splits.items())
    print(f"{name}: covering, PRI, VI on", "; ".join(figures), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--generations", type=int, default=120)
    parser.add_argument("--hold-out", action="store_true", help="tune on half of train, score the rest, write nothing")
    arguments = parser.parse_args()
    both = [
        (prepare(rgb, truths), prepare(rgb[:, ::-1], [truth[:, ::-1] for truth in truths]))
        for rgb, truths in scorer("bsds").cases("train")
    ]
    parts = {"tuned": both[::2], "held out": both[1::2]} if arguments.hold_out else {"tuned": both}
    splits = {name: [case for pair in part for case in pair] for name, part in parts.items()}
    cases = splits["tuned"]

    first_guess = {"all histograms": 1, "edge against its surround": 5, "size": 0.45}
    weights = as_weights(np.array([first_guess.get(name, 0) for name in CUES] + [0] * len(CUES)))
    for turn in range(3):
        rows = np.concatenate([examples(case, weights) for case in cases[turn % 2 :: 2]])
        vector, cut = regress(rows)
        weights = as_weights(vector)
        cut = best_cut(cases, weights, cut)
        report(f"regression {turn + 1}", splits, weights, cut)
    if arguments.generations:
        weights, cut = evolve(cases, weights, cut, rows, arguments.generations)
        cut = best_cut(cases, weights, cut)
        report("evolution", splits, weights, cut)
    if not arguments.hold_out:
        lines = [f'    "{name}": [{a:.5f}, {b:.5f}]' for name, (a, b) in zip(CUES, weights.T, strict=True)]
        cuts = f'{{"colour": {cut:.4f}, "grey": {grey_cut(weights, cut):.4f}}}'
        text = f'{{\n  "cuts": {cuts},\n  "weights": {{\n' + ",\n".join(lines) + "\n  }\n}\n"
        WEIGHTS_FILE.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
