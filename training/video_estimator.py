"""Teaches the estimator video: to use the change between frames, and to pass over bars and captions."""

from pathlib import Path

import torch
import torch.nn.functional as F
from torch import Tensor

from .clip_pool import ClipPool
from .estimator import FAINT, OCTAVE_SHARES, Estimate, Estimator
from .features import CHANGES
from .loop import Run, train
from .weights import adopt, load, save

BATCH = 48
# The share of frames that are seen with no frame before them, as a filter sees all.
ALONE = 0.25


def read(path: Path) -> Estimator:
    """From a file for video or for stills."""
    model, trained = Estimator(video=True), load(path)
    for role, network in model.networks().items():
        adopt(network, trained[role])
    return model


def estimate(model: Estimator, surveys: dict[str, Tensor], dropout: float = 0) -> Estimate:
    result: Estimate = model(*(surveys[name] for name in ("features", "unit", "contrast", "grey")), dropout)
    return result


def fit(run: Run, pool: ClipPool, start: Path) -> None:
    model = read(start)
    short = torch.arange(len(pool.surveys["unit"])) >= pool.clips["noisy"].shape[0] * pool.clips["noisy"].shape[1]

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        # A long clip's frames are much alike.
        indices = torch.multinomial(1 + 3.0 * short, BATCH)
        batch = {name: each[indices] for name, each in pool.surveys.items()}
        batch["features"][:, -CHANGES:] *= torch.rand(BATCH, 1, 1, 1) > ALONE
        found = estimate(model, batch, 0.6)
        inside = F.normalize(batch["inside"].flatten(1) + 1e-4, p=1).view_as(batch["inside"])

        def error(ours: Tensor, true: Tensor, floor: float) -> Tensor:
            return F.smooth_l1_loss((ours + floor).log(), (true + floor).log(), reduction="none", beta=0.03)

        # The levels are those of the typical block, which may be a bar's.
        levels = found.levels * (inside * found.gain.square()).sum((1, 2)).sqrt().view(-1, 1, 1)
        by_band = error(levels, torch.einsum("ncoyx,nyx->nco", batch["power"], inside).sqrt(), FAINT).mean(2)
        luma = (found.levels[:, 0].square() @ OCTAVE_SHARES).sqrt().view(-1, 1, 1) * found.gain
        local = error(luma, torch.einsum("noyx,o->nyx", batch["power"][:, 0], OCTAVE_SHARES).sqrt(), 3 * FAINT)
        errors = {
            "spectrum": (batch["noisy"] * (by_band @ torch.tensor([0.6, 0.2, 0.2]))).mean(),
            "local": (batch["noisy"] * (inside * local).sum((1, 2))).mean(),
            "clean": 0.4 * F.binary_cross_entropy_with_logits(found.log_odds, 0.02 + 0.97 * batch["noisy"]),
        }
        return torch.stack(list(errors.values())).sum(), errors

    train(run, model, step)
    save(run.out, {"method": "estimator", "bands": 3, "seconds": round(run.seconds)}, model.networks(), version=2)
