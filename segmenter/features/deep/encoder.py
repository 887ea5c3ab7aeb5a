"""Turn a picture into a grid of DINOv2 tokens, on the CPU, with ONNX Runtime."""

import math
import os
import threading
from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.features.deep import weights
from segmenter.features.deep.graph import HEADS, INPUTS, PATCH, TRAINED_SIDE, WIDTH, build_graph, read_tensors
from segmenter.imaging.picture import Picture
from segmenter.runtime.code_cache import cache_folder, digest, fingerprint, read_entry, write_entry
from segmenter.runtime.threads import thread_count

TOKENS = 700
"""A picture is scaled to about so many, whatever its size. Time grows a little faster than this number."""
FEWEST_ACROSS = 4
"""A long strip is widened to at least so many tokens."""
MEAN, DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
"""Of red, green and blue in the pictures that trained the encoder."""
LIGHT = 180
"""In sRGB steps: the mean of a picture that would be lost on white."""
_ERRORS_ONLY = 3
_starting = threading.Lock()
f32 = np.float32


class Tokens(NamedTuple):
    blocks: np.ndarray  # float32 (rows, columns, BLOCKS, WIDTH), through the encoder's final norm
    attention: np.ndarray  # float32 (rows, columns, HEADS): the class token's in the last block, with a mean of 1


def _stamp() -> bytes:
    """Name the weights' file as it is now, and the code that builds a graph from it."""
    path = weights.ensure()
    status = path.stat()
    return digest(fingerprint(build_graph.__module__), str(path), status.st_size, status.st_mtime_ns).encode()


def built_graph() -> bytes:
    """Checking the weights and building the graph take as long as a picture does, so the graph is kept on disk."""
    folder, stamp = cache_folder("encoder"), _stamp()
    kept = read_entry(folder / "graph") if folder else None
    if kept and kept.startswith(stamp):
        return kept[len(stamp) :]
    graph = build_graph(read_tensors(weights.checked_content()))
    if folder:
        write_entry(folder / "graph", _stamp() + graph)
    return graph


def start_session(graph: bytes, threads: int) -> Any:
    runtime = weights.import_runtime()
    options = runtime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = _ERRORS_ONLY
    options.add_session_config_entry("session.force_spinning_stop", "1")  # Idle threads sleep between pictures.
    return runtime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


_sessions: dict[tuple[int, int], Any] = {}
"""At most one, by threads and process. A forked child inherits a session but not its threads."""


def session() -> Any:
    """Return the encoder, ready to run. The first call downloads its weights if they are missing."""
    key = thread_count(), os.getpid()
    if (known := _sessions.get(key)) is not None:
        return known
    weights.prepare()
    graph = built_graph()  # No lock is held here, so a thread that waits for another's download can be cancelled.
    with _starting:
        if key not in _sessions:
            _sessions.clear()
            _sessions[key] = start_session(graph, key[0])
        return _sessions[key]


def grid_shape(shape: tuple[int, ...], tokens: int = TOKENS) -> tuple[int, int]:
    """Return the rows and columns of tokens for a picture, in about its proportions."""
    aspect = max(shape[:2]) / min(shape[:2])
    short = max(round(math.sqrt(tokens / aspect)), FEWEST_ACROSS)
    long = round(tokens / short)
    return (short, long) if shape[0] <= shape[1] else (long, short)


def scaled(rgb: np.ndarray, grid: tuple[int, int]) -> np.ndarray:
    """Return float32 (H, W, 3): the picture as the encoder takes it."""
    size = grid[1] * PATCH, grid[0] * PATCH
    shrinking = size[0] * size[1] < rgb.shape[0] * rgb.shape[1]
    resized = cv2.resize(rgb, size, interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_CUBIC)
    return (resized * f32(1 / 255) - np.array(MEAN, f32)) / np.array(DEVIATION, f32)


def _stretching(length: int) -> np.ndarray:
    """Return the matrix of bicubic interpolation from TRAINED_SIDE positions to so many."""
    return cv2.resize(np.eye(TRAINED_SIDE, dtype=f32), (TRAINED_SIDE, length), interpolation=cv2.INTER_CUBIC)


def _class_attention(queries: np.ndarray, keys: np.ndarray) -> np.ndarray:
    query, keys = queries[0].reshape(HEADS, -1), keys[1:].reshape(-1, HEADS, WIDTH // HEADS)
    logits = np.einsum("hc,thc->th", query, keys) / f32(math.sqrt(WIDTH // HEADS))
    attention = np.exp(logits - logits.max(axis=0))
    return attention / attention.mean(axis=0)


def run(encoder: Any, pixels: np.ndarray) -> Tokens:
    """`pixels` comes from `scaled`."""
    rows, columns = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    patches = pixels.reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3).reshape(1, rows * columns, -1)
    given = dict(zip(INPUTS, (patches, _stretching(rows), _stretching(columns)), strict=True))
    *blocks, queries, keys = (output[0] for output in encoder.run(None, given))
    grids = np.stack([block[1:].reshape(rows, columns, WIDTH) for block in blocks], axis=2)
    return Tokens(grids, _class_attention(queries, keys).reshape(rows, columns, HEADS))


def on_plain_ground(picture: Picture) -> np.ndarray:
    """Lay a picture with transparency on white, or on black if it is light itself."""
    if picture.alpha is None:
        return picture.rgb
    opacity = picture.alpha[..., None] / f32(255)
    shown = picture.rgb * opacity
    ground = 0 if shown.mean() > LIGHT * opacity.mean() else 255
    return np.rint(shown + ground * (1 - opacity)).astype(np.uint8)


def encode(picture: Picture, tokens: int = TOKENS) -> Tokens:
    """`picture` should be a small copy, since it is scaled to about `tokens` squares of PATCH pixels."""
    return run(session(), scaled(on_plain_ground(picture), grid_shape(picture.shape, tokens)))
