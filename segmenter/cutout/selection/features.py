"""The features by which the networks judge each superpixel: of the picture, of the marks, and of an earlier judgement.

The networks learn what each measure is worth, so the constants here only set scales. Lengths are in shares of the long
side. After changing any, run scripts/train.py cutout.
"""

import functools
from typing import Any

import numpy as np
from scipy import sparse

from segmenter.cutout.selection import geometry
from segmenter.cutout.selection.geometry import FAR, NEAR, Columns, logarithm, named, normalised
from segmenter.cutout.selection.paths import path_lengths
from segmenter.cutout.selection.scene import ALIKE, COLOR_BANDWIDTHS, Scene, SplitEdges
from segmenter.cutout.selection.seeds import Marked, Seeds
from segmenter.labels.components import join

RARE = 0.01
"""Added to a density, relative to the picture's own, before its logarithm is taken."""
POOLED_HEIGHTS = (3, 8, 11, 14, 17)
"""The rows of `Scene.groups` in whose regions shares are averaged, from fine to coarse."""
FLAT_GAP, SAME_COLOR = 10.0, 0.1
"""In CIELAB units. Superpixels are one flat area if the tree never parts them and they differ by less than the first,
or if they differ by less than the second."""
LARGE_FLAT, MOSTLY_FLAT = 0.005, 0.75
"""Shares of the picture. Unless flat areas above the first cover the second, they are only shadows and blur."""
NOISE_GAP, BLACK_TO_WHITE = 3, 100
LIGHT_STEP, LIGHT_HEIGHT = 0.1, 0.2
"""The weight of plain distance in a path over borders, and of borders in a path over distance."""
HEIGHT_DECAY, GRADIENT_DECAY = 4, 20
"""A tie between neighbours weakens by e in a quarter of the tree's heights, and in so many CIELAB units of gradient."""
GRAZED_WEIGHT = 1e-3
"""Of a marked pixel in a superpixel that the mark does not speak for."""
SPREADING_STEPS = (2, 8)
LEAST_MARK_SPREAD, LEAST_THING_SPREAD = 0.04, 0.01
LEAST_STEP, LEAST_PATH, LEAST_SHARE = 1e-6, 1e-3, 1e-4
f32 = np.float32

_LIKENESS = (*(f"colour density within {bandwidth:g}" for bandwidth in COLOR_BANDWIDTHS), "likeness of texture")
NEAREST = tuple(f"nearest in {what}" for what in geometry.Nearness._fields)
Names = tuple[str, ...]


def table(columns: Columns, count: int) -> np.ndarray:
    """Return float32 (count, columns). A column may be one number."""
    rows = np.empty((len(columns), count), f32)
    for row, column in zip(rows, columns, strict=True):
        row[:] = column
    return rows.T


def _step_costs(edges: SplitEdges) -> Columns:
    """Return the cost of each edge in three kinds of path: over the tree's borders, over colour, and over distance."""
    return [
        LIGHT_STEP * edges.steps + edges.heights**4,
        LIGHT_STEP * edges.steps + np.maximum(edges.color_gaps - NOISE_GAP, 0) / BLACK_TO_WHITE,
        edges.steps + LIGHT_HEIGHT * edges.heights**2,
    ]


class SelectionFeatures:
    """Holds what does not depend on the marks, so that one more click is quick."""

    OWN: Names = (
        *("area", "relative lightness", "chroma", "relative a", "gradient", "relative gradient", "spread of lightness"),
        *named("pooled relative gradient", POOLED_HEIGHTS[1::2]),
        *named("area of its region", POOLED_HEIGHTS),
        *named("pooled frame", POOLED_HEIGHTS[1:]),
    )
    TOWARDS: Names = ("height of the join", "path over borders", "path over colour", "path over distance", *_LIKENESS)
    AGREEMENT: Names = (
        "chance",
        *named("pooled chance", POOLED_HEIGHTS),
        *named("chance of look-alikes", (count for _, count in ALIKE)),
        *named("evenly spread chance", SPREADING_STEPS),
        *named("chance spread within borders", SPREADING_STEPS),
        *named("thing against ground", _LIKENESS),
        *named("ellipse of the thing", geometry.ELLIPSE),
        *("area of the thing", "barrier from the thing", "barrier from the ground"),
    )
    GUIDES: Names = ()
    """The columns of `_own`, `_towards` and `_agreement`, and the planes of `guides`. Deep features add to each."""

    @classmethod
    def picture_names(cls) -> Names:
        """Name the columns of `of_picture`."""
        return (*cls.OWN, *named("frame", cls.TOWARDS))

    @classmethod
    def mark_names(cls) -> Names:
        """Name the columns of `of_marks`."""
        return (
            *cls.picture_names(),
            *named("keep", cls.TOWARDS + NEAREST),
            *named("drop", cls.TOWARDS + NEAREST),
            *named("fence", geometry.ENCLOSURE),
            "beyond the hull",
            *named("pooled hull", POOLED_HEIGHTS[1:-1]),
            *("any kept", "any dropped", "keep strokes", "drop strokes", "superpixels pointed at", "dropped area"),
            *("gap between marks", "share kept", "share dropped"),
            *named("pooled share dropped", POOLED_HEIGHTS),
            *named("pooled keep marks", POOLED_HEIGHTS[:3]),
            *named("ellipse of keep marks", geometry.ELLIPSE),
            *named("box", geometry.IN_BOX),
        )

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.count = len(scene.areas)
        edges = scene.edges
        self.shares = (scene.areas / scene.areas.sum()).astype(f32)
        self.ties = edges.lengths * np.exp(-HEIGHT_DECAY * edges.heights - edges.gradients / GRADIENT_DECAY)

        both_ways = np.concatenate([edges.ends, edges.ends[:, ::-1]])
        self._order = np.lexsort(both_ways.T[::-1])
        self._from, self._to = both_ways[self._order].T.copy()
        self._starts = np.searchsorted(self._from, np.arange(self.count + 1)).astype(np.int32)
        self._terrains = [self._both_ways(costs) for costs in _step_costs(edges)]
        self._spreaders = [self._averaging(edges.lengths), self._averaging(self.ties)]

        self._bins_back = scene.color_bins.T.tocsr()
        all_bins = self._bins_back @ self.shares
        self._usual_colors = [np.einsum("ij,j", kernel, all_bins) for kernel in scene.color_kernels]
        self._group_shares = [np.bincount(groups, self.shares)[groups] for groups in scene.groups]

    @functools.cached_property
    def of_picture(self) -> np.ndarray:
        """float32 (superpixels, features)."""
        return table(self._own() + self._towards(self.scene.rim, self.scene.rim * self.shares), self.count)

    @functools.cached_property
    def flats(self) -> np.ndarray:
        """The number of each superpixel's area of one flat colour. In a photograph, most are one by themselves."""
        edges = self.scene.edges
        even = (edges.color_gaps < FLAT_GAP) & (edges.heights == 0) | (edges.color_gaps < SAME_COLOR)
        return join(edges.ends[even], self.count)

    @functools.cached_property
    def is_flat_art(self) -> bool:
        in_large_ones = np.bincount(self.flats, self.shares)[self.flats] > LARGE_FLAT
        return bool(self.shares[in_large_ones].sum() > MOSTLY_FLAT)

    @functools.cached_property
    def _regions(self) -> np.ndarray:
        """`Scene.groups`, numbered through all heights."""
        return self.scene.groups + (self.scene.groups.max() + 1) * np.arange(len(self.scene.groups))[:, None]

    def _both_ways(self, weights: np.ndarray) -> np.ndarray:
        """Return each edge's weight for both directions, in the order of `_from` and `_to`."""
        return np.tile(weights, 2)[self._order]

    def _averaging(self, weights: np.ndarray) -> Any:
        """Return the matrix that averages over each superpixel's neighbours."""
        weights = self._both_ways(weights)
        shares = (weights / np.bincount(self._from, weights, self.count)[self._from]).astype(f32)
        return sparse.csr_array((shares, self._to, self._starts), shape=(self.count,) * 2)

    def _path(self, terrain: np.ndarray, sources: np.ndarray) -> np.ndarray:
        return path_lengths(self._starts, self._to, terrain, sources, FAR)

    def _densities(self, weights: np.ndarray) -> Columns:
        """Return the kernel densities of some superpixels' colours, relative to the whole picture's."""
        color_bins = self._bins_back @ normalised(weights).astype(f32)
        kernels = zip(self.scene.color_kernels, self._usual_colors, strict=True)
        ratios = (np.einsum("ij,j", kernel, color_bins) / usual for kernel, usual in kernels)
        return [self.scene.color_bins @ logarithm(ratio, RARE) for ratio in ratios]

    def _texture_likeness(self, weights: np.ndarray) -> np.ndarray:
        mean = np.einsum("i,ij", normalised(weights).astype(f32), self.scene.textures)
        return np.einsum("ij,j", self.scene.textures, mean)

    def pooled(self, values: np.ndarray) -> Columns:
        weighted = values * self.shares
        groups = self.scene.groups
        return [np.bincount(groups[i], weighted)[groups[i]] / self._group_shares[i] for i in POOLED_HEIGHTS]

    def _towards(self, sources: np.ndarray, weights: np.ndarray) -> Columns:
        """Measure how each superpixel stands to some others. First is the height at which the tree joins it to one."""
        reached = np.zeros(self._regions[-1].max() + 1, np.bool_)
        reached[self._regions[:, sources]] = True
        apart = 1 - reached.take(self._regions).mean(axis=0, dtype=f32)
        paths = [logarithm(self._path(terrain, sources)) for terrain in self._terrains]
        return [apart, *paths, *self._densities(weights), self._texture_likeness(weights)]

    def _own(self) -> Columns:
        scene = self.scene
        lightness, a, b, gradients, spread = scene.appearance.T
        sharpness = gradients - self.shares @ gradients
        return [
            logarithm(self.shares, 0),
            lightness - self.shares @ lightness,
            np.log1p(np.hypot(a, b)),
            a - self.shares @ a,
            gradients,
            sharpness,
            spread,
            *self.pooled(sharpness)[1::2],
            *(logarithm(self._group_shares[i], 0) for i in POOLED_HEIGHTS),
            *self.pooled(scene.rim)[1:],
        ]

    def of_seeds(self, seeds: Seeds) -> Columns:
        return self._towards(
            seeds.superpixels, seeds.superpixels * np.sqrt(seeds.pixels) + GRAZED_WEIGHT * seeds.pixels
        )

    def of_marks(self, marked: Marked) -> np.ndarray:
        """Return float32 (superpixels, features)."""
        scene, keep, drop = self.scene, marked.keep, marked.drop
        near_keep, near_drop = (geometry.nearness(scene, seeds.pointed) for seeds in (keep, drop))
        beyond_hull = geometry.beyond_hull(scene, keep.superpixels)
        any_kept = float(keep.superpixels.any())
        gap_between = near_drop.place[keep.pointed].mean() + NEAR if keep.pointed.any() else FAR
        columns = [
            *self.of_seeds(keep),
            *map(logarithm, near_keep),
            *self.of_seeds(drop),
            *map(logarithm, near_drop),
            *geometry.enclosure(scene, marked),
            logarithm(beyond_hull),
            *self.pooled(np.exp(-beyond_hull / (2 * NEAR)))[1:-1],
            any_kept,
            float(drop.superpixels.any()),
            np.log1p(keep.strokes),
            np.log1p(drop.strokes),
            np.log1p(keep.pointed.sum()),
            np.sqrt(drop.pixels.sum() / scene.areas.sum()),
            logarithm(gap_between),
            np.sqrt(keep.pixels / scene.areas),
            np.sqrt(drop.pixels / scene.areas),
            *map(np.sqrt, self.pooled(drop.pixels / scene.areas)),
            *map(np.sqrt, self.pooled(keep.superpixels)[:3]),
            *(any_kept * column for column in geometry.ellipse(scene, keep.superpixels, LEAST_MARK_SPREAD)),
            *geometry.in_box(scene, marked.box),
        ]
        return np.hstack([self.of_picture, table(columns, self.count)])

    def _spread(self, chances: np.ndarray) -> Columns:
        """Let the chances flow to the neighbours: everywhere alike, and then mostly where no border is."""
        columns = []
        for spreader in self._spreaders:
            spread = chances
            for step in range(1, max(SPREADING_STEPS) + 1):
                spread = (spread + spreader @ spread) / 2
                if step in SPREADING_STEPS:
                    columns.append(spread)
        return columns

    def _barrier(self, resistance: np.ndarray, sources: np.ndarray) -> np.ndarray:
        """Measure the way from the sources, where each edge is as hard as the harder of its two superpixels."""
        edges = self.scene.edges
        cubes = resistance * resistance * resistance
        costs = edges.steps * np.maximum(cubes.take(edges.ends[:, 0]), cubes.take(edges.ends[:, 1])) + LEAST_STEP
        return logarithm(self._path(self._both_ways(costs), sources), LEAST_PATH)

    def _agreement(self, marked: Marked, chances: np.ndarray) -> Columns:
        inside, outside = chances * self.shares, (1 - chances) * self.shares
        surest = marked.keep.superpixels if marked.keep.superpixels.any() else chances >= chances.max()
        ground = marked.drop.superpixels | (self.scene.rim & (chances < 0.5))
        return [
            chances,
            *self.pooled(chances),
            *(kernel @ chances for kernel in self.scene.alike),
            *self._spread(chances),
            *map(np.subtract, self._densities(inside), self._densities(outside)),
            self._texture_likeness(inside) - self._texture_likeness(outside),
            *geometry.ellipse(self.scene, inside, LEAST_THING_SPREAD),
            logarithm(inside.sum(), LEAST_SHARE),
            self._barrier(1 - chances, surest),
            self._barrier(chances, ground),
        ]

    def of_chances(self, marked: Marked, chances: np.ndarray) -> np.ndarray:
        """Return further features, which ask how well each superpixel agrees with the chances of all the others."""
        return table(self._agreement(marked, chances), self.count)

    def with_subject(self, logits: np.ndarray, marked: Marked) -> np.ndarray:
        """Revise the networks' logits where the marks, if there are any, ask for the picture's subject."""
        return logits

    def overlap_with_subject(self, chances: np.ndarray) -> float:
        """Return from 0 to 1 how well some chances agree with what is known of the subject. Here, any do."""
        return 1.0

    def guides(self, chances: np.ndarray) -> list[np.ndarray]:
        """Return a coarse map of the whole picture for each of GUIDES. They help to place the border."""
        return []
