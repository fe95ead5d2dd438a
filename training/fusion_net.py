"""Fusion Net: El Helou and Süsstrunk's experiment on Gaussian pixels, for which the best estimate is known."""

import torch
from torch import Tensor

from .images import uniform
from .loop import Run, train
from .network import Network
from .weights import save

SIDE, BATCH = 48, 6
SIGNAL_SIGMA = 25 / 255
ALPHA = 0.1


def build() -> Network:
    """Takes pixels less 0.5, and gives y + b(a − y) and b. The prior a is a constant here, so its branch is short."""
    net = Network(1)
    prior = net.conv("prior1", net.conv("prior0", 0, 16, slope=0, bias=True), 1, bias=True, gain=0.1)
    features = net.residual("weight", net.conv("enter", 0, 16, bias=True, gain=8, border="mirror"), 6, bias=True)
    weight = net.layer("sigmoid", [net.conv("leave", features, 1, bias=True, gain=0.3)])
    pull = net.layer("multiply", [weight, net.layer("add", [prior, 0], gain=-1)])
    net.outputs = [net.layer("add", [0, pull]), weight]
    return net


def fit(run: Run) -> None:
    net = build()

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        clean = -0.5 / 255 + SIGNAL_SIGMA * torch.randn(BATCH, 1, SIDE, SIDE)
        sigma = uniform(BATCH, 5 / 255, 25 / 255)
        estimate, weight = net((clean + sigma * torch.randn_like(clean)).clamp(-0.5, 0.5))
        error = (estimate - clean).square().mean()
        weight_error = (weight - sigma**2 / (sigma**2 + SIGNAL_SIGMA**2)).square().mean()
        return ALPHA * error + (1 - ALPHA) * weight_error, {"weight": weight_error.sqrt()}

    train(run, net, step)
    save(run.out, {"method": "fusionNet", "bands": 1, "seconds": round(run.seconds)}, {"main": net})
