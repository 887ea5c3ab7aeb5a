"""The features of `selection/features.py`, and with them those that come from the encoder's tokens.

Three spaces say which superpixels belong together: the tokens themselves, the embedding of deep regions, in which a
person's segments are compact, and that of `head.py`, in which whole things are.
"""

from typing import Any

import numpy as np
from scipy import sparse

from segmenter.cutout.deep.head import Head, map_things
from segmenter.cutout.deep.likeness import KINDS, Likeness
from segmenter.cutout.selection.features import POOLED_HEIGHTS, SelectionFeatures
from segmenter.cutout.selection.geometry import Columns, logarithm, named, normalised, some_of
from segmenter.cutout.selection.scene import Scene
from segmenter.cutout.selection.seeds import Marked
from segmenter.features.deep.encoder import Tokens
from segmenter.features.deep.graph import HEADS
from segmenter.features.deep.local import LEAST_ATTENTION
from segmenter.features.filters import resized
from segmenter.features.pooling import pool
from segmenter.imaging.pyramid import scaled_shape
from segmenter.networks.dense import sigmoid
from segmenter.regions.deep import model as regions
from segmenter.regions.deep.embedding import embed
from segmenter.regions.edges import means_along_edges

EMBEDDINGS = ("segments", "things")
SUREST_SUBJECT = 8.0
"""The subject's logit is kept within this."""
HEAD_SHARE = 0.45
"""Of the subject's final logit. The selection's networks alone, which mostly learn from marks, fail more often."""
FILLED_BOX, HELD_SUBJECT = 0.75, 0.9
"""A box fits the subject if that spans this share of its width and height, and this share of it lies inside."""
SUREST_IN_BOX = 4.0
"""Within such a box, the networks' logit against a superpixel counts only up to this."""
LEAST_GAP, LEAST_DENSITY = 0.03, 1e-4
"""Added to one minus a cosine, and to a density among tokens, before the logarithm is taken."""
DIFFUSION_STEPS = (1, 4)
LIGHT_STEP = 0.1
"""The weight of plain distance in a path over the embeddings."""
BORDER_DECAY = 2.0
"""A tie between neighbours weakens by e to this power where a person would surely draw a border."""
f32 = np.float32


def _interpolation(scene: Scene, grid: tuple[int, ...]) -> Any:
    """Return sparse (superpixels, tokens): the bilinear weights of the tokens at each superpixel's centre."""
    shape = np.array(scene.superpixels.shape)
    places = (scene.centres[:, ::-1] * shape.max() / shape * grid - 0.5).clip(0, np.subtract(grid, 1.001))
    corners = places.astype(int)[:, None] + [(0, 0), (0, 1), (1, 0), (1, 1)]
    weights = (1 - abs(places[:, None] - corners)).prod(axis=2)
    tokens = corners[..., 0] * grid[1] + corners[..., 1]
    starts = 4 * np.arange(len(places) + 1)
    return sparse.csr_array((weights.ravel().astype(f32), tokens.ravel(), starts), (len(places), grid[0] * grid[1]))


def _gaps(cosines: np.ndarray) -> np.ndarray:
    return logarithm(np.maximum(1 - cosines, 0), LEAST_GAP)


def _mean_of(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.einsum("ci,i", points, normalised(weights).astype(f32))


class DeepFeatures(SelectionFeatures):
    OWN = (
        *SelectionFeatures.OWN,
        *("logit of the subject", "subject", "area of the subject", "borders within"),
        *named("pooled subject", POOLED_HEIGHTS[1::2]),
        *named("attention", range(HEADS)),
    )
    TOWARDS = (
        *SelectionFeatures.TOWARDS,
        *named("mean cosine", KINDS),
        *named("highest cosine", KINDS),
        *named("diffusion", DIFFUSION_STEPS),
        *(f"{which} gap: {name}" for name in EMBEDDINGS for which in ("mean", "least")),
        *("path over the embeddings", "their share of the subject", "agreement on the subject"),
    )
    AGREEMENT = (
        *SelectionFeatures.AGREEMENT,
        *named("discriminant", KINDS),
        *named("chance of like tokens", (1, 2)),
        *(f"gap to the {side}: {name}" for name in EMBEDDINGS for side in ("thing", "ground")),
        *("overlap with the subject", "subject, as far as they overlap"),
    )
    GUIDES = ("subject", "drawn border", "discriminant", *named("gap to the thing", EMBEDDINGS))

    def __init__(self, scene: Scene, tokens: Tokens, likeness: Likeness, head: Head) -> None:
        super().__init__(scene)
        self._grid = tokens.attention.shape[:2]
        self._likeness = likeness
        self._from_tokens = _interpolation(scene, self._grid)
        self._to_tokens = self._from_tokens.T.tocsr()
        self._nearest_token = np.ravel(self._from_tokens.argmax(axis=1))
        self._attention = self._from_tokens @ tokens.attention.reshape(-1, HEADS)
        segments, things = embed(tokens, regions.load_model().head), map_things(tokens, self._likeness.alike, head)
        self._maps = np.dstack([things.subject.clip(-SUREST_SUBJECT, SUREST_SUBJECT), segments.borders])
        self._embedding_maps = segments.embedding, things.embedding
        self._subject_logits, self._borders = self._within(self._maps)
        self.subject = sigmoid(self._subject_logits)
        """The chance that each superpixel is part of the picture's subject, by the head alone."""
        pooled = map(self._within, self._embedding_maps)
        self._embeddings = [points / np.linalg.norm(points, axis=0).clip(1e-6) for points in pooled]

        edges = scene.edges
        borders = means_along_edges(scene.superpixels + 1, self.count + 1, resized(self._maps, scene.superpixels.shape))
        steps = sum(
            np.square(np.subtract(*points[:, edges.ends.T].swapaxes(0, 1))).sum(axis=0) for points in self._embeddings
        )
        self._deep_terrain = self._both_ways(LIGHT_STEP * edges.steps + steps * borders[:, 1])
        self.ties = self.ties * np.exp(-BORDER_DECAY * borders[:, 1])

    def _within(self, maps: np.ndarray) -> np.ndarray:
        """Return (channels, superpixels): the means of coarse maps."""
        superpixels = self.scene.superpixels
        enlarged = resized(maps, scaled_shape((len(superpixels), superpixels.shape[1]), 1 / 2))
        return np.ascontiguousarray(pool(enlarged, superpixels, self.count).T)

    def _on_superpixels(self, rows: Columns) -> Columns:
        return list((self._from_tokens @ np.array(rows, f32).T).T)

    def _own(self) -> Columns:
        return [
            *super()._own(),
            self._subject_logits,
            self.subject,
            logarithm((self.shares * self.subject).sum()),
            self._borders,
            *self.pooled(self.subject)[1::2],
            *logarithm(self._attention.T, LEAST_ATTENTION),
        ]

    def _towards(self, sources: np.ndarray, weights: np.ndarray) -> Columns:
        columns = super()._towards(sources, weights)
        if not sources.any():
            return columns + [0] * (len(self.TOWARDS) - len(columns))
        weights = normalised(weights).astype(f32)
        density = self._to_tokens @ weights
        marked_tokens = np.bincount(self._nearest_token[sources], minlength=len(density)) > 0
        means, highest = self._likeness.compare(density, marked_tokens)
        diffused = []
        for step in range(1, max(DIFFUSION_STEPS) + 1):
            density = self._likeness.spread(density)
            if step in DIFFUSION_STEPS:
                diffused.append(logarithm(density, LEAST_DENSITY))
        columns += self._on_superpixels([*means, *highest, *diffused])
        for points in self._embeddings:
            columns.append(_gaps(np.einsum("ci,c", points, _mean_of(points, weights))))
            columns.append(_gaps(np.einsum("ci,cs->si", points, points[:, some_of(sources)]).max(axis=0)))
        their_share = (weights * self.subject).sum()
        agreement = (2 * their_share - 1) * self._subject_logits
        return [*columns, logarithm(self._path(self._deep_terrain, sources)), their_share, agreement]

    def _discriminants(self, chances: np.ndarray) -> np.ndarray:
        """Return (KINDS, tokens), which run from about -1 on the ground to 1 on the thing."""
        inside, outside = (self._to_tokens @ normalised(side * self.shares) for side in (chances, 1 - chances))
        scores, _ = self._likeness.compare(inside - outside, np.zeros(len(inside), np.bool_))
        on_thing, on_ground = (np.einsum("kt,t", scores, side)[:, None] for side in (inside, outside))
        return (2 * scores - on_thing - on_ground) / np.maximum(on_thing - on_ground, LEAST_GAP)

    def _is_boxed(self, marked: Marked) -> bool:
        """Whether the only mark is a box that fits the subject. Where it clips that, it misleads the networks."""
        subject = self._subject_logits > 0
        inside = subject & ~marked.drop.superpixels
        if marked.keep.pixels.any() or marked.drop.pointed.any() or not inside.any():
            return False
        fills_it = (np.ptp(self.scene.centres[inside], axis=0) > FILLED_BOX * (marked.box[2:] - marked.box[:2])).all()
        return bool(fills_it and self.shares[inside].sum() > HELD_SUBJECT * self.shares[subject].sum())

    def with_subject(self, logits: np.ndarray, marked: Marked) -> np.ndarray:
        if not marked.is_empty:
            if not self._is_boxed(marked):
                return logits
            logits = logits.clip(-SUREST_IN_BOX)
        return logits + f32(HEAD_SHARE) * (self._subject_logits - logits)

    def overlap_with_subject(self, chances: np.ndarray) -> float:
        both, either = np.minimum(chances, self.subject), np.maximum(chances, self.subject)
        return float((both * self.shares).sum() / (either * self.shares).sum())

    def _agreement(self, marked: Marked, chances: np.ndarray) -> Columns:
        on_tokens = (self._to_tokens @ (chances * self.shares)) / (self._to_tokens @ self.shares + 1e-9)
        of_alike = self._likeness.spread(on_tokens)
        columns = self._on_superpixels([*self._discriminants(chances), of_alike, self._likeness.spread(of_alike)])
        for points in self._embeddings:
            means = (_mean_of(points, side * self.shares) for side in (chances, 1 - chances))
            columns += [_gaps(np.einsum("ci,c", points, mean)) for mean in means]
        overlap = self.overlap_with_subject(chances)
        return [*super()._agreement(marked, chances), *columns, overlap, overlap * self._subject_logits]

    def guides(self, chances: np.ndarray) -> list[np.ndarray]:
        means = (_mean_of(points, chances * self.shares) for points in self._embeddings)
        gaps = [_gaps(np.einsum("yxc,c", maps, mean)) for maps, mean in zip(self._embedding_maps, means, strict=True)]
        subject = self._maps[..., 0] * f32(self.overlap_with_subject(chances))
        discriminant = self._discriminants(chances)[-1].reshape(self._grid).astype(f32)
        return [subject, self._maps[..., 1].copy(), discriminant, *gaps]
