"""Keep the encoder's tokens for training pictures in the user's cache folder, so that only the first run waits."""

import hashlib
import io

import numpy as np

from segmenter.features.deep import encoder, graph, weights
from segmenter.imaging.picture import Picture
from segmenter.runtime.code_cache import cache_folder, digest, read_entry, write_entry

_encode = encoder.encode


def entry_name(rgb: np.ndarray) -> str:
    pixels = hashlib.sha256(np.ascontiguousarray(rgb)).hexdigest()
    return digest(pixels, rgb.shape, weights.SHA256, graph.BLOCKS, graph.LARGEST_WEIGHT, encoder.TOKENS)


def tokens_of(rgb: np.ndarray, alpha: np.ndarray | None = None) -> encoder.Tokens:
    """The blocks are float16, which takes 2 MB a picture. Delete the folder after any other change to the encoder."""
    folder, rgb = cache_folder("training-tokens"), encoder.on_plain_ground(Picture(rgb, alpha))
    if folder and (kept := read_entry(folder / entry_name(rgb))):
        return encoder.Tokens(**np.load(io.BytesIO(kept)))
    blocks, attention = _encode(Picture(rgb))
    tokens = encoder.Tokens(blocks.astype(np.float16), attention)
    if folder:
        np.savez(content := io.BytesIO(), **tokens._asdict())
        write_entry(folder / entry_name(rgb), content.getvalue())
    return tokens


def widened(tokens: encoder.Tokens) -> encoder.Tokens:
    """Return them as the product has them."""
    return tokens._replace(blocks=tokens.blocks.astype(np.float32))


def use_cache() -> None:
    """From now on, whatever this process encodes goes through the cache."""
    encoder.encode = lambda picture: widened(tokens_of(picture.rgb, picture.alpha))
