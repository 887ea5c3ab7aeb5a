"""The measures by which the networks judge each patch: of the picture, of the marks, and of an earlier judgement."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from segmenter.cutout.scene import LOOK_SCALES, Scene
from segmenter.cutout.seeds import Marked, Seeds
from segmenter.regions.tree import join

FAR = 3.0
"""Stands for the distance to a mark that is not there."""
NEAR = 0.01
"""Added to a distance before its logarithm is taken."""
RARE = 0.01
"""Added to a density, relative to the picture's own, likewise."""
POOLED_HEIGHTS = (3, 8, 11, 14, 17)
"""The rows of `Scene.groups` in whose regions shares are averaged."""
FLAT_GAP, SAME_COLOR = 10.0, 0.1
"""In CIELAB units. Patches are one flat area if the tree never parts them and they differ by less than the first, or if
they differ by less than the second."""
HULL_DIRECTIONS = 12
MOST_SOURCES = 32
"""Of more marked patches, an even choice stands for all where each is compared with every other patch."""
f32 = np.float32
Columns = list[Any]


def _table(columns: Columns, count: int) -> np.ndarray:
    table = np.empty((len(columns), count), f32)
    for row, column in zip(table, columns, strict=True):
        row[:] = column
    return table.T


def _log(values: Any, floor: float = NEAR) -> Any:
    return np.log(np.asarray(values, f32) + f32(floor))


class Evidence:
    """Holds what does not depend on the marks, so that one more click is quick."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.count = scene, len(scene.areas)
        links = scene.links
        self.shares = (scene.areas / scene.areas.sum()).astype(f32)
        self._per_area = max(scene.patches.shape) / min(scene.patches.shape)
        both_ways = np.concatenate([links.ends, links.ends[:, ::-1]])
        self._order = np.lexsort(both_ways.T[::-1])
        self._from, self._to = both_ways[self._order].T.copy()
        self._starts = np.searchsorted(self._from, np.arange(self.count + 1)).astype(np.int32)
        self._terrains = [
            self.graph(links.steps * 0.1 + links.heights**4),
            self.graph(links.steps * 0.1 + np.maximum(links.color_gaps - 3, 0) / 100),
            self.graph(links.steps + 0.2 * links.heights**2),
        ]
        self.ties = links.lengths * np.exp(-4 * links.heights - links.edges / 20)
        even = (links.color_gaps < FLAT_GAP) & (links.heights == 0) | (links.color_gaps < SAME_COLOR)
        self.flats = join(links.ends[even], self.count)
        """The number of each patch's area of one flat colour. Most patches of a photograph are one by themselves."""
        self._spreaders = [self._averaging(links.lengths), self._averaging(self.ties)]
        angles = np.linspace(0, np.pi, HULL_DIRECTIONS, endpoint=False, dtype=f32)[:, None]
        self._shadows = np.cos(angles) * scene.centres[:, 0] + np.sin(angles) * scene.centres[:, 1]
        self._words_back = scene.words.T.tocsr()
        all_words = self._words_back @ self.shares
        self._usual_colors = [np.einsum("ij,j", kernel, all_words) for kernel in scene.word_kernels]
        self._group_shares = [np.bincount(groups, self.shares)[groups] for groups in scene.groups]
        self._own = _table(self._of_picture(), self.count)

    def graph(self, weights: np.ndarray) -> Any:
        """Return the sparse matrix that has each link's weight in both directions."""
        return sparse.csr_array((np.tile(weights, 2)[self._order], self._to, self._starts), shape=(self.count,) * 2)

    def _averaging(self, weights: np.ndarray) -> Any:
        """Return the matrix that averages over each patch's neighbours."""
        matrix = self.graph(weights)
        matrix.data = (matrix.data / np.bincount(self._from, matrix.data, self.count)[self._from]).astype(f32)
        return matrix

    def _path(self, terrain: Any, sources: np.ndarray) -> np.ndarray:
        if not sources.any():
            return np.full(self.count, FAR, f32)
        return np.minimum(csgraph.dijkstra(terrain, indices=np.flatnonzero(sources), min_only=True), FAR)

    def _densities(self, weights: np.ndarray) -> Columns:
        """Return the kernel densities of some patches' colours, relative to the whole picture's."""
        words = self._words_back @ (weights / max(weights.sum(), 1e-9)).astype(f32)
        kernels = zip(self.scene.word_kernels, self._usual_colors, strict=True)
        return [self.scene.words @ _log(np.einsum("ij,j", kernel, words) / usual, RARE) for kernel, usual in kernels]

    def _texture_likeness(self, weights: np.ndarray) -> np.ndarray:
        textures = self.scene.textures
        mean = np.einsum("i,ij", (weights / max(weights.sum(), 1e-9)).astype(f32), textures)
        return np.einsum("ij,j", textures, mean)

    def _pooled(self, values: np.ndarray) -> Columns:
        weighted, groups = values * self.shares, self.scene.groups
        return [np.bincount(groups[i], weighted)[groups[i]] / self._group_shares[i] for i in POOLED_HEIGHTS]

    def _towards(self, sources: np.ndarray, weights: np.ndarray) -> Columns:
        """Measure how each patch stands to some others."""
        apart = np.zeros(self.count, f32)
        for groups in self.scene.groups:
            reached = np.zeros(groups.max() + 1, np.bool_)
            reached[groups[sources]] = True
            apart += ~reached[groups]
        paths = [_log(self._path(terrain, sources)) for terrain in self._terrains]
        return [apart / len(self.scene.groups), *paths, *self._densities(weights), self._texture_likeness(weights)]

    def _of_picture(self) -> Columns:
        scene = self.scene
        lightness, a, b, edges, spread = scene.looks.T
        return [
            _log(self.shares, 0),
            lightness - self.shares @ lightness,
            np.log1p(np.hypot(a, b)),
            a - self.shares @ a,
            edges,
            edges - self.shares @ edges,
            spread,
            *self._pooled(edges - self.shares @ edges)[1::2],
            *(_log(self._group_shares[i], 0) for i in POOLED_HEIGHTS),
            *self._pooled(scene.rim)[1:],
            *self._towards(scene.rim, scene.rim * self.shares),
        ]

    def _nearness(self, sources: np.ndarray) -> Columns:
        """Return the distance to the nearest source: in the picture, in looks, and in both."""
        chosen = np.flatnonzero(sources)
        if not len(chosen):
            return [_log(np.full(self.count, FAR))] * 3
        chosen = chosen[:: len(chosen) // MOST_SOURCES + 1]
        centres, looks = self.scene.centres.T, (self.scene.looks / LOOK_SCALES).T
        places = sum((axis[chosen, None] - axis) ** 2 for axis in centres)
        colors = sum((axis[chosen, None] - axis) ** 2 for axis in looks)
        squares = places, colors / 100, places + colors / 400
        return [_log(np.sqrt(np.min(square, axis=0))) for square in squares]

    def _of_seeds(self, seeds: Seeds) -> Columns:
        weights = seeds.patches * np.sqrt(seeds.pixels) + 1e-3 * seeds.pixels
        return [*self._towards(seeds.patches, weights), *self._nearness(seeds.pointed)]

    def _spread_about(self, weights: np.ndarray, least: float) -> Columns:
        """Fit an ellipse to weighted patches. Return how far out each patch lies, and the ellipse's size."""
        weights = weights / max(weights.sum(), 1e-9)
        offsets = self.scene.centres - np.einsum("i,ij", weights, self.scene.centres)
        covariance = np.einsum("ij,ik", offsets * weights[:, None], offsets) + least**2 * np.eye(2)
        squares = np.einsum("ij,ij->i", offsets @ np.linalg.inv(covariance), offsets)
        return [np.log1p(squares), np.log(np.linalg.det(covariance)) / 4, np.clip(offsets[:, 1], -0.3, 0.3)]

    def _in_box(self, box: np.ndarray) -> Columns:
        size = np.maximum(box[2:] - box[:2], NEAR)
        across, down = (abs(self.scene.centres - (box[:2] + box[2:]) / 2) / (size / 2)).clip(0, 1.2).T
        return [np.maximum(across, down), np.hypot(across, down), np.log(size.prod() * self._per_area)]

    def _enclosure(self, marked: Marked) -> Columns:
        """People draw their drop strokes around the object. Measure how far out towards those each patch lies."""
        centres, keep, drop = self.scene.centres, marked.keep.pointed, marked.drop.pointed
        if not keep.any() or not drop.any():
            return [0] * 6
        middle = centres[keep].mean(axis=0)
        offsets = (centres - middle) @ np.array([1, 1j], np.complex64) + f32(1e-4)
        fence = offsets[drop][:: drop.sum() // MOST_SOURCES + 1]
        reach = abs(offsets)
        beyond = (offsets / fence[:, None]).real
        facing = np.exp(4 * (beyond * abs(fence)[:, None] / reach - 1))
        fence_reach = np.einsum("i,ij", abs(fence), facing) / facing.sum(axis=0)
        return [
            beyond.max(axis=0).clip(-1, 2),
            np.log(reach / fence_reach + 0.1),
            np.log(reach / abs(fence).mean() + 0.1),
            facing.max(axis=0),
            *self._spread_about((keep | drop).astype(f32), 0.02)[:2],
        ]

    def _beyond_hull(self, sources: np.ndarray) -> np.ndarray:
        """Return how far each patch lies outside a polygon of few sides around the sources."""
        if not sources.any():
            return np.full(self.count, FAR, f32)
        around = self._shadows[:, sources]
        beyond = np.maximum(self._shadows - around.max(axis=1)[:, None], around.min(axis=1)[:, None] - self._shadows)
        return beyond.max(axis=0).clip(0)

    def of_marks(self, marked: Marked) -> np.ndarray:
        """Return float32 (patches, measures)."""
        keep, drop, areas = marked.keep, marked.drop, self.scene.areas
        to_keep, to_drop = self._of_seeds(keep), self._of_seeds(drop)
        beyond_hull = self._beyond_hull(keep.patches)
        kept = float(keep.patches.any())
        gap = np.exp(to_drop[-3][keep.pointed]).mean() if keep.pointed.any() else FAR
        columns = [
            *to_keep,
            *to_drop,
            *self._enclosure(marked),
            _log(beyond_hull),
            *self._pooled(np.exp(-beyond_hull / (2 * NEAR)))[1:4],
            kept,
            float(drop.patches.any()),
            np.log1p(keep.strokes),
            np.log1p(drop.strokes),
            np.log1p(keep.pointed.sum()),
            np.sqrt(drop.pixels.sum() / areas.sum()),
            _log(gap),
            np.sqrt(keep.pixels / areas),
            np.sqrt(drop.pixels / areas),
            *(np.sqrt(pooled) for pooled in self._pooled(drop.pixels / areas)),
            *(np.sqrt(pooled) for pooled in self._pooled(keep.patches)[:3]),
            *(kept * column for column in self._spread_about(keep.patches.astype(f32), 0.04)),
            *self._in_box(marked.box),
        ]
        return np.hstack([self._own, _table(columns, self.count)])

    def of_chances(self, marked: Marked, chances: np.ndarray) -> np.ndarray:
        """Return further measures, which ask how well each patch agrees with the chances of all the others."""
        inside, outside = chances * self.shares, (1 - chances) * self.shares
        columns = [chances, *self._pooled(chances), *(kernel @ chances for kernel in self.scene.alike)]
        for spreader in self._spreaders:
            spread = chances
            for step in range(1, 9):
                spread = (spread + spreader @ spread) / 2
                if step in (2, 8):
                    columns.append(spread)
        columns += [a - b for a, b in zip(self._densities(inside), self._densities(outside), strict=True)]
        columns.append(self._texture_likeness(inside) - self._texture_likeness(outside))
        columns += [*self._spread_about(inside, 0.01), _log(inside.sum(), 1e-4)]

        links = self.scene.links
        doubt = 1 - chances[links.ends].min(axis=1)
        surest = marked.keep.patches if marked.keep.patches.any() else chances >= chances.max()
        columns.append(_log(self._path(self.graph(links.steps * doubt**3 + 1e-6), surest), 1e-3))
        belief = chances[links.ends].max(axis=1)
        ground = marked.drop.patches | (self.scene.rim & (chances < 0.5))
        columns.append(_log(self._path(self.graph(links.steps * belief**3 + 1e-6), ground), 1e-3))
        return _table(columns, self.count)
