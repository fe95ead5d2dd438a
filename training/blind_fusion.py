"""BUIFD: a prior and a map of the noise's level, fused with the noisy picture.

El Helou and Süsstrunk, "Blind Universal Bayesian Image Denoising with Gaussian Noise Level Learning".
"""

import torch
from torch import Tensor

from .images import Pictures, uniform
from .loop import Run, train
from .network import Network
from .weights import save

SIDE, BATCH = 48, 8
MOST_SIGMA = 55 / 255


def build(bands: int, width: float) -> Network:
    """Gives the estimate and each band's level, σ / MOST_SIGMA."""
    net = Network(bands, width=width)
    features = net.residual("prior", net.conv("enter", 0, net.wide(32), zero_sum=bands * (1,), gain=2), 4)
    prior = net.conv("leave", features, bands, add=0, gain=0.02)
    level = net.conv("level0", 0, net.wide(16), side=5, slope=0, zero_sum=bands * (1,), gain=4)
    for at in range(1, 4):
        level = net.conv(f"level{at}", level, net.wide(16), side=5, slope=0.1, bias=True)
    level = net.layer("sigmoid", [net.conv("level4", level, bands, side=5, bias=True)])
    # The paper stacks y(1 − L). A linear layer that also sees y can do the same with yL.
    fused = net.concat(prior, 0, level, net.layer("multiply", [prior, level]), net.layer("multiply", [0, level]))
    for at, channels in enumerate((net.wide(16), net.wide(16), bands)):
        fused = net.conv(f"fuse{at}", fused, channels, gain=0.05)
        # It starts by passing the prior on.
        net.weights[f"fuse{at}"].data[range(bands), range(bands), 1, 1] = 1
    net.outputs = [fused, level]
    return net


def fit(run: Run, pictures: Pictures, bands: int) -> None:
    net = build(bands, run.width)

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        # The library measures values from the median, in units of their range.
        clean = (pictures.crops(BATCH) - uniform(BATCH, 0.3, 0.6)) * uniform(BATCH, 0.9, 1.4)
        true_level = uniform(BATCH, 0, 1)
        if bands > 1:
            # Each band has a median of its own, and a camera's bands are not equally noisy.
            clean = clean + 0.1 * torch.randn(BATCH, bands, 1, 1)
            true_level = true_level * (1 - uniform(BATCH, -0.6, 0.6).relu() * torch.rand(BATCH, bands, 1, 1))
        estimate, level = net(clean + MOST_SIGMA * true_level * torch.randn_like(clean))
        error, level_error = (estimate - clean).square().mean(), (level - true_level).square().mean()
        return error + level_error, {"dB": -10 * error.log10(), "level": level_error.sqrt()}

    train(run, net, step)
    description = {"method": "blindFusion", "bands": bands, "mostSigma": MOST_SIGMA, "seconds": round(run.seconds)}
    save(run.out, description, {"main": net})
