"""What the heads on the encoder's tokens share in PyTorch: the projection, the optimiser, and the export of layers."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from segmenter.features.deep.local import TOKEN_FEATURES

TOKEN_SCALE, DROPOUT = 0.5, 0.2
RATES, DECAYS = (1e-3, 3e-3, 1e-2), (1.0, 0.1, 0.0)
"""For the projection, which has most weights, for the other layers, and for the logit of a pair."""
WARM_UP = 0.1


class TokenHead(nn.Module):
    def __init__(self, channels: int, pair_weights: list[float]) -> None:
        """`pair_weights` turn the distances of two cells into the logit that they belong together."""
        super().__init__()
        self.projection = nn.Linear(len(TOKEN_FEATURES), channels)
        self.pair_weights = nn.Parameter(torch.tensor(pair_weights))

    def project(self, tokens: np.ndarray) -> torch.Tensor:
        """From (rows, columns, TOKEN_FEATURES) to (1, channels, rows, columns)."""
        channels = functional.dropout(torch.full((len(TOKEN_FEATURES),), TOKEN_SCALE), DROPOUT, self.training)
        return self.projection(torch.from_numpy(tokens) * channels).permute(2, 0, 1)[None]


Head = TypeVar("Head", bound=TokenHead)
Example = TypeVar("Example")


def layer(module: nn.Module, scale: float = 1) -> np.ndarray:
    """Return a linear or convolutional layer as `segmenter.networks` takes it."""
    weights = scale * module.weight.movedim(1, -1).flatten(1)
    return torch.column_stack([weights, module.bias]).detach().numpy()


def trained(
    make: Callable[[], Head],
    loss_of: Callable[[Head, Example, np.random.Generator], torch.Tensor],
    examples: Sequence[Example],
    steps: int,
) -> Head:
    """Each step of AdamW takes one example."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng, head = np.random.default_rng(0), make()
    others = [one for one in head.parameters() if one is not head.projection.weight and one is not head.pair_weights]
    groups = zip(([head.projection.weight], others, [head.pair_weights]), RATES, DECAYS, strict=True)
    optimiser = torch.optim.AdamW(
        [{"params": group, "lr": rate, "weight_decay": decay} for group, rate, decay in groups],
        betas=(0.9, 0.99),
        fused=True,
    )
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min(step / steps / WARM_UP, (1 - step / steps) / (1 - WARM_UP))
    )
    for _ in range(steps):
        optimiser.zero_grad()
        loss_of(head, examples[rng.integers(len(examples))], rng).backward()
        nn.utils.clip_grad_norm_(head.parameters(), 1)
        optimiser.step()
        schedule.step()
    return head
