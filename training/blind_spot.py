"""A network that predicts each pixel from its surroundings alone, and so can learn from noisy pictures.

Laine, Karras, Lehtinen and Aila, "High-Quality Self-Supervised Deep Image Denoising".
"""

import math
from typing import Optional

import torch
from torch import Tensor, nn

from .images import DataError, Pictures
from .likelihoods import covariance, negative_log_likelihood, noisy_moments
from .loop import Run, train
from .network import Network
from .weights import save

# On smaller crops the coarsest level sees only borders, and then does badly inside a large picture.
SIDE, BATCH = 96, 2
LEVELS = 3
# Gaussian data is scaled so that its noise is about this strong.
WORKING_SIGMA = 0.1
FIRST_GUESSES = {"gaussian": WORKING_SIGMA, "poisson": 0.02, "impulse": 0.3}


def look_up(net: Network, picture: int, offset_free: bool) -> int:
    """A U-Net whose result at a pixel depends only on the rows above it."""

    def conv(name: str, source: int, channels: int) -> int:
        return net.conv(name, source, net.wide(channels), slope=0.1, bias=True, upward=True)

    zero_sum = (net.channels[picture], 1) if offset_free else None
    skips = [net.conv("enter", picture, net.wide(16), bias=True, upward=True, zero_sum=zero_sum, gain=3)]
    features = conv("down0", skips[0], 16)
    for level in range(1, LEVELS + 1):
        features = conv(f"down{level}", net.layer("pool", [net.layer("shift", [features])]), 32)
        skips.append(features)
    for level in reversed(range(LEVELS)):
        features = net.concat(net.layer("upsample", [features]), skips[level])
        features = conv(f"up{level}b", conv(f"up{level}a", features, 32), 32)
    return net.layer("shift", [features])


def build(bands: int, offset_free: bool, width: float) -> Network:
    """Gives the prior's mean, and then the upper triangle of A, where its covariance is AᵀA."""
    net = Network(bands, width=width)
    branches = [look_up(net, 0, offset_free)]
    for turns in (1, 2, 3):
        features = look_up(net, net.layer("rotate", [0], turns=turns), offset_free)
        branches.append(net.layer("rotate", [features], turns=4 - turns))
    head = net.conv("head0", net.concat(*branches), net.wide(96), side=1, slope=0.1, bias=True)
    head = net.conv("head1", head, net.wide(48), side=1, slope=0.1, bias=True)
    outputs = bands + bands * (bands + 1) // 2
    # The branches cannot see an offset, so the mean of the four neighbours brings it back.
    neighbours = torch.eye(outputs, bands)[:, :, None, None] * torch.tensor([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) / 4
    base = net.fixed("neighbours", 0, neighbours, border="mirror") if offset_free else None
    net.outputs = [net.conv("leave", head, outputs, side=1, bias=True, add=base, gain=0.1)]
    return net


def corrupt(clean: Tensor, noise: str, level: float) -> Tensor:
    if noise == "gaussian":
        return clean + level * torch.randn_like(clean)
    if noise == "poisson":
        return torch.poisson(clean / level) * level
    return torch.where(torch.rand_like(clean[:1]) < level, torch.rand_like(clean), clean)


def rough_sigma(pictures: Pictures) -> float:
    crops = pictures.crops(64)
    sigma = float(crops.diff(dim=2).diff(dim=3).abs().mean()) * math.sqrt(math.pi / 8)
    if sigma == 0:
        raise DataError("These pictures have no noise to learn from. Pass --add-noise to simulate some.")
    return sigma


def prepare(
    pictures: Pictures, noise: str, level: Optional[float], added: Optional[list[float]]
) -> tuple[float, float]:
    """Leaves only noisy pages, in the network's units. Returns one such unit in the data's, and the level in them."""

    def working(given: float) -> float:
        return given / pictures.peak if noise == "gaussian" else 1 / given if noise == "poisson" else given

    known = None if level is None else working(level)
    levels = [known] * len(pictures.pages)
    if added:
        # Once for each page: fresh noise on every visit would reveal the clean picture.
        drawn = [working(added[0] + (added[-1] - added[0]) * float(torch.rand(()))) for _ in levels]
        pictures.pages = [corrupt(page, noise, each) for page, each in zip(pictures.pages, drawn)]
        levels = list(drawn) if len(added) > 1 else levels
    if noise != "gaussian":
        return pictures.peak, known or FIRST_GUESSES[noise]
    sigma = levels[0] or rough_sigma(pictures)
    pictures.pages = [page * WORKING_SIGMA / (each or sigma) for page, each in zip(pictures.pages, levels)]
    return pictures.peak * sigma / WORKING_SIGMA, WORKING_SIGMA


def fit(
    run: Run, pictures: Pictures, bands: int, noise: str, level: Optional[float], added: Optional[list[float]]
) -> None:
    varies = len(added or []) > 1
    learned = level is None and not varies
    scale, start = prepare(pictures, noise, level, added)
    net = build(bands, noise == "gaussian", run.width)
    change = nn.Parameter(torch.zeros(1), requires_grad=learned)

    def current_level() -> Tensor:
        # The factor lets it travel far in a short run.
        return (4 * change + math.log(start / (1 - start))).sigmoid()

    def step() -> tuple[Tensor, dict[str, Tensor]]:
        noisy = pictures.crops(BATCH)
        outputs = list(net(noisy)[0].contiguous().unbind(1))
        mean, now = outputs[:bands], current_level()
        moments = noisy_moments(noise, now, mean, covariance(outputs[bands:], bands))
        loss = negative_log_likelihood(list(noisy.unbind(1)), *moments)
        # The likelihood cannot tell noise from doubt in the prior, so explaining by noise is favoured.
        # The paper rewards σ itself, which is too weak a pull for a short run.
        if learned and noise != "impulse":
            loss = loss - 0.03 * (2 if noise == "gaussian" else 1) * now.log()
        return loss, {"level": now}

    train(run, nn.ModuleList([net, nn.ParameterList([change])]), step)
    description = {"method": "blindSpot", "bands": bands, "noise": noise, "level": float(current_level())}
    save(run.out, {**description, **({} if varies else {"scale": scale}), "seconds": round(run.seconds)}, {"main": net})
