"""The training loop: seeded at every step, so that a run that is stopped and resumed equals one that is not."""

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import torch
from torch import Tensor, nn

from .network import Network
from .soap import Soap

SAVE_SECONDS = 30
WARM_UP_STEPS = 100

# The loss, and figures to print beside it.
Step = Callable[[], tuple[Tensor, dict[str, Tensor]]]


@dataclass
class Run:
    """What all models take from the command line."""

    out: Path
    steps: int
    rate: float
    seed: int
    bfloat16: bool
    width: float
    seconds: float = 0


def train(run: Run, model: nn.Module, step: Step, stage: str = "main", share: float = 1) -> None:
    """Trains for `share` of the run's steps, from the stage's checkpoint if there is one."""
    steps = max(round(run.steps * share), 1)
    path = run.out.with_suffix(f".{stage}.checkpoint")
    optimiser = Soap(model.parameters())
    done, seconds, usual_norm = 0, 0.0, float("inf")
    if path.exists():
        saved = torch.load(path, weights_only=True)
        model.load_state_dict(saved["model"])
        optimiser.state = saved["optimiser"]
        done, seconds, usual_norm = saved["progress"].tolist()
    networks = [each for each in model.modules() if isinstance(each, Network)]
    for network in networks:
        network.working_type = torch.bfloat16 if run.bfloat16 else torch.float32

    log: list[dict[str, Tensor]] = []
    since = time.process_time()
    for at in range(int(done), steps):
        torch.manual_seed(run.seed * 10_000_019 + at)
        loss, figures = step()
        loss.backward()
        # A rare wild batch would otherwise undo many steps.
        norm = float(nn.utils.clip_grad_norm_(model.parameters(), 2 * usual_norm, error_if_nonfinite=True))
        usual_norm = norm if at == 0 else 0.98 * usual_norm + 0.02 * min(norm, 2 * usual_norm)
        optimiser.step(run.rate * min((at + 1) / WARM_UP_STEPS, 1) * (1 - at / steps))
        log.append({name: value.detach() for name, value in {"loss": loss, **figures}.items()})
        if time.process_time() - since > SAVE_SECONDS or at + 1 == steps:
            seconds += time.process_time() - since
            since = time.process_time()
            progress = torch.tensor([at + 1, seconds, usual_norm], dtype=torch.float64)
            torch.save({"model": model.state_dict(), "optimiser": optimiser.state, "progress": progress}, f"{path}.new")
            os.replace(f"{path}.new", path)
            means = (f"{name} {sum(float(each[name]) for each in log) / len(log):.4f}" for name in log[0])
            print(f"{stage} {at + 1}/{steps}, {seconds:.0f} s:", ", ".join(means), flush=True)
            log = []
    run.seconds += seconds
    for network in networks:
        network.working_type = torch.float32
