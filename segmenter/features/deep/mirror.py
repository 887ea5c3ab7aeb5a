"""The server that the weights come from. The variables are those of Hugging Face's own client."""

import math
import os
from dataclasses import dataclass, field

from segmenter.errors import SegmenterError

HUB = "https://huggingface.co"
MIRROR_VARIABLE, PATIENCE_VARIABLE = "HF_ENDPOINT", "HF_HUB_DOWNLOAD_TIMEOUT"
USUAL_PATIENCE, MOST_PATIENCE = 30, 86_400
"""In seconds."""


@dataclass(frozen=True)
class Mirror:
    address: str
    """It holds no password, so messages may show it."""
    login: str = field(repr=False)
    """Empty, or "user:password"."""
    patience: float
    """In seconds: a server that is silent for longer has failed."""


def _patience() -> float:
    try:
        seconds = float(os.environ.get(PATIENCE_VARIABLE, ""))
    except ValueError:
        seconds = math.nan
    return min(seconds, MOST_PATIENCE) if seconds > 0 else USUAL_PATIENCE


def chosen_mirror() -> Mirror:
    """Return the hub, or the server that the environment names in its place."""
    scheme, _, rest = (os.environ.get(MIRROR_VARIABLE, "").strip() or HUB).partition("://")
    login, _, server = rest.rpartition("@")
    # With one of these signs before the @, there is no telling where the password ends and the server begins.
    if not server or "@" in scheme or any(sign in login for sign in "/?#"):
        raise SegmenterError(
            f"Cannot download the model, since {MIRROR_VARIABLE} is not an address like {HUB}. "
            "Correct it or unset it. In a password, write / as %2F, ? as %3F and # as %23."
        )
    return Mirror(f"{scheme}://{server.rstrip('/')}", login, _patience())
