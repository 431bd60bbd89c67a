"""The PyTorch twin of `analysis.network.Network`, and the loop that fits it."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

Losses = dict[str, Tensor]

_AVERAGE_DECAY = 0.995


class Twin(nn.Module):
    """Takes and gives tensors of shape (batch, steps, channels)."""

    def __init__(self, inputs: int, width: int, dilations: Sequence[int], outputs: int) -> None:
        super().__init__()
        self.dilations = list(dilations)
        self.stem = nn.Linear(inputs, width)
        # Two-dimensional with channels last, because that is the layout with fast kernels on a CPU.
        self.blocks = nn.ModuleList(
            nn.Conv2d(width, width, (1, 3), padding=(0, step), dilation=(1, step)) for step in dilations
        )
        self.head = nn.Linear(width, outputs)

    def forward(self, features: Tensor, present: Tensor | None = None) -> Tensor:
        """`present`, of shape (batch, steps), is 0 in the padding between recordings that share a row."""
        state = self.stem(features)[:, None].permute(0, 3, 1, 2)
        for block in self.blocks:
            state = state + block(state.relu() if present is None else state.relu() * present[:, None, None])
        return self.head(state.relu().permute(0, 2, 3, 1)[:, 0])

    def save(self, path: Path) -> None:
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        blocks = range(len(self.dilations))
        np.savez_compressed(
            path,
            stem=weights["stem.weight"].T,
            stem_bias=weights["stem.bias"],
            taps=np.stack([weights[f"blocks.{i}.weight"][:, :, 0].T for i in blocks]).astype(np.float16),
            biases=np.stack([weights[f"blocks.{i}.bias"] for i in blocks]),
            dilations=self.dilations,
            head=weights["head.weight"].T,
            head_bias=weights["head.bias"],
        )


def mean_loss(logits: Tensor, target: Tensor, weight: Tensor) -> Tensor:
    """Weighted binary cross-entropy, averaged over every step."""
    return nn.functional.binary_cross_entropy_with_logits(logits, target, weight.expand_as(logits))


def fit(model: Twin, next_losses: Callable[[], Losses], steps: int, path: Path) -> None:
    """Fit with Muon on the convolutions and AdamW on the rest, saving the weights along the way."""
    kernels = [p for p in model.parameters() if p.ndim == 4]
    momenta = [torch.zeros_like(kernel) for kernel in kernels]
    adam = torch.optim.AdamW([p for p in model.parameters() if p.ndim != 4], betas=(0.9, 0.98), weight_decay=0.01)
    started = time.process_time()
    seen: dict[str, float] = {}
    for step in range(1, steps + 1):
        pace = min(step / 50, 1, 0.01 + 1.4 * (1 - step / steps))
        adam.param_groups[0]["lr"] = 4e-3 * pace
        model.zero_grad()
        losses = next_losses()
        torch.stack(list(losses.values())).sum().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        adam.step()
        _muon_step(kernels, momenta, 0.012 * pace)
        decay = min(_AVERAGE_DECAY, 1 - 1 / step)
        seen = {name: decay * seen.get(name, 0) + (1 - decay) * loss.item() for name, loss in losses.items()}
        if step % 500 == 0 or step == steps:
            figures = ", ".join(f"{name} {value:.4f}" for name, value in seen.items())
            print(f"{path.stem} {step}/{steps}, {time.process_time() - started:.0f} s: {figures}", flush=True)
            model.save(path)


@torch.no_grad()
def _muon_step(kernels: Sequence[Tensor], momenta: Sequence[Tensor], rate: float) -> None:
    """Momentum made nearly orthogonal by Newton-Schulz steps (Jordan and others 2024).

    PyTorch's own Muon takes only matrices, and works in bfloat16, which most CPUs emulate slowly.
    """
    nudges = []
    for kernel, momentum in zip(kernels, momenta, strict=True):
        assert kernel.grad is not None
        momentum.lerp_(kernel.grad, 0.05)
        nudges.append(kernel.grad.lerp(momentum, 0.95).flatten(1))
    update = torch.stack(nudges)
    update /= update.norm(dim=(1, 2), keepdim=True) + 1e-9
    for _ in range(5):
        gram = update @ update.mT
        update = 3.4445 * update + (2.0315 * gram @ gram - 4.775 * gram) @ update
    for kernel, change in zip(kernels, update, strict=True):
        kernel.mul_(1 - 0.03 * rate).sub_(change.view_as(kernel), alpha=rate)
